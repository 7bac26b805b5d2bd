"""The special fields of the properties panel, which edit the selection of a block diagram or a fault tree."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox

from reliagui.core.problems import Location, Refusal
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import FieldEdit, LiveLineEdit, location_name
from reliagui.gui.widgets.basic import Label, sentence, tooltip
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import AsTyped, value_at, with_value
from reliagui.studies.logic.edits import editing
from reliagui.studies.logic.inputs.outline import Outline, OutlineTerms


class SelectionFieldEdit(FieldEdit):
    """Edits the same input in one or several selected rows. It is empty while their values differ.

    `locations` has the location of the input in each row, such as ("events", 3, "failure"). `is_needed_by` takes the
    location of a row, and says whether its failure law requires the input.
    """

    def __init__(self, case: Case, locations: Sequence[Location], is_needed_by: Callable[[Location], bool]) -> None:
        super().__init__(case, locations[0])
        self._locations, self._is_needed_by = locations, is_needed_by
        case.selected.connect(self._start_afresh)
        self.refresh()

    def _start_afresh(self) -> None:
        """Reset the field for a new selection. After a deletion, the next part has the same location and field."""
        self.units.forget_choice()
        self.refresh()

    @property
    def _values_differ(self) -> bool:
        first = self.case.get(self.location)
        return any(self.case.get(location) != first for location in self._locations)

    def shown_text(self) -> str:
        self.setPlaceholderText("various" if self._values_differ else "")
        return "" if self._values_differ else super().shown_text()

    def own_unit(self) -> str | None:
        """Return the unit that all the selected rows share, or None."""
        values = [value_at(self.case.shown, location) for location in self._locations]
        units = {None if value in (None, "") else self.field.shown_unit(value) for value in values}
        return units.pop() if len(units) == 1 else None

    def write(self, stored: object) -> None:
        raw = self.case.raw
        for location in self._locations:
            # A part's law follows from the keys that it has. So an emptied, required input is stored as "".
            raw = with_value(raw, location, "" if stored is None and self._is_needed_by(location[:2]) else stored)
        self.case.replace(raw, self.field.label.lower(), self.gesture)


class NameEdit(LiveLineEdit):
    """Renames a row and all references to it at each keystroke.

    While the text is empty or in use, the old name stays.
    """

    renaming = Signal(str, str)
    """The row is about to be renamed. The arguments are its present name and its new name."""

    def __init__(self, case: Case, words: OutlineTerms, row: Location) -> None:
        super().__init__()
        self._case, self._words, self._location = case, words, (*row, "name")
        self._case_before: AsTyped = case.raw
        """The case before this entry began. Each keystroke renames from it, so that Escape can restore it."""
        self._is_typing = False
        self.refusal = ""
        self.hint = Label()
        self.setObjectName(location_name(self._location))
        self.setAccessibleName("Name")
        self.setToolTip(tooltip(value_field(case.kind.model, self._location).help))
        self.textEdited.connect(self._rename)
        self.editingFinished.connect(self.refresh)
        case.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        if not self._is_typing:
            self._case_before, self.refusal = self._case.raw, ""
            if self.text() != (name := self._case.get(self._location, "")):
                self.setText(name)
                self.setCursorPosition(0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)
        if event.key() == Qt.Key.Key_Escape:
            self._rename("")
            self.refresh()
        if not (is_enter and self.refusal):
            super().keyPressEvent(event)

    def focusNextPrevChild(self, next: bool) -> bool:
        """Keep the focus while the name is refused, so that the user sees the reason."""
        return bool(self.refusal) or super().focusNextPrevChild(next)

    def _rename(self, text: str) -> None:
        before = Outline(self._case_before, self._words)
        table, number, _ = self._location
        old = self._case_before[str(table)][number].get("name", "")
        raw, new, self.refusal = self._case_before, old, ""
        if text.strip() not in ("", old):
            try:
                raw, new = editing.renamed(before, old, text.strip()), text.strip()
            except Refusal as refusal:
                self.refusal = f"{sentence(str(refusal))}."
        self._is_typing = True
        try:
            self.renaming.emit(self._case.get(self._location, ""), new)
            self._case.replace(raw, "rename", self.gesture)
            self._case.select(new)
        finally:
            self._is_typing = False


class HouseEventBox(QCheckBox):
    """The check box that says whether a house event occurs."""

    def __init__(self, case: Case, locations: Sequence[Location]) -> None:
        super().__init__()
        self._case, self._locations = case, locations
        field = value_field(case.kind.model, locations[0])
        self.setAccessibleName(field.label)
        self.setToolTip(tooltip(field.help))
        self.clicked.connect(self._write)
        case.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.setChecked(all(self._case.get(location) is True for location in self._locations))

    def _write(self, occurs: bool) -> None:
        raw = self._case.raw
        for location in self._locations:
            raw = with_value(raw, location, occurs)
        self._case.replace(raw, "house event")
