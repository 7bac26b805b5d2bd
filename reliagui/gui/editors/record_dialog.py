"""The preview of a register or of a table of lives, with a control for each doubt that it raises."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFormLayout, QFrame, QLayout, QLineEdit, QScrollArea, QWidget

from reliagui.core.formatting import whole
from reliagui.files.formats import TABLE_FILES
from reliagui.files.importers.lives import OUTCOMES
from reliagui.files.importers.records.table import SKIP, RecordReading
from reliagui.files.importers.registry import LIFE_DATA, OUTAGE_LOG, RecordKind
from reliagui.files.tables.cells import Book, Sheet
from reliagui.files.tables.columns import LIVES, LOG, Meaning, heading_row
from reliagui.files.tables.reading import Choices
from reliagui.files.tables.table_file import TableFile
from reliagui.files.tables.text import split_text
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.import_dialog import ImportDialog, Source, Wanted, first_reading, from_clipboard
from reliagui.gui.inputs.units.selector import UnitEdit
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, panel, row, tooltip
from reliagui.inputs.fields import Number, Value
from reliagui.inputs.typed import AsTyped, unused_name
from reliagui.studies.records.outage_log.inputs import EVENT_KINDS

_MOST_CAPACITIES = 100
_NUMBERED = re.compile(r"Case \d+")
_CAPACITY = Number("Capacity", unit="MW")


class _Wording(NamedTuple):
    noun: str
    meanings: Sequence[Meaning]
    kinds: Mapping[str, str]
    last_date: str


_WORDINGS = {
    OUTAGE_LOG: _Wording("event", LOG, EVENT_KINDS, "To"),
    LIFE_DATA: _Wording("item", LIVES, OUTCOMES, "Record ends"),
}


def ask_records(
    parent: QWidget, source: Source, kind: RecordKind, can_append: bool = False, known: Choices | None = None
) -> tuple[RecordReading, bool] | None:
    """What was read, and whether to add it to the rows there are. `known` has the case's own period and capacities."""
    own = known or Choices()

    def read(book: Book, choices: Choices) -> RecordReading:
        first, last = choices.first_date or own.first_date, choices.last_date or own.last_date
        choices = replace(choices, first_date=first, last_date=last, known_capacities=own.known_capacities)
        return kind.read(book, choices)

    wording = _WORDINGS[kind]
    wanted = Wanted(wording.noun, read, {meaning.label: meaning.units for meaning in wording.meanings})
    if (first := first_reading(parent, source, wanted)) is None:
        return None
    dialog = RecordDialog(wording, parent, source, wanted, *first, can_append)
    accepted = dialog.exec()
    dialog.deleteLater()
    return (dialog.reading, dialog.append.isChecked()) if accepted else None


class RecordGrid(Grid):
    """A pasted table with the headings of a record is imported like a file."""

    meanings: Sequence[Meaning]

    def import_file(self) -> None:
        title = f"Import {self.model.source.noun}s"
        for path in dialogs.files_to_open(self, title, f"Tables ({TABLE_FILES});;All files (*)")[:1]:
            self._import(TableFile(path), path.stem)

    def _import(self, source: Source, file_name: str = "") -> None:
        raise NotImplementedError

    def _take(self, raw: AsTyped, file_name: str) -> None:
        """Links, stations and parts go by the record's name, so one that the user did not name takes its file's."""
        case = self.model.case
        is_starter = case.raw is case.document.starters.get(case.kind.key)
        if file_name.strip() and (is_starter or (not self.model.rows and _NUMBERED.fullmatch(str(raw.get("name"))))):
            raw = {**raw, "name": unused_name(file_name.strip(), case.other_names())}
        self.model.commit(raw, "import table")

    def _paste_with_headings(self, block: list[list[str]]) -> bool:
        lines = block[:3] if max(map(len, block)) > 1 else split_text("\n".join(cells[0] for cells in block[:3]))[0]
        found = heading_row(Sheet("", lines), self.meanings)[0]
        if (
            has_headings := len(block) > 1
            and len(found) > 1
            and bool(found.keys() & {"start", "period", "age", "installed"})
        ):
            self._import(from_clipboard())
        return has_headings


