"""Copies branches and whole rows through the system clipboard, so that they can be pasted in another window too."""

import json
from dataclasses import asdict

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from reliagui.studies.logic.edits.copying import CopiedRows

_FORMAT = "application/x-reliagui-branch-1"


def copy_branch(copied: CopiedRows, beside_cells: bool = False) -> None:
    """Put parts and branches on the clipboard.

    Other programs get their names. With `beside_cells`, they get the cells that have just been copied instead.
    """
    data, before = QMimeData(), QApplication.clipboard().mimeData()
    data.setText("\n".join(copied.outline.upwards(copied.tops)))
    if beside_cells and before:
        for name in before.formats():
            data.setData(name, before.data(name))
    data.setData(_FORMAT, json.dumps(asdict(copied), default=str).encode())
    QApplication.clipboard().setMimeData(data)


def pasted_branch() -> CopiedRows | None:
    """Return the parts and branches on the clipboard, or None if it holds something else."""
    data = QApplication.clipboard().mimeData()
    if not data or not data.hasFormat(_FORMAT):
        return None
    try:
        return CopiedRows(**json.loads(bytes(data.data(_FORMAT).data())))
    except (ValueError, TypeError):
        return None  # The window that it came from has closed.
