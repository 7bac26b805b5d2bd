"""The Markov chain of a whole fleet: its states, and the solvers for its steady state."""
