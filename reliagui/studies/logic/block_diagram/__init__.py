"""Reliability block diagrams, which the study file and the window call teleprotection."""
