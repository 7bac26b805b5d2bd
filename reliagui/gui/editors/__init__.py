"""One editor for each kind of study. Each module is named after its kind and defines `Editor`."""
