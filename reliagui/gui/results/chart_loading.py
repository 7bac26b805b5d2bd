"""Loads Matplotlib at a time when the window need not wait for it."""

import sys
from functools import cache
from importlib import import_module
from typing import Any


@cache
def load_charts() -> None:
    """Import the modules that draw charts. A background job calls this.

    Matplotlib spends much of its loading on the docstring of each class's `set`, so that work is switched off.
    """
    artist: Any = import_module("matplotlib.artist")
    artist.Artist._update_set_signature_and_docstring = classmethod(lambda _: None)
    artist.kwdoc = lambda _: ""
    import_module("reliagui.report.charts.figure")


def preload_font_library() -> None:
    """Import the one library that a background job must never be the first to load. Call it before any job.

    Matplotlib's font library asks for the interpreter lock while Windows holds its loader lock. Qt asks for the two
    locks in the other order, as when it starts a timer, so the window could freeze for good.
    """
    if sys.platform == "win32":
        import_module("matplotlib.ft2font")
