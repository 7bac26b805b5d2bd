"""Reads a table into one of the lists of a case, such as its components or its states: a column for each field."""
