"""Forms: single fields that edit a case as the user types."""
