"""Single fields, and the form that lays them out. A field takes its label, unit and help from the declared input.

A *location* is the path of keys to an input within a case, such as ("machines", 0, "capacity").
"""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPalette, QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLayout, QLineEdit, QWidget

from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.links.common import LINK_HELP
from reliagui.gui.inputs.links.field_link import FieldLink
from reliagui.gui.inputs.typed_text import shown_for, shown_under, split_unit, stored_for
from reliagui.gui.inputs.units.selector import UnitSelector
from reliagui.gui.widgets.basic import Label, sentence, tooltip
from reliagui.gui.widgets.theme import current_theme, warning_paper
from reliagui.inputs.fields import Choice, Number, NumbersAsText, Numeric, Value, try_to
from reliagui.inputs.links import VALUES, Resolved, link_in
from reliagui.inputs.schema import field_at, value_field
from reliagui.inputs.typed import value_at

FIELD_WIDTH = 130


def location_name(location: Location) -> str:
    return ".".join(map(str, location))


def mark_invalid(widget: QWidget, invalid: bool, doubtful: bool = False) -> None:
    """Colour the background of a widget whose value is refused, or is `doubtful` (valid but unusual)."""
    palette = QPalette()
    if invalid:
        palette.setColor(QPalette.ColorRole.Base, QColor(current_theme().error_paper))
    elif doubtful:
        palette.setColor(QPalette.ColorRole.Base, warning_paper())
    widget.setPalette(palette)
    widget.setProperty("invalid", invalid)


class UndoSteps(QObject):
    """Passes the Undo and Redo keys on to the window, and makes one step of all typing until the focus leaves."""

    def __init__(self, field: QWidget) -> None:
        super().__init__(field)
        self.gesture = object()
        """Edits that are made with the same object merge into one step. See `Document.edit`."""
        field.setAcceptDrops(False)  # A dropped file is for the window to open.
        field.installEventFilter(self)

    def end(self) -> None:
        """End the current step of undo."""
        self.gesture = object()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.end()
        elif isinstance(event, QKeyEvent) and _is_history_key(event):
            event.ignore()
            return True
        return False


def _is_history_key(event: QKeyEvent) -> bool:
    return (
        event.matches(QKeySequence.StandardKey.Undo)
        or event.matches(QKeySequence.StandardKey.Redo)
        or (event.key() == Qt.Key.Key_Y and event.modifiers() == Qt.KeyboardModifier.ControlModifier)
    )


class LiveLineEdit(QLineEdit):
    """A line edit that writes to the document at each keystroke. One entry is one step of undo."""

    def __init__(self) -> None:
        super().__init__()
        self.undo_steps = UndoSteps(self)
        self.editingFinished.connect(self.undo_steps.end)

    @property
    def gesture(self) -> object:
        """The token to pass with each edit, so that the keystrokes of one entry merge into one step of undo."""
        return self.undo_steps.gesture


