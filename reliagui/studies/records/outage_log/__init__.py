"""The indices of generating units, from a log of their outages."""