class RecordDialog(ImportDialog):
    reading: RecordReading

    def __init__(self, wording: _Wording, *arguments: Any) -> None:
        self._wording = wording
        self.controls: dict[str, QWidget] = {}
        """By their labels."""
        self._layout_shown: object = None
        self._answers: dict[str, Any] = {}
        """Choices that the preview does not show yet."""
        super().__init__(*arguments)
        self.resize(1180, 640)

    def _middle(self) -> list[QWidget | QLayout]:
        self._side = QScrollArea(widgetResizable=True)
        self._side.setFrameShape(QFrame.Shape.NoFrame)
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side.setFixedWidth(21 * self.fontMetrics().height())
        return [row(self.preview, self._side)]

    def _show(self) -> None:
        super()._show()
        reading, choices = self.reading, self._choices
        capacities = reading.needed_capacities[:_MOST_CAPACITIES]
        # Controls stay where they are, and keep the focus, for as long as the same ones are needed.
        layout = (reading.doubts, set(reading.words), capacities)
        if is_new := layout != self._layout_shown:
            self._layout_shown, self._form, self.controls = layout, QFormLayout(), {}
        if "first_date" in reading.doubts:
            self._edit("From", choices.first_date, reading.period[0], partial(self._set, "first_date"))
        if "last_date" in reading.doubts:
            self._edit(self._wording.last_date, choices.last_date, reading.period[1], partial(self._set, "last_date"))
        if "date_order" in reading.doubts:
            orders = [(None, "choose…"), ("dmy", "day first"), ("mdy", "month first")]
            self._pick("Dates", "Dates", orders, choices.date_order, partial(self._set, "date_order"))
        if "whole_days" in reading.doubts:
            ends = [(False, "back at its 00:00"), (True, "out all that day")]
            self._pick("End date", "End date", ends, choices.whole_days, partial(self._set, "whole_days"))
        if is_new and reading.words:
            self._form.addRow(Label("What each word means", bold=True))
        for word, (kind, count) in reading.words.items():
            options = [*[("", "choose…")] * (not kind), *self._wording.kinds.items(), (SKIP, "Leave out")]
            caption = f"{word[:200] or 'No word'} ({whole(count)})"
            self._pick(f"Meaning of {word}", caption, options, kind, partial(self._pair, "kinds", word))
        if is_new and capacities:
            self._form.addRow(Label("Capacities (MW)", bold=True))
        for name in capacities:
            text = dict(choices.capacities).get(name, "")
            self._edit(f"Capacity of {name}", text, "", partial(self._pair, "capacities", name), name, _CAPACITY)
        if is_new:
            self._side.setWidget(panel(self._form))
            self._side.setVisible(bool(self.controls))

    def _add(self, name: str, caption: str, control: QWidget) -> None:
        control.setAccessibleName(name)
        label = Label(
            self.fontMetrics().elidedText(caption, Qt.TextElideMode.ElideMiddle, self._side.width() // 2 - 20)
        )
        label.setToolTip(tooltip(caption))
        self.controls[name] = control
        self._form.addRow(label, control)

    def _pick(
        self, name: str, caption: str, options: Sequence[tuple[Any, str]], value: object, answer: Callable[[Any], None]
    ) -> None:
        if not isinstance(picker := self.controls.get(name), Picker):
            picker = Picker(name)
            picker.picked.connect(answer)
            self._add(name, caption, picker)
        picker.offer(options, value)

    def _edit(
        self,
        name: str,
        text: str,
        placeholder: str,
        answer: Callable[[str], None],
        caption: str = "",
        field: Value | None = None,
    ) -> None:
        if not isinstance(edit := self.controls.get(name), QLineEdit):
            edit = own = UnitEdit(field) if field else QLineEdit()
            own.setText(text)
            own.editingFinished.connect(lambda: answer(own.text().strip()))
            self._add(name, caption or name, edit)
        elif not edit.hasFocus():
            edit.setText(text)
        edit.setPlaceholderText(placeholder)

    def accept(self) -> None:
        """An entry that is still being typed counts, so the preview is brought up to date first."""
        if isinstance(edit := self.focusWidget(), QLineEdit):
            edit.editingFinished.emit()
        self._catch_up()
        if not self.reading.questions:
            super().accept()

    def _set(self, key: str, value: Any) -> None:
        self._answers = {**self._answers, key: value}
        # The control that is speaking may be about to be replaced.
        QTimer.singleShot(0, self, self._catch_up)

    def _pair(self, key: str, name: str, value: str) -> None:
        pairs = {**dict(self._answers.get(key, getattr(self._choices, key))), name: value}
        self._set(key, tuple(pair for pair in pairs.items() if pair[1]))

    def _catch_up(self) -> None:
        choices, self._answers = replace(self._choices, **self._answers), {}
        if choices != self._choices:
            self._reread(choices)
