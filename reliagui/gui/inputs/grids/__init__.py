"""Input tables that behave like a spreadsheet. An editor builds a `Grid` from `GridRows` and `GridColumn`s."""
