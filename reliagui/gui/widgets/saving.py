"""Saves a picture or a table to a file that the user picks."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from reliagui.files.disk import write_atomically
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.waiting import wait_for

_KINDS = {".png": "PNG image", ".svg": "SVG drawing", ".csv": "CSV table"}


def save_as(parent: QWidget, name: str, suffix: str, content: Callable[[], bytes], in_background: bool = False) -> None:
    if path := dialogs.file_to_save(parent, f"Save as {_KINDS[suffix]}", name, _KINDS[suffix], suffix):
        ready = None if in_background else content()
        wait_for(parent, "Saving", lambda: write_atomically(path, ready or content()), "The file was not saved.")
