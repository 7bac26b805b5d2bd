"""Generation adequacy: the capacity that a station has available, set against its load.

`assess(system, method)` in `assessment.py` is the way in. A `PowerSystem` (`system.py`) is the plant, the load and the
periods. A `Method` (`methods/`) says whether it applies to a system and what it costs. An `Assessment` is the result.

Rates are per hour and loads are in MW. A capacity is a whole number of the plant's increments unless its name says MW.
"""
