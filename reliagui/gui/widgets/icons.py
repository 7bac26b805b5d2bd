"""Icons from the Remix Icon font, in the colours of the theme.

The font comes with QtAwesome. Only the font file is read, because importing QtAwesome takes 0.2 s at every start.
"""

import json
from enum import StrEnum
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QFont, QFontDatabase, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QApplication

ICON_SIZE = 16
_ICON_PROPERTY = "icon_name"
_GROUPS = (QPalette.ColorGroup.Active, QPalette.ColorGroup.Disabled)


class Icon(StrEnum):
    """The icons of commands, by meaning. Each value is the name of a glyph in the font."""

    ADD = "add-line"
    CASE = "stack-line"
    COMPARE = "scales-3-line"
    CONVERT = "share-box-line"
    COPY = "file-copy-line"
    CUT = "scissors-cut-line"
    DELETE = "delete-bin-line"
    DOWN = "arrow-down-line"
    ENLARGE = "fullscreen-line"
    EXAMPLES = "lightbulb-line"
    EXCEL = "file-excel-2-line"
    FIT = "aspect-ratio-line"
    IMPORT = "download-2-line"
    MANUAL = "book-open-line"
    MORE = "more-fill"
    NEW_FILE = "file-line"
    NEXT = "arrow-right-s-line"
    OPEN = "folder-open-line"
    PASTE = "clipboard-line"
    PDF = "file-text-line"
    PREVIOUS = "arrow-left-s-line"
    REDO = "arrow-go-forward-line"
    RENAME = "edit-line"
    SAVE = "save-line"
    SEARCH = "search-line"
    TIDY = "magic-line"
    TODAY = "calendar-line"
    UNDO = "arrow-go-back-line"
    UP = "arrow-up-line"


def give_icon(command: QAction, icon: Icon) -> None:
    """Give a command an icon, which `recolour_icons` keeps in the colours of the theme."""
    command.setProperty(_ICON_PROPERTY, icon.value)
    ink, faded = (QApplication.palette().color(group, QPalette.ColorRole.ButtonText).name() for group in _GROUPS)
    command.setIcon(_icon(icon.value, ink, faded))


def recolour_icons() -> None:
    """Draw the icon of every command again, after the theme has changed."""
    for widget in QApplication.allWidgets():
        for command in widget.actions():
            if name := command.property(_ICON_PROPERTY):
                give_icon(command, Icon(name))


@cache
def picture(name: str, colour: str, size: int = ICON_SIZE, ratio: float = 1) -> QPixmap:
    """Return the glyph with this name as a square picture. `ratio` is the screen's device pixel ratio."""
    family, characters = _font()
    font, made = QFont(family), QPixmap(round(size * ratio), round(size * ratio))
    font.setPixelSize(made.width())
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    made.fill(Qt.GlobalColor.transparent)
    with QPainter(made) as painter:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(made.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(characters[name], 16)))
    made.setDevicePixelRatio(ratio)
    return made


@cache
def _icon(name: str, ink: str, faded: str) -> QIcon:
    made = QIcon()
    for ratio in {screen.devicePixelRatio() for screen in QApplication.screens()}:
        made.addPixmap(picture(name, ink, ICON_SIZE, ratio))
        made.addPixmap(picture(name, faded, ICON_SIZE, ratio), QIcon.Mode.Disabled)
    return made


@cache
def _font() -> tuple[str, dict[str, str]]:
    """Load the font. Return its family, and the hexadecimal code of each glyph by name."""
    package = find_spec("qtawesome")
    assert package and package.submodule_search_locations
    fonts = Path(next(iter(package.submodule_search_locations))) / "fonts"
    number = QFontDatabase.addApplicationFontFromData(next(fonts.glob("remixicon*.ttf")).read_bytes())
    characters = json.loads(next(fonts.glob("remixicon*.json")).read_bytes())
    return QFontDatabase.applicationFontFamilies(number)[0], characters
