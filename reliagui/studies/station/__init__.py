"""What a station of n machines delivers."""
