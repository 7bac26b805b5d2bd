"""Loads the window's code, without the work that libraries do at each import for features that are not used here.

The first window is kept small too: dialogs, table readers and exports are imported by the commands that use them, and
reports and Matplotlib by the first background job.
"""

import builtins
import gc
import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path


def launch(files: Sequence[Path]) -> int:
    gc.disable()  # Loading makes no garbage worth a search, and the window then collects from a timer.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # It would ask every installed package for some.
    _load_qt_without_features()
    from reliagui.gui.app.application import run

    return run(files)


def _load_qt_without_features() -> None:
    """For `from __feature__ import`, PySide hooks `import` and reads the source of every module loaded after it."""
    import_module("PySide6.QtCore")
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
