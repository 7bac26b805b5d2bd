from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from reliagui.gui.widgets.basic import ElidedLabel, Label, button, column, menu_button, row, tooltip


class BlockView(QWidget):
    """A chart, table or diagram under its title, with its commands in a menu and on right-click."""

    def arrange(self, body: QWidget, commands: Sequence[QAction], shown: Sequence[QAction] = ()) -> None:
        self.title = ElidedLabel(bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note = Label(tone="muted", wrap=True, scale=0.92)
        self.menu = QMenu(self)
        self.menu.addActions([*shown, *commands])
        more = menu_button(self.menu, "Copy, save and more", "more-fill")
        body.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        body.customContextMenuRequested.connect(lambda point: self.menu.popup(body.mapToGlobal(point)))
        header = row(self.title, *(button(command, labelled=False) for command in shown), more, spacing=2)
        header.setStretch(0, 1)
        layout = column(header, body, self.note, spacing=3)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def caption(self, title: str, note: str = "") -> None:
        self.title.say(title)
        self.title.setToolTip(tooltip(title))
        self.note.say(note)
        self.note.setVisible(bool(note))

    def show_block(self, block: Any) -> None:
        raise NotImplementedError

    def select(self, key: str) -> None:
        """Pick out what belongs to a key, if anything does."""
