"""Fault trees, which the study file and the window call automation."""
