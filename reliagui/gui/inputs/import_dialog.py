"""Shows how a table is being read, and lets the user change that before anything is taken.

A *reading* is the result of parsing the table with an importer: the values, the problems and the open questions. The
user's *answers* to these questions, such as what a column means, give the next reading.
An *obstacle* of a reading prevents the import. Its `problems` are bad cells, which are imported and marked.
"""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QLocale, Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from reliagui.core.formatting import counted
from reliagui.files.formats import TABLE_FILES
from reliagui.files.importers.base import Importer
from reliagui.files.tables.cells import HEADING_ROWS, Book, Sheet, cell_at, text_of
from reliagui.files.tables.columns import ColumnSpec, HeadingRow, find_heading_row
from reliagui.files.tables.questions import AnswerOption, Answers, Topic
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.table import column_options, unit_options
from reliagui.files.tables.table_file import TableFile
from reliagui.files.tables.text import split_text
from reliagui.gui.inputs.forms.form import Picker
from reliagui.gui.inputs.question_panel import UNANSWERED, QuestionPanel, offer_options
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, column, row, sentence
from reliagui.gui.widgets.clipboard import exact_sheet
from reliagui.gui.widgets.theme import current_theme
from reliagui.gui.widgets.waiting import wait_for

_ENCODINGS = {
    "utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic",
    "cp1253": "Greek", "cp1254": "Turkish", "cp1257": "Baltic", "gb18030": "Chinese", "cp932": "Japanese",
}  # fmt: skip
_PICKER_LINES = ("Use as", "Unit")
_SHOWN_ROWS, _SHOWN_COLUMNS = 60, 100
_COLUMNS_IN_VIEW = 7
_WITH_OWN_CONTROL = (Topic.SHEET, Topic.COLUMN, Topic.UNIT)
"""The preview always has a control for these, so the panel of questions leaves them out."""
NOT_READ = "The table was not read."

Source = Callable[[str], Book]
"""Returns the cells of a file or of the clipboard in an encoding, or for "" in the encoding that is recognised."""


class Imported(NamedTuple):
    reading: Reading
    is_added: bool
    """Whether its rows are added to those that the case has, instead of replacing them."""


def from_clipboard() -> Source:
    if sheet := exact_sheet():
        return lambda _: Book([sheet], settled_separators="")
    text, mark = QApplication.clipboard().text(), QLocale().decimalPoint()
    # Copied cells follow this machine's locale. `settled` is its decimal mark and then its thousands separator.
    # With ".,", 1.200 is read as 1.2 and 1,200 as 1200, without a question to the user.
    settled = mark + ("." if mark == "," else ",")
    return lambda _: Book([Sheet("", split_text(text, "\t" if "\t" in text else None)[0])], settled_separators=settled)


def from_chosen_file(parent: QWidget, title: str) -> Source | None:
    paths = dialogs.files_to_open(parent, title, f"Tables ({TABLE_FILES});;All files (*)")
    if not paths:
        return None
    return TableFile(paths[0])


def pasted_headings(block: list[list[str]], columns: Sequence[ColumnSpec]) -> HeadingRow:
    """Return the best row of headings at the top of pasted cells. Pasted CSV text has arrived as a single column."""
    lines = block[:3] if max(map(len, block)) > 1 else split_text("\n".join(cells[0] for cells in block[:3]))[0]
    return find_heading_row(Sheet("", lines if len(block) > 1 else []), columns)


def first_reading(parent: QWidget, source: Source, importer: Importer) -> tuple[Book, Reading] | None:
    """Read the table without any answers. The result is None if it is refused, or if the user cancels."""

    def read() -> tuple[Book, Reading]:
        if isinstance(source, TableFile):
            source.check_size(lambda excerpt: importer.read(excerpt, Answers()))
        return (book := source("")), importer.read(book, Answers())

    return wait_for(parent, "Reading", read, NOT_READ)


def ask_import(parent: QWidget, source: Source, importer: Importer, can_append: bool = False) -> Imported | None:
    """Show the preview of a table, and return what the user takes from it."""
    first = first_reading(parent, source, importer)
    return ImportDialog(parent, source, importer, *first, can_append).run() if first else None


