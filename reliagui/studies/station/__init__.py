"""A generating station: the capacity that its machines make available, and how often that falls short of the load."""
