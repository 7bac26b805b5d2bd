"""Failure laws: how the probability that one component has failed changes over time."""
