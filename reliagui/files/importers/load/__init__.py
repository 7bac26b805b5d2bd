"""Reads a load as its publisher wrote it: which columns, which rows, and when each value starts."""
