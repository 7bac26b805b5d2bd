"""The edits that the picture of a block diagram or fault tree offers, as functions of the typed case."""
