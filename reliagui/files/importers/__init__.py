"""One importer for each kind of table. `base.py` says what an importer is, and `registry.py` lists them."""
