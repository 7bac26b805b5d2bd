from functools import cache
from importlib import import_module
from typing import Any


@cache
def load_charts() -> None:
    """Matplotlib spends much of its loading on the docstring of each class's `set`, which no one reads in a window."""
    artist: Any = import_module("matplotlib.artist")
    artist.Artist._update_set_signature_and_docstring = classmethod(lambda _: None)
    artist.kwdoc = lambda _: ""
    import_module("reliagui.report.figure")
