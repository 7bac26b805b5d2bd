"""The kinds of study, one package each, and what a Study, a Result and a Kind are."""
