"""The reliability of a link, from its block diagram."""
