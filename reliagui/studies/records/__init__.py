"""The kinds of study that estimate rates from what was recorded."""
