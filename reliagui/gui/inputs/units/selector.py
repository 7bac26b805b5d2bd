"""The unit selector at the right end of a single field. A *bare* number is a number typed without a unit."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QLineEdit, QMenu

from reliagui.core.quantities import are_bare_numbers
from reliagui.gui.inputs.typed_text import NO_UNIT, shown_for, split_unit, stored_for
from reliagui.gui.inputs.units.menu import (
    is_unit_key,
    paint_selector,
    selector_width,
    short_label,
    unit_help,
    unit_label,
    unit_menu,
)
from reliagui.gui.widgets.basic import action, tooltip
from reliagui.inputs.fields import Rate, Time, Value, try_to

_ROOM_FOR_NUMBER = "0000"
_LONGEST_NUMBER_IN_MENU = 20


class UnitSelector(QAbstractButton):
    """Shows the unit that a bare number in the field takes. Choosing another keeps the number and changes its unit."""

    entered = Signal(str)
    """A choice from the menu has put this text into the field."""

    def __init__(self, edit: QLineEdit, field: Value) -> None:
        super().__init__(edit)
        self._edit, self.field = edit, field
        self.unit = field.unit
        """The unit that a bare number takes. A typed unit does not change it until the entry is finished."""
        self._chosen_unit: str | None = None
        """The unit that the user last chose from the menu. An empty field keeps it."""
        self._is_shown_elsewhere = False
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setAccessibleName("Unit")
        self.clicked.connect(self.open_menu)
        edit.textChanged.connect(self._update_label_and_geometry)
        edit.textEdited.connect(self._end_link)
        edit.installEventFilter(self)
        self._is_linked = False
        self._update_label_and_geometry()

    @property
    def has_choice(self) -> bool:
        return len(self.field.units) > 1

    @property
    def unit_on_show(self) -> str:
        """The unit that is typed in the field, or else `unit`."""
        if not self.has_choice or not (text := self._edit.text().strip()) or are_bare_numbers(text):
            return self.unit
        stored = self.stored
        return self.field.shown_unit(stored) if split_unit(text) and self._is_acceptable(stored) else self.unit

    @property
    def stored(self) -> object:
        """The value that the text of the field stands for."""
        return stored_for(self.field, self._edit.text(), self.unit)

    def text_with_unit(self) -> str:
        return shown_for(self.field, self.stored) if self.has_choice else self._edit.text()

    def text_to_store(self) -> str:
        """Return the text with its unit written out, so that its meaning does not depend on any selector."""
        text = self._edit.text()
        return f"{text.strip()} {self.unit or NO_UNIT}" if are_bare_numbers(text) else text

    def follow(self, own_unit: str | None, is_linked: bool = False) -> None:
        """Show the unit of the field's value. For a link the selector is hidden, and the chain icon takes its place.

        If `own_unit` is None or does not suit the field, show the user's last choice, or else the field's default unit.
        """
        if own_unit is None or not (own_unit in self.field.units or self._is_acceptable(f"1 {own_unit}")):
            own_unit = self.field.unit if self._chosen_unit is None else self._chosen_unit
        self.unit, self._is_linked = own_unit, is_linked
        self._update_label_and_geometry()

    def set_shown_elsewhere(self, is_shown_elsewhere: bool) -> None:
        """Hide the selector while that of another field stands for both."""
        self._is_shown_elsewhere = is_shown_elsewhere
        self._update_label_and_geometry()

    def forget_choice(self) -> None:
        self._chosen_unit = None

    def open_menu(self) -> None:
        if not self.has_choice:
            return
        self._edit.setFocus()
        numbers = self._numbers if len(self._numbers) <= _LONGEST_NUMBER_IN_MENU else ""
        menu = unit_menu(self._edit, self.field, self.field.units, self.unit_on_show, self._choose, numbers)
        self._offer_conversions(menu)
        menu.popup(self._edit.mapToGlobal(self.geometry().bottomLeft()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange):
            self._update_label_and_geometry()
        elif isinstance(event, QKeyEvent) and self.has_choice and is_unit_key(event):
            if event.type() == QEvent.Type.KeyPress:
                self.open_menu()
            event.accept()
            return True
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_selector(painter, self.rect(), self.text(), self.has_choice, self.underMouse())

    @property
    def _numbers(self) -> str:
        """The text of the field without its unit, or "" if a choice of unit cannot apply to it."""
        parts = None if self._is_linked else split_unit(self._edit.text())
        return parts[0] if parts else ""

    def _is_acceptable(self, stored: object) -> bool:
        """Return whether the value has a unit from the menu, or is valid for the field in another unit."""
        return self.field.shown_unit(stored) in self.field.units or try_to(self.field.read, stored) is not None

    def _choose(self, unit: str) -> None:
        """Give the number in the field this unit. If "2 d" is typed and "h" is chosen, the text becomes "2"."""
        numbers = self._numbers
        has_typed_unit = numbers != self._edit.text()
        must_enter_again = unit != self.unit_on_show or has_typed_unit
        self.unit = self._chosen_unit = unit
        if numbers and must_enter_again:
            self._enter(numbers)
        self._update_label_and_geometry()

    def _enter(self, text: str) -> None:
        self._edit.setText(text)
        self.entered.emit(text)
        self._edit.selectAll()

    def _offer_conversions(self, menu: QMenu) -> None:
        field, stored = self.field, self.stored
        if not isinstance(field, Rate | Time) or not self._numbers or not try_to(field.read, stored):
            return
        menu.addSeparator()
        conversions = QMenu("Convert the value to", menu)
        menu.addMenu(conversions)
        for unit in field.units:
            text = shown_for(field, field.converted(stored, unit))
            conversions.addAction(action(conversions, text, partial(self._enter, text)))

    def _end_link(self) -> None:
        self._is_linked = False
        self._update_label_and_geometry()

    def _update_label_and_geometry(self) -> None:
        """Update the label, and move the selector to the right end of the field."""
        edit, metrics, field, unit = self._edit, self.fontMetrics(), self.field, self.unit_on_show
        label = unit_label(field, unit)
        room = edit.width() - metrics.horizontalAdvance(max(edit.text(), _ROOM_FOR_NUMBER, key=len)) - 10
        if selector_width(metrics, label, self.has_choice) > room:
            label = short_label(field, unit)
        is_shown = bool(field.units) and not self._is_linked and not self._is_shown_elsewhere
        width = selector_width(metrics, label, self.has_choice) if is_shown else 0
        self.setText(label)
        self.setToolTip(tooltip(unit_help(field, unit)) if self.has_choice else "")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, not self.has_choice)
        self.setGeometry(edit.width() - width - 2, 2, width, edit.height() - 4)
        self.setVisible(is_shown)
        edit.setTextMargins(0, 0, width, 0)


class UnitEdit(QLineEdit):
    """A field of a dialog, whose value is read when the dialog is accepted."""

    def __init__(self, field: Value) -> None:
        super().__init__()
        self.units = UnitSelector(self, field)
