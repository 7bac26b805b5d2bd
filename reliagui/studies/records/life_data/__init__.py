"""A failure rate, a Weibull law and an age of replacement, from the ages of failures and survivors."""
