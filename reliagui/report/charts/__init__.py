"""Draws the charts of a report with Matplotlib."""
