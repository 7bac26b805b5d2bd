"""How likely an automation scheme is to fail, from its fault tree."""
