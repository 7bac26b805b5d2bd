"""Carries ranges, and the uncertainty of records, to the results of any kind of study."""
