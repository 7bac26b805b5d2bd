"""Fields and their declarations, the case as it was typed, and its numeric variables."""
