"""What linked fields and linked cells share: the chain icon, the tooltip, and the command that names a value."""

from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QLineEdit, QWidget

from reliagui.core.problems import Refusal, quoted
from reliagui.gui.document.document import Document
from reliagui.gui.widgets.dialogs import FormDialog
from reliagui.gui.widgets.theme import current_theme
from reliagui.inputs.fields import Number, Numeric, try_to
from reliagui.inputs.links import VALUES, Link, Resolved
from reliagui.inputs.named_values import AnyQuantity
from reliagui.inputs.typed import unused_name
from reliagui.project.link_terms import source_words

GO_TO_SOURCE_KEYS = "Ctrl+J"
LINK_HELP = "Type = to link it to a named value or to a result."


def link_colour() -> QColor:
    return QColor(current_theme().tone(0))


def link_icon() -> QIcon:
    return _chain(link_colour().name())


@cache
def _chain(colour: str) -> QIcon:
    picture = QPixmap(64, 64)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), 6))
        painter.translate(32, 32)
        painter.rotate(-45)
        for left in (-29, -5):
            painter.drawRoundedRect(QRectF(left, -9, 34, 18), 9, 9)
    return QIcon(picture)


def hover_text(document: Document, link: Link) -> str:
    """Return the tooltip of a linked field or cell."""
    value = document.linked.value(link)
    lines = [f"Linked to {source_words(link)}"]
    if isinstance(value, Resolved):
        lines += [str(value), value.notes]
    return "\n".join(
        filter(None, [*lines, f"Click the chain or press {GO_TO_SOURCE_KEYS} to go there. Typing ends the link."])
    )


def can_be_named(field: Numeric, stored: object) -> bool:
    """Return whether the value is valid both in its field and as a named value."""
    return try_to(field.read, stored) is not None and try_to(AnyQuantity("").read, stored) is not None


class NameDialog(FormDialog):
    """Asks for the name and the source of a new named value."""

    def __init__(self, parent: QWidget, document: Document, name: str, value: object) -> None:
        explanation = f"{value} becomes a named value, listed in the Records tab, and this field links to it."
        super().__init__(parent, "Name this value", explanation)
        self._taken = [row.get("name") for row in document.cases(VALUES)]
        self.name = QLineEdit(unused_name(name, self._taken))
        self.name.selectAll()
        self.notes = QLineEdit(placeholderText="where it comes from")
        self.form.addRow("Name", self.name)
        self.form.addRow("Source", self.notes)
        self.name.setFocus()

    def check(self) -> None:
        if not (name := self.name.text().strip()):
            raise Refusal("It needs a name.")
        if name in self._taken:
            raise Refusal(f"{quoted(name)} is already in use.")


def name_value(
    parent: QWidget, document: Document, name: str, field: Numeric, stored: object, take: Callable[[Link], None]
) -> None:
    """Ask for a name, add `stored` as a named value, and call `take` with the link to it, as one step of undo."""
    is_power = isinstance(field, Number) and field.unit == "MW" and not isinstance(stored, str)
    value = f"{stored} MW" if is_power else stored
    dialog = NameDialog(parent, document, name, value)
    if dialog.run():
        row = {"name": dialog.name.text().strip(), "value": value}
        if notes := dialog.notes.text().strip():
            row["notes"] = notes
        with document.as_one_step("name a value"):
            document.edit("name a value", {**document.content, VALUES: [*document.cases(VALUES), row]})
            take(Link(VALUES, str(row["name"])))
