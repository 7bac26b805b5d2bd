"""Diagrams of shapes and lines: their layout, their division into pages, and their painting."""
