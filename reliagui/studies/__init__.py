"""One package for each kind of study, and what they share: fields, validation, sweeps and comparisons."""
