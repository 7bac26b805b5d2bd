"""Generation adequacy: the capacity that a station has available, set against its load."""
