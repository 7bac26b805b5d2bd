"""What every layer may use: problems, progress, quantities with their units, dates, and the formatting of numbers."""
