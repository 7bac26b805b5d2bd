"""Continuous-time Markov chains: their steady state, and their state probabilities over time."""
