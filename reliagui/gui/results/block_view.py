"""The base classes of the views that show one block of a page."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QImage
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy, QWidget

from reliagui.gui.widgets.basic import ElidedLabel, Label, action, button, column, menu_button, row, tooltip
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.waiting import save_as


class BlockView(QWidget):
    """A chart, table or diagram under its title, with its commands in a menu and on right-click."""

    def arrange(self, body: QWidget, commands: Sequence[QAction], shown: Sequence[QAction] = ()) -> None:
        """Lay out the title, the `body` and the note. The `shown` commands also get a button beside the title."""
        self.title = ElidedLabel(bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note = Label(tone="muted", wrap=True, scale=0.92)
        self.menu = QMenu(self)
        self.menu.addActions([*shown, *commands])
        more = menu_button(self.menu, "Copy, save and more", Icon.MORE)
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
        """Highlight what belongs to a key, if anything does."""


class PictureView(BlockView):
    """A block that is copied and saved as a picture."""

    def copy(self) -> None:
        QApplication.clipboard().setImage(QImage.fromData(self._image("png")))

    def _saving_commands(self) -> list[QAction]:
        return [action(self, f"Save as {ending.upper()}…", partial(self._save, ending)) for ending in ("png", "svg")]

    def _save(self, image_format: str) -> None:
        save_as(self, self.title.text(), f".{image_format}", partial(self._image, image_format))

    def _image(self, image_format: str) -> bytes:
        """Return the picture as a "png" or "svg" file."""
        raise NotImplementedError
