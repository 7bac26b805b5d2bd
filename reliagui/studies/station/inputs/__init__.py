"""The inputs of a station, and the checks between them."""