class FieldEdit(LiveLineEdit):
    """Edits one value of a case. Its `hint` label shows the value in another form, or why the value is refused.

    Each keystroke is converted by `stored_for` and passed to `write`. The case then emits `changed`, which calls
    `refresh`. A subclass that edits something other than one location overrides `write`, `shown_text` and `own_unit`.
    """

    def __init__(self, case: Case, location: Location, placeholder: str = "") -> None:
        super().__init__()
        self.case, self.location = case, location
        self.field = value_field(case.kind.model, location)
        self.hint = Label(tone="muted", wrap=True)
        self._default = self.field.default_on_show(field_at(case.kind.model, location).default)
        self._placeholder = placeholder
        self._typing = False
        """True while a keystroke is being stored. The case then calls `refresh`, which must not reformat the text."""
        self.units = UnitSelector(self, self.field)
        self.units.entered.connect(self._enter)
        self.setObjectName(location_name(location))
        self.setAccessibleName(self.field.label)
        self.setToolTip(tooltip(self.field.help))
        self.setPlaceholderText(placeholder)
        self.linking: FieldLink | None = None
        if isinstance(self.field, Numeric):
            self.linking = FieldLink(self, case, self.field, self._as_typed, self._enter_exactly, self.units)
            case.checked.connect(self._refresh_if_linked)
        self.textEdited.connect(self._store)
        self.editingFinished.connect(self.refresh)
        case.switched.connect(self.units.forget_choice)
        case.changed.connect(self.refresh)
        case.checked.connect(self._explain)

    def cut(self) -> None:
        """The Edit menu calls `cut`, `copy` and `paste` on the widget that has the focus."""
        if self.linking:
            self.linking.cut()
        else:
            super().cut()

    def copy(self) -> None:
        if self.linking:
            self.linking.copy()
        else:
            super().copy()

    def paste(self) -> None:
        if self.linking:
            self.linking.paste()
        else:
            super().paste()

    @property
    def stored(self) -> object:
        """The value in the case, or else the default. For a link, it is the value that the link gives."""
        return value_at(self.case.shown, self.location, self._default)

    def shown_text(self) -> str:
        """Return the value as text, with its unit."""
        return shown_for(self.field, self.stored)

    def own_unit(self) -> str | None:
        """Return the unit that the value is written in, or None if the field is empty."""
        return None if self.stored in (None, "") else self.field.shown_unit(self.stored)

    def refresh(self) -> None:
        """Show the value that the case has. The text is left alone while the user is typing it."""
        if not self._typing:
            is_linked = link_in(self._as_typed()) is not None
            self.units.follow(self.own_unit(), is_linked)
            text = self.shown_text()
            # A subclass may show another text than the stored value. That text is left as it is.
            if text and not is_linked and text == shown_for(self.field, self.stored):
                text = self._text_without_unit(self.stored)
            if self.text() != text:
                self.setText(text)
                self.setCursorPosition(0)
            if self._default is not None and not self._placeholder:
                self.setPlaceholderText(self._text_without_unit(self._default))
        self._explain()

    def take_values_of(self, item: Value, unit: str) -> None:
        """Make this field accept values of the input `item`, as in What if. A bare number then takes `unit`."""
        assert isinstance(self.field, NumbersAsText)
        if self.field.item is not item:
            self.units.forget_choice()
        self.field = self.units.field = replace(self.field, item=item, unit=unit)

    def _text_without_unit(self, stored: object) -> str:
        """Return a value as text, and leave out its unit if the selector already shows that unit."""
        text = shown_under(self.field, stored, self.units.unit)
        parts = split_unit(text)
        is_on_show = parts and parts[1] and self.units.unit in (parts[1], self.field.shown_unit(f"1 {parts[1]}"))
        return parts[0] if parts and is_on_show else text

    def write(self, stored: object) -> None:
        """Store a value in the case. None removes the input, so that its default applies."""
        self.case.set(self.location, stored, self.field.label.lower(), self.gesture)

    def _store(self, text: str) -> None:
        """Parse typed text and write it to the case. An override must set `_typing` while it writes, as this does."""
        self._typing = True
        try:
            self.write(stored_for(self.field, text, self.units.unit))
        finally:
            self._typing = False

    def _as_typed(self) -> object:
        """Return the value as it is in the file, or else the default. Unlike `stored`, it leaves a link as a link."""
        return self.case.get(self.location, self._default)

    def _enter(self, text: str) -> None:
        """Store a text as if it had been typed, as a separate step of undo."""
        self.undo_steps.end()
        self._store(text)
        self.undo_steps.end()
        self.refresh()

    def _enter_exactly(self, text: str) -> None:
        """Do as `_enter`, but do not give a bare number the unit of the selector."""
        self.units.unit = ""
        self._enter(text)

    def _refresh_if_linked(self) -> None:
        if isinstance(self.stored, Resolved):
            self.refresh()

    def _explain(self) -> None:
        """Update the hint, the tooltip and the mark of a link. Unlike `refresh`, it never changes the text."""
        self._write_hint()
        lines = [self.hint.text() if self.hint.isHidden() else "", self.field.help, LINK_HELP if self.linking else ""]
        self.setToolTip(tooltip("\n".join(filter(None, lines))))
        if self.linking:
            self.linking.refresh()

    @property
    def doubt(self) -> str:
        """Why the value is unusual, or "" if it is not."""
        doubt = self.case.doubts.get(self.location)
        return doubt.cause if doubt else ""

    def _write_hint(self) -> None:
        """Colour the field and set its hint: a problem, a doubt, the source of a link, or the value in another form."""
        problem, stored = self.case.problem_at(self.location), self.stored
        doubt = self.doubt
        mark_invalid(self, problem is not None, bool(doubt))
        if problem:
            self.hint.say(sentence(problem.cause), "error")
        elif doubt:
            self.hint.say(doubt, "warning")
        elif isinstance(stored, Resolved):
            unit = self.field.unit if isinstance(self.field, Number) else ""
            source = stored.link.name if stored.link.kind == VALUES else stored.source
            self.hint.say(f"{unit} = {source}".strip(), "muted")
        elif stored is None or isinstance(self.field, Number):
            self.hint.say("", "muted")
        else:
            # An emptied field falls back on its default.
            default = self.shown_text() if self.hasFocus() and not self.text() else ""
            self.hint.say(f"{default} {try_to(self.field.hint, stored) or ''}".strip(), "muted")


