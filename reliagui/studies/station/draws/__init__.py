"""The draws of a station whose inputs are uncertain."""
