"""Runs the Windows build on a Linux machine, under Wine. under_wine.py is the command."""
