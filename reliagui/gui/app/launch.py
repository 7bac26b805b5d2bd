"""Imports the window's code and starts it, and skips slow start-up work of libraries that ReliaGUI does not need.

The first window also imports little. Dialogs, table readers and exports are imported by the commands that use them.
Reports and Matplotlib are imported by the first background job.
"""

import builtins
import gc
import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path


def launch(files: Sequence[Path]) -> int:
    gc.disable()  # Imports make little garbage. Later, `application.py` collects it from a timer.
    # Pydantic would otherwise scan every installed package for plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    _load_qt_without_features()
    from reliagui.gui.app.application import run

    return run(files)


def _load_qt_without_features() -> None:
    """Import Qt and remove its import hook.

    PySide installs the hook to support `from __feature__ import`, and it reads the source of every later module.
    """
    import_module("PySide6.QtCore")
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
