"""The inputs of a station. `station.py` has the case, and `plant.py` turns its machines into the solvers' plant."""
