"""The tools that work on any kind of study: What if, What matters most, Compare and Uncertainty."""
