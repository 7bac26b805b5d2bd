import sys
from functools import cache
from importlib import import_module
from typing import Any


@cache
def load_charts() -> None:
    """Matplotlib spends much of its loading on the docstring of each class's `set`, which no one reads in a window."""
    artist: Any = import_module("matplotlib.artist")
    artist.Artist._update_set_signature_and_docstring = classmethod(lambda _: None)
    artist.kwdoc = lambda _: ""
    import_module("reliagui.report.charts.figure")


def load_what_no_job_may() -> None:
    """Call it before any job starts.

    This library asks for the interpreter lock while Windows holds its loader lock. Qt asks for the two in the other
    order, as when it starts a timer, so a job that loaded it could freeze the window for good.
    """
    if sys.platform == "win32":
        import_module("matplotlib.ft2font")
