"""Reads an outage log as a plant keeps it."""
