"""How a fleet of lines should share a budget of protection tests."""
