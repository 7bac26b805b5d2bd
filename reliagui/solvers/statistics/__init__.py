"""Estimates and confidence bounds from recorded failures."""
