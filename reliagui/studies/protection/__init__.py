"""How often protection should be tested: one line, and a plan for many lines."""
