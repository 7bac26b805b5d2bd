"""Reads a load as its publisher wrote it. `reader.py` takes these steps:

1. `layout` finds the headings and the rows, `time_columns` and `columns` the columns for the time and the load.
2. `amounts` reads the numbers, and `clock` the time of each row, with `periods` for times that are plain numbers.
3. `long_format` finds the zones of a table that has each time once for every zone, and `totals` the sums among them.
4. `timeline` puts the values on even steps, with `summer_time` for the changes of the clocks, and settles the gaps.

All times are whole seconds since 1970.
"""
