"""All the cases of a file, and their results."""
