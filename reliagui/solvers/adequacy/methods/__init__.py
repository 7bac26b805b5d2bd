"""The methods that give the capacity table of a station."""
