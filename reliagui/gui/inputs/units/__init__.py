"""The unit selectors of fields and of column headings."""
