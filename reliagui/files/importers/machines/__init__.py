"""Reads a list of machines. It adds to `rows` the rules for capacities, counts, outage data and overhauls."""
