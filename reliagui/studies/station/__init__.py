"""A generating station: the capacity that its machines make available, and how often that falls short of the load.

`inputs/` validates a case and makes its plant. `planning.py` gives each overhaul its week, and `year.py` joins the
plant, the load and that plan into a system for `solvers.adequacy`. `analysis.py` reads the study's figures from the
assessment of that system, and `report/` puts them into words, tables and charts. `draws/` is for uncertain inputs.
"""