def inline(case: Case, key: str, width: int | None = 80) -> tuple[Label, FieldEdit]:
    """Return a label and its field for a form of one line. The field's hint then appears in its tooltip."""
    edit = FieldEdit(case, (key,))
    if width:
        edit.setFixedWidth(width)
    return Label(edit.field.label), edit


class Picker(QComboBox):
    """A combo box whose entries have values. The mouse wheel does not change it, so scrolling a form is safe."""

    picked = Signal(object)
    """The user has chosen the entry with this value."""

    def __init__(self, name: str, help_text: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(help_text))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(24)
        self._values: list[object] = []
        self._labels: list[str] = []
        self.activated.connect(lambda index: self.picked.emit(self._values[index]))

    @property
    def value(self) -> object:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def offer(self, options: Sequence[tuple[object, str]], current: object) -> None:
        """Set the entries, as pairs of value and label, and select the entry whose value is `current`."""
        self._values, labels = [value for value, _ in options], [label for _, label in options]
        if labels != self._labels:
            self._labels = labels
            self.clear()
            self.addItems(labels)
            longest = max(labels, key=len, default="")
            self.view().setMinimumWidth(min(520, self.fontMetrics().horizontalAdvance(longest) + 50))
        self.setCurrentIndex(self._values.index(current) if current in self._values else -1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ChoiceBox(Picker):
    """Edits one input of a case that has a fixed list of options."""

    def __init__(self, case: Case, location: Location) -> None:
        field = value_field(case.kind.model, location)
        assert isinstance(field, Choice)
        super().__init__(field.label, field.help)
        self.case, self.location, self.field = case, location, field
        self.hint = Label(tone="error", wrap=True)
        self.setObjectName(location_name(location))
        self.picked.connect(lambda value: case.set(location, value, field.label.lower()))
        case.changed.connect(self.refresh)
        case.checked.connect(self.refresh)

    def refresh(self) -> None:
        default = field_at(self.case.kind.model, self.location).default
        self.offer(list(self.field.options.items()), self.case.get(self.location, default))
        problem = self.case.problem_at(self.location)
        self.hint.say(sentence(problem.cause) if problem else "")


class Form(QGridLayout):
    """A layout with one row for each input: its label, its field and its hint."""

    def __init__(self, case: Case, label_width: int = 0) -> None:
        super().__init__()
        self._case = case
        self.locations: list[Location] = []
        self.setContentsMargins(0, 0, 0, 0)
        self.setVerticalSpacing(4)
        self.setColumnStretch(2, 1)
        self.setColumnMinimumWidth(0, label_width)

    def add(self, *location: str, placeholder: str = "") -> QWidget:
        """Add the row for the input at this location, and return its field."""
        is_choice = isinstance(value_field(self._case.kind.model, location), Choice)
        widget = ChoiceBox(self._case, location) if is_choice else FieldEdit(self._case, location, placeholder)
        self.locations.append(location)
        self.add_row(widget.field.label, widget, widget.hint)
        return widget

    def add_row(self, label: str, widget: QWidget, beside: QWidget | QLayout | None = None) -> None:
        line, caption = self.rowCount(), Label(label)
        caption.setToolTip(widget.toolTip())
        widget.setFixedWidth(FIELD_WIDTH)
        self.addWidget(caption, line, 0)
        self.addWidget(widget, line, 1)
        if isinstance(beside, QLayout):
            self.addLayout(beside, line, 2)
        elif beside:
            self.addWidget(beside, line, 2)
