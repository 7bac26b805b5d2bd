"""The editors. Each kind of study has a module with a class `Editor`, which `gui/app/tabs.py` lists."""
