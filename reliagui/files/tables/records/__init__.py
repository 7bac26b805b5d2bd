"""Reads registers of outages and tables of lives as they are kept."""
