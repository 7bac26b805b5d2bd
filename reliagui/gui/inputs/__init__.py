"""The widgets that edit a case: forms and tables, with their links and their unit selectors."""
