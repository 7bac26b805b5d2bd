"""How a field or a cell is linked to a named value or to a result of another case."""
