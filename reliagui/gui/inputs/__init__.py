"""Widgets that edit a case."""
