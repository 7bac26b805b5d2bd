"""Shows how a table is being read, and lets the user change that before anything is taken."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QLocale, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLayout,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from reliagui.core.formatting import counted
from reliagui.files.formats import TABLE_FILES
from reliagui.files.importers.machines.columns import UNDECIDED
from reliagui.files.importers.rows.columns import Role
from reliagui.files.importers.rows.reader import read_rows
from reliagui.files.tables.cells import HEADING_ROWS, Book, Sheet, cell_at, text_of
from reliagui.files.tables.reading import Choices, Reading
from reliagui.files.tables.table_file import TableFile
from reliagui.files.tables.text import split_text
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, column, row, sentence
from reliagui.gui.widgets.clipboard import exact_sheet
from reliagui.gui.widgets.theme import current_theme
from reliagui.gui.widgets.waiting import wait_for

_ENCODINGS = {
    "utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic",
    "cp1253": "Greek", "cp1254": "Turkish", "cp1257": "Baltic", "gb18030": "Chinese", "cp932": "Japanese",
}  # fmt: skip
_SHOWN_ROWS, _SHOWN_COLUMNS = 60, 100
_FAILED = "The table was not read."

Source = Callable[[str], Book]
"""Gives the cells in an encoding, or for "" in the one that is recognised."""


@dataclass(frozen=True)
class Wanted:
    noun: str
    read: Callable[[Book, Choices], Reading]
    units: Mapping[str, Sequence[str]]
    """What a column can mean, and the units that it can then have."""

    @classmethod
    def rows(cls, noun: str, roles: Sequence[Role]) -> "Wanted":
        return cls(noun, lambda book, choices: read_rows(book, roles, choices), {r.field.label: r.units for r in roles})


def from_clipboard() -> Source:
    if sheet := exact_sheet():
        return lambda _: Book([sheet], likely_readings="")
    text, mark = QApplication.clipboard().text(), QLocale().decimalPoint()
    # Cells that were copied on this machine are written in its locale.
    readings = mark + ("." if mark == "," else ",")
    return lambda _: Book([Sheet("", split_text(text, "\t" if "\t" in text else None)[0])], likely_readings=readings)


def from_chosen_file(parent: QWidget, title: str) -> Source | None:
    paths = dialogs.files_to_open(parent, title, f"Tables ({TABLE_FILES});;All files (*)")
    if not paths:
        return None
    return TableFile(paths[0])


def first_reading(parent: QWidget, source: Source, wanted: Wanted) -> tuple[Book, Reading] | None:
    def read() -> tuple[Book, Reading]:
        if isinstance(source, TableFile):
            source.check_size(lambda excerpt: wanted.read(excerpt, Choices()))
        return (book := source("")), wanted.read(book, Choices())

    return wait_for(parent, "Reading", read, _FAILED)


def ask_import(
    parent: QWidget, source: Source, wanted: Wanted, can_append: bool = False, quiet: bool = False
) -> tuple[Reading, bool] | None:
    """What was read, and whether to add it to the rows there are. With `quiet`, a plain table needs no preview."""
    first = first_reading(parent, source, wanted)
    if first is None:
        return None
    if quiet and not (first[1].questions or first[1].problems or first[1].notes):
        return first[1], False
    dialog = ImportDialog(parent, source, wanted, *first, can_append)
    accepted = dialog.exec()
    dialog.deleteLater()
    return (dialog.reading, dialog.append.isChecked()) if accepted else None


class ImportDialog(QDialog):
    def __init__(
        self, parent: QWidget, source: Source, wanted: Wanted, book: Book, reading: Reading, can_append: bool
    ) -> None:
        super().__init__(parent)
        self._source, self._wanted, self._book, self.reading = source, wanted, book, reading
        self._choices = Choices()
        self.setWindowTitle(f"Import {wanted.noun}s")
        self.sheet, self.encoding, self.mark, self.heading_row = map(
            Picker, ("Sheet", "Encoding", "Decimal mark", "Headings")
        )
        self.sheet.picked.connect(lambda name: self._reread(Choices(name, self._choices.decimal_mark)))
        self.encoding.picked.connect(lambda name: self._reread(self._choices, name))
        self.mark.picked.connect(lambda mark: self._reread(replace(self._choices, decimal_mark=mark)))
        self.heading_row.picked.connect(
            lambda number: self._reread(replace(self._choices, heading_row=number, meanings={}, units={}))
        )
        pickers = [
            *[self.sheet] * (len(book.sheets) > 1),
            *[self.encoding] * bool(book.encoding),
            self.mark,
            self.heading_row,
        ]
        for picker in pickers:
            picker.setMinimumContentsLength(14)
        self.preview = QTableWidget()
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.messages = QPlainTextEdit(readOnly=True)
        self.messages.setFixedHeight(7 * self.fontMetrics().height())
        self.skip_incomplete = QCheckBox()
        self.skip_incomplete.clicked.connect(lambda on: self._reread(replace(self._choices, skip_incomplete=on)))
        self.append = QCheckBox("Add to the present rows, instead of replacing them")
        self.append.setVisible(False)
        self.verdict = Label(bold=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.take = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        settings = row(*(part for picker in pickers for part in (Label(picker.accessibleName()), picker)), None)
        self.setLayout(
            column(
                settings,
                *self._middle(),
                self.verdict,
                self.messages,
                row(self.skip_incomplete, self.append, None, buttons),
                margin=10,
            )
        )
        self.append.setVisible(can_append)
        self.resize(960, 580)
        self._show()

    def _middle(self) -> list[QWidget | QLayout]:
        """What stands between the settings and the verdict."""
        return [self.preview]

    def _reread(self, choices: Choices, encoding: str = "") -> None:
        def read() -> tuple[Book, Reading]:
            book = self._source(encoding) if encoding else self._book
            return book, self._wanted.read(book, choices)

        if done := wait_for(self, "Reading", read, _FAILED):
            (self._book, self.reading), self._choices = done, choices
        self._show()

    def _choose(self, position: int, is_unit: bool, value: str) -> None:
        choices = replace(self._choices, sheet=self.reading.sheet.name, heading_row=self.reading.heading_row)
        if is_unit:
            choices = replace(choices, units={**choices.units, position: value})
        else:
            settled = {place: meaning for place, meaning in enumerate(self.reading.meanings) if meaning != UNDECIDED}
            choices = replace(choices, meanings={**settled, position: value})
        # The picker that is speaking is about to be replaced.
        QTimer.singleShot(0, self, partial(self._reread, choices))

    def _show(self) -> None:
        reading, book = self.reading, self._book
        self.sheet.offer([(sheet.name, sheet.name) for sheet in book.sheets], reading.sheet.name)
        self.encoding.offer(list({book.encoding: book.encoding.upper(), **_ENCODINGS}.items()), book.encoding)
        self.mark.offer(
            [(None, "from the cells"), (".", "point: 1,234.5"), (",", "comma: 1.234,5")], self._choices.decimal_mark
        )
        numbers = range(min(HEADING_ROWS, len(reading.sheet.rows)) + 1)
        self.heading_row.offer(
            [(number, f"in row {number}" if number else "none") for number in numbers], reading.heading_row
        )
        self._fill_preview()
        self.messages.setPlainText(
            "\n".join([*(f"{sentence(str(p))}." for p in (*reading.questions, *reading.problems)), *reading.notes])
        )
        self.skip_incomplete.setText(f"Leave out {counted(reading.incomplete_rows, 'incomplete row')}")
        self.skip_incomplete.setChecked(self._choices.skip_incomplete)
        self.skip_incomplete.setVisible(bool(reading.incomplete_rows))
        self.take.setEnabled(not reading.questions)
        if reading.questions:
            self.verdict.say("This has to be settled first:", "error")
        else:
            flawed = f", with {counted(len(reading.problems), 'problem')} that will be marked in the table" * bool(
                reading.problems
            )
            self.verdict.say(
                f"{counted(len(reading.values), self._wanted.noun)}{flawed}.", "warning" if flawed else "ink"
            )

    def _fill_preview(self) -> None:
        reading, table = self.reading, self.preview
        rows = reading.sheet.rows[reading.heading_row : reading.heading_row + _SHOWN_ROWS]
        count = min(len(reading.headings), _SHOWN_COLUMNS)
        # In a wide table the columns in use come first, so that they are in view. The order then stays put.
        if not self._choices.meanings and not self._choices.units:
            self._order = sorted(range(count), key=lambda position: count > 7 and not reading.meanings[position])
        table.clear()
        table.setColumnCount(len(self._order))
        table.setRowCount(len(rows) + 2)
        table.setHorizontalHeaderLabels(
            [reading.headings[position] or f"Column {position + 1}" for position in self._order]
        )
        table.setVerticalHeaderLabels(["Use as", "Unit", *(str(reading.heading_row + n + 1) for n in range(len(rows)))])
        for place, position in enumerate(self._order):
            meaning, units = reading.meanings[position], self._wanted.units.get(reading.meanings[position], ())
            options = [("", "not used"), *((label, label) for label in self._wanted.units)]
            self._add_picker(0, place, options, meaning, partial(self._choose, position, False))
            if units:
                options = [("", "as in the cells"), *((unit, "fraction" if unit == "p.u." else unit) for unit in units)]
                self._add_picker(1, place, options, reading.units[position], partial(self._choose, position, True))
            # A spreadsheet gives every date a time, which says something only where one is not midnight.
            times = {cell.time() for cells in rows if isinstance(cell := cell_at(cells, position), datetime.datetime)}
            midnight = " 00:00:00" * (times == {datetime.time()})
            for number, cells in enumerate(rows, 2):
                item = QTableWidgetItem(text_of(cell_at(cells, position)).removesuffix(midnight)[:200])
                item.setForeground(QColor(current_theme().ink if meaning else current_theme().muted))
                item.setTextAlignment(Qt.AlignmentFlag.AlignVCenter)
                table.setItem(number, place, item)
            table.setColumnWidth(place, max(140, min(260, table.horizontalHeader().sectionSizeHint(place))))

    def _add_picker(
        self, line: int, place: int, options: Sequence[tuple[str, str]], value: str, choose: Callable[[str], None]
    ) -> None:
        picker = Picker(("Use as", "Unit")[line])
        picker.setPlaceholderText("choose…" if value == UNDECIDED else value)
        picker.offer(options, value)
        picker.picked.connect(choose)
        self.preview.setCellWidget(line, place, picker)