class ImportDialog(QDialog):
    """The preview for any importer. Each answer reads the table again, and all the controls then show that reading.

    A subclass may override `_middle`, `_show`, `_summary` and `_notes`. The constructor already calls them.
    """

    def __init__(
        self, parent: QWidget, source: Source, importer: Importer, book: Book, reading: Reading, can_append: bool
    ) -> None:
        super().__init__(parent)
        self._source, self._importer, self._book, self.reading = source, importer, book, reading
        self._answers = Answers()
        """All the answers so far, including those that the table has not yet been read with."""
        self._shown_answers = self._answers
        """The answers that gave the reading in view."""
        # `_new_encoding` is one that the user has picked and that has not been read yet, or "".
        self._new_encoding, self._is_reading = "", False
        self._column_order: list[int] = []
        """For each column of the preview (a `place`), the index of its column in the sheet (a `position`)."""
        self.setWindowTitle(f"Import {importer.noun}s")
        settings = self._settings()
        self.preview = QTableWidget()
        self.preview.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.questions, middle = self._middle()
        self.questions.answered.connect(self._answer)
        self.verdict = Label(bold=True)
        self.messages = QPlainTextEdit(readOnly=True)
        self.messages.setFixedHeight(7 * self.fontMetrics().height())
        self.skip_incomplete = QCheckBox()
        self.skip_incomplete.clicked.connect(lambda on: self._change(replace(self._answers, skip_incomplete=on)))
        self.append = QCheckBox("Add to the present rows, instead of replacing them")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.take = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        last_line = row(self.skip_incomplete, self.append, None, buttons)
        self.setLayout(column(settings, middle, self.verdict, self.messages, last_line, margin=10))
        self.append.setVisible(can_append)
        self._show()
        self.resize(*((1180, 640) if self.questions.controls else (960, 580)))

    def run(self) -> Imported | None:
        accepted = self.exec()
        self.deleteLater()
        return Imported(self.reading, self.append.isChecked()) if accepted else None

    def _settings(self) -> QLayout:
        """Return the line with the controls that every table has."""
        self.sheet, self.encoding, self.mark, self.heading_row = map(
            Picker, ("Sheet", "Encoding", "Decimal mark", "Headings")
        )
        self.sheet.picked.connect(partial(self._answer, Topic.SHEET, None))
        self.encoding.picked.connect(lambda name: self._change(self._answers, name))
        self.mark.picked.connect(lambda mark: self._change(replace(self._answers, decimal_mark=mark)))
        self.heading_row.picked.connect(
            lambda number: self._change(replace(self._answers, heading_row=number, column_keys={}, units={}))
        )
        pickers = [self.mark, self.heading_row]
        if self._book.encoding:
            pickers.insert(0, self.encoding)
        if len(self._book.sheets) > 1:
            pickers.insert(0, self.sheet)
        for picker in pickers:
            picker.setMinimumContentsLength(14)
        return row(*(part for picker in pickers for part in (Label(picker.accessibleName()), picker)), None)

    def _middle(self) -> tuple[QuestionPanel, QLayout]:
        """Return the panel of questions, and the layout in which it stands with the preview."""
        panel = QuestionPanel(controls_a_line=1)
        self._side = QScrollArea(widgetResizable=True)
        self._side.setFrameShape(QFrame.Shape.NoFrame)
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side.setFixedWidth(21 * self.fontMetrics().height())
        self._side.setWidget(panel)
        panel.has_questions.connect(self._side.setVisible)
        return panel, row(self.preview, self._side)

    # Answers

    def _answer(self, topic: Topic, subject: str | int | None, value: Any) -> None:
        self._change(self.reading.answers_with(self._answers, topic, subject, value))

    def _change(self, answers: Answers, encoding: str = "") -> None:
        self._answers, self._new_encoding = answers, encoding or self._new_encoding
        # Read later, because the new reading may delete the control whose signal is being handled now.
        QTimer.singleShot(0, self, self._catch_up)

    def _catch_up(self) -> None:
        """Read the table until the preview shows every answer. More answers can arrive while it is being read."""
        while not self._is_reading and (self._answers != self._shown_answers or self._new_encoding):
            answers, encoding, self._new_encoding = self._answers, self._new_encoding, ""
            self._is_reading = True
            try:
                done = wait_for(self, "Reading", partial(self._read, answers, encoding), NOT_READ)
            finally:
                self._is_reading = False
            if done:
                (self._book, self.reading), self._shown_answers = done, answers
            else:  # The reading was refused or cancelled, so the new answers are dropped.
                self._answers = self._shown_answers
            self._show()

    def _read(self, answers: Answers, encoding: str) -> tuple[Book, Reading]:
        book = self._source(encoding) if encoding else self._book
        return book, self._importer.read(book, answers)

    def accept(self) -> None:
        """An answer that is still being typed counts, so the preview is brought up to date first."""
        if isinstance(edit := self.focusWidget(), QLineEdit):
            edit.editingFinished.emit()
        self._catch_up()
        if not self.reading.obstacles and not self._is_reading:
            super().accept()

    # The reading

    def _show(self) -> None:
        reading, book, answers = self.reading, self._book, self._shown_answers
        self.sheet.offer([(sheet.name, sheet.name) for sheet in book.sheets], reading.sheet.name)
        self.encoding.offer(list({book.encoding: book.encoding.upper(), **_ENCODINGS}.items()), book.encoding)
        marks = [(None, "from the cells"), (".", "point: 1,234.5"), (",", "comma: 1.234,5")]
        self.mark.offer(marks, answers.decimal_mark)
        numbers = range(min(HEADING_ROWS, len(reading.sheet.rows)) + 1)
        self.heading_row.offer([(n, f"in row {n}" if n else "none") for n in numbers], reading.heading_row)
        self._fill_preview()
        self.questions.show_questions([q for q in reading.questions if q.topic not in _WITH_OWN_CONTROL])
        self.questions.follow_in_tab_order(self.heading_row)
        problems = [f"{sentence(str(problem))}." for problem in (*reading.obstacles, *reading.problems)]
        self.messages.setPlainText("\n".join([*problems, *self._notes()]))
        self.skip_incomplete.setText(f"Leave out {counted(reading.incomplete_rows, 'incomplete row')}")
        self.skip_incomplete.setChecked(answers.skip_incomplete)
        self.skip_incomplete.setVisible(bool(reading.incomplete_rows))
        self.take.setEnabled(not reading.obstacles)
        if reading.obstacles:
            self.verdict.say("This has to be settled first:", "error")
        elif reading.problems:
            flaws = counted(len(reading.problems), "problem")
            self.verdict.say(f"{self._summary()}, with {flaws} that will be marked in the table.", "warning")
        else:
            self.verdict.say(f"{self._summary()}.", "ink")

    def _summary(self) -> str:
        return counted(len(self.reading.values), self._importer.noun)

    def _notes(self) -> Sequence[str]:
        return self.reading.notes

    def _fill_preview(self) -> None:
        reading, table = self.reading, self.preview
        rows = reading.sheet.rows[reading.heading_row : reading.heading_row + _SHOWN_ROWS]
        count = min(len(reading.headings), _SHOWN_COLUMNS)
        # In a wide table the columns in use come first, to be in view. The order stays while the user answers.
        has_answers = self._shown_answers.column_keys or self._shown_answers.units
        if not has_answers or len(self._column_order) != count:
            self._column_order = sorted(
                range(count), key=lambda position: count > _COLUMNS_IN_VIEW and not reading.column_keys[position]
            )
        specs = {spec.key: spec for spec in self._importer.columns}
        table.clear()
        table.setColumnCount(len(self._column_order))
        table.setRowCount(len(rows) + len(_PICKER_LINES))
        table.setHorizontalHeaderLabels(
            [reading.headings[position] or f"Column {position + 1}" for position in self._column_order]
        )
        table.setVerticalHeaderLabels([*_PICKER_LINES, *(str(reading.heading_row + n + 1) for n in range(len(rows)))])
        for place, position in enumerate(self._column_order):
            key = reading.column_keys[position]
            self._add_picker(place, Topic.COLUMN, column_options(specs.values()), key)
            if key and specs[key].units:
                self._add_picker(place, Topic.UNIT, unit_options(specs[key]), reading.units[position])
            # A spreadsheet gives every date a time. Hide the times if all in this column are midnight.
            times = {cell.time() for cells in rows if isinstance(cell := cell_at(cells, position), datetime.datetime)}
            midnight = " 00:00:00" if times == {datetime.time()} else ""
            for number, cells in enumerate(rows, len(_PICKER_LINES)):
                item = QTableWidgetItem(text_of(cell_at(cells, position)).removesuffix(midnight)[:200])
                item.setForeground(QColor(current_theme().ink if key else current_theme().muted))
                item.setTextAlignment(Qt.AlignmentFlag.AlignVCenter)
                table.setItem(number, place, item)
            table.setColumnWidth(place, max(140, min(260, table.horizontalHeader().sectionSizeHint(place))))

    def _add_picker(self, place: int, topic: Topic, options: Sequence[AnswerOption], answer: str) -> None:
        """Put a list into one of the two lines above the cells of a column."""
        position, line = self._column_order[place], 0 if topic is Topic.COLUMN else 1
        is_undecided = topic is Topic.COLUMN and self.reading.is_undecided(position)
        picker = Picker(_PICKER_LINES[line])
        picker.setPlaceholderText(UNANSWERED if is_undecided else answer)  # A unit need not be among the options.
        offer_options(picker, options, None if is_undecided else answer)
        picker.picked.connect(partial(self._answer, topic, position))
        self.preview.setCellWidget(line, place, picker)
