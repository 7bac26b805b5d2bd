"""How often a line's protection should be tested."""
