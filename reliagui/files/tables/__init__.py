"""What all importers share.

A file becomes a `Book` of cells, an importer works on one `SourceTable` in it, and the result is a `Reading` with its
values and its `Question`s. The importers are in `files/importers`.
"""
