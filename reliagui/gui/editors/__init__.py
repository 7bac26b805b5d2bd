"""The editors. Each kind of study has one, and `gui/app/tabs.py` lists them."""
