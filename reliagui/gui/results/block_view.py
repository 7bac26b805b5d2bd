"""The base classes of the views that show one block of a page of results.

A block is a table, a chart or a diagram (`report.model.Block`). It has nothing to do with reliability block diagrams.
"""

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
    """A chart, table or diagram under its title, with its commands in a menu and on right-click.

    The `__init__` of a subclass must call `build_layout` once, which creates `title`, `note` and `menu`. A view is
    reused: `show_block` is called again for each new result.
    """

    def build_layout(self, body: QWidget, commands: Sequence[QAction], button_commands: Sequence[QAction] = ()) -> None:
        """Create the title, the note and the menu around the `body`.

        All the commands are in the menu. The `button_commands` also get a button beside the title.
        """
        self.title = ElidedLabel(bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note = Label(tone="muted", wrap=True, scale=0.92)
        self.menu = QMenu(self)
        self.menu.addActions([*button_commands, *commands])
        more = menu_button(self.menu, "Copy, save and more", Icon.MORE)
        body.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        body.customContextMenuRequested.connect(lambda point: self.menu.popup(body.mapToGlobal(point)))
        header = row(self.title, *(button(command, labelled=False) for command in button_commands), more, spacing=2)
        header.setStretch(0, 1)
        layout = column(header, body, self.note, spacing=3)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def caption(self, title: str, note: str = "") -> None:
        """Set the title over the body and the note under it."""
        self.title.say(title)
        self.title.setToolTip(tooltip(title))
        self.note.say(note)
        self.note.setVisible(bool(note))

    def show_block(self, block: Any) -> None:
        raise NotImplementedError

    def select(self, key: str) -> None:
        """Highlight the row or shape that has this key. By default it does nothing."""


class PictureView(BlockView):
    """The view of a block that can be copied and saved as a picture. A subclass implements `_image`."""

    def copy(self) -> None:
        QApplication.clipboard().setImage(QImage.fromData(self._image("png")))

    def _saving_commands(self) -> list[QAction]:
        return [
            action(self, f"Save as {extension.upper()}…", partial(self._save, extension))
            for extension in ("png", "svg")
        ]

    def _save(self, image_format: str) -> None:
        save_as(self, self.title.text(), f".{image_format}", partial(self._image, image_format))

    def _image(self, image_format: str) -> bytes:
        """Return the picture as a "png" or "svg" file."""
        raise NotImplementedError
