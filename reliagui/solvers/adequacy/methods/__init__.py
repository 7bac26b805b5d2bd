"""The methods that assess a system. `base.py` says what a method must give."""
