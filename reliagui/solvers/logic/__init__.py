"""Exact probabilities of Boolean structures, shared by block diagrams and fault trees."""
