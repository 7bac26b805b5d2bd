"""Searches for a minimum or for the best allocation of a budget."""
