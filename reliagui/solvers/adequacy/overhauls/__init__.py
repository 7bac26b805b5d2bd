"""Plans overhauls: the calendar, what a plan costs, whether one fits, and the search for the best."""
