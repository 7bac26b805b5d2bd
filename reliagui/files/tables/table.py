"""The table that every importer reads: its headings, what its columns hold, and the rows that still count."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from reliagui.core.formatting import counted, listed
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.tables.cells import HEADING_ROWS, Book, RawCell, Row, is_blank, text_of
from reliagui.files.tables.columns import ColumnSpec, match_columns
from reliagui.files.tables.headings import columns_called, heading_of, unit_in, with_unit_row
from reliagui.files.tables.numbers import NumberReader, number_readers
from reliagui.files.tables.questions import AnswerOption, Answers, Question, Topic, Unanswered
from reliagui.files.tables.reading import Reading
from reliagui.inputs.schema import unknown

SUMMARY_ROW = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|totale|somme|suma|average|mean|σ)\b[ :]*", re.IGNORECASE
)
"""The first cell of a row that sums up other rows."""
BLANK, HEADINGS_AGAIN, REMARK = "blank", "the headings again", "a remark"
"""The reasons for skipping a row that all kinds of table share."""
TOO_MANY_CELLS = "it has more cells than there are headings; a number may have been split at its comma"
_ASCII_WORD = re.compile("[!-~]*")


class SourceTable:
    """The rows under the headings of one sheet, while an importer works on them.

    An importer first settles what the columns hold, then removes the rows that do not count, and then reads the rest. A
    column goes by its position from 0. A row goes by its number in the sheet from 1, which messages show.

    A key says what a column holds, such as "capacity"; it is the `key` of a `ColumnSpec`. `rows` and `row_numbers` run
    in parallel, and lose the rows that are removed. The keys, units, notes and questions are written into `reading`.
    """

    def __init__(
        self, book: Book, answers: Answers, reading: Reading, specs: Sequence[ColumnSpec], heading_row: int
    ) -> None:
        """Fill in the headings of the `reading`. The `heading_row` holds unless the user has chosen another."""
        self.book, self.answers, self.reading = book, answers, reading
        self.specs = {spec.key: spec for spec in specs}
        reading.heading_row = heading_row if answers.heading_row is None else answers.heading_row
        sheet_rows = reading.sheet.rows
        cells, start = _heading_cells(sheet_rows, reading.heading_row)
        self.headings = [heading_of(cell) for cell in cells]
        reading.headings = [heading.text for heading in self.headings]
        reading.column_keys, reading.units = [""] * len(cells), [""] * len(cells)
        heading_cells = sheet_rows[reading.heading_row - 1] if 0 < reading.heading_row <= len(sheet_rows) else ()
        self._heading_texts = [clean_text(cell) for cell in heading_cells if cell != ""]
        self.rows: Sequence[Row] = sheet_rows[start:]
        self.row_numbers: Sequence[int] = range(start + 1, len(sheet_rows) + 1)
        self.chosen_columns: set[int] = set(answers.column_keys)
        """The columns of which the user has said what they hold."""
        self.named_keys: set[str] = set()
        """The keys for which the user has named a column, or has said that there is none."""
        self.number_readers: dict[int, NumberReader] = {}
        self._skipped: dict[int, str] = {}
        """By row number, what each skipped row is."""
        self._left_out: dict[str, list[int]] = {}
        """By reason, the numbers of the rows that were left out."""

    # What the columns hold

    def matched_columns(self) -> dict[str, list[int]]:
        """Return by key the columns whose headings fit it best. Nothing is assigned yet."""
        return match_columns(self.headings, list(self.specs.values()))

    def columns(self, *keys: str) -> list[int]:
        """Return the columns that hold any of these keys, from left to right."""
        return [column for column, key in enumerate(self.reading.column_keys) if key in keys]

    def has(self, *keys: str) -> bool:
        return any(key in self.reading.column_keys for key in keys)

    @property
    def used_columns(self) -> dict[int, ColumnSpec]:
        return {column: self.specs[key] for column, key in enumerate(self.reading.column_keys) if key}

    @property
    def unused_columns(self) -> list[int]:
        """The columns that have a heading and hold nothing that is read."""
        keys = self.reading.column_keys
        return [column for column, heading in enumerate(self.headings) if heading.text and not keys[column]]

    def assign(self, key: str, columns: Iterable[int]) -> None:
        """Say that these columns hold `key`. The key "" leaves them out."""
        for column in columns:
            if key and not self.specs[key].can_repeat:
                self.assign("", self.columns(key))
            self.reading.column_keys[column] = key

    def unassign(self, *keys: str) -> None:
        """Leave out the columns with these keys, except those that the user chose."""
        self.assign("", set(self.columns(*keys)) - self.chosen_columns)

    def add_unnamed_columns(self, count: int) -> None:
        """Add columns to the right of the last heading."""
        self.headings += [heading_of("")] * count
        for by_column in (self.reading.headings, self.reading.column_keys, self.reading.units):
            by_column += [""] * count

    def assign_answered_columns(self) -> None:
        """Put the user's answers about the columns over what was recognised."""
        for key, heading in self.answers.named_columns:
            try:
                self._assign_named(key.lower().replace(" ", "_").replace("-", "_"), heading)
            except Refusal as refusal:
                self.reading.stop(refusal)
        picked = {column: key for column, key in self.answers.column_keys.items() if column < len(self.headings)}
        for column, key in picked.items():
            self.assign(key, [column])
        for key, count in Counter(filter(None, picked.values())).items():
            if count > 1 and not self.specs[key].can_repeat:
                self.reading.refuse(f"{count} columns are used as {quoted(self.specs[key].label)}; leave one")

    def _assign_named(self, key: str, heading: str) -> None:
        if key not in self.specs:
            raise Refusal(unknown(key, list(self.specs), f"is not one of the keys {', '.join(self.specs)}"))
        columns = [self.column_called(heading, "--column")] if heading else []
        for column in self.chosen_columns.intersection(columns):
            if self.reading.column_keys[column] not in ("", key):
                raise Unanswered(self.column_question(column, "--column"), "it is named twice", self.place(column))
        if self.specs[key].can_repeat:
            self.unassign(key)
        else:
            self.assign("", self.columns(key))
        self.assign(key, columns)
        self.chosen_columns.update(columns)
        self.named_keys.add(key)

    def column_called(self, name: str, flag: str = "") -> int:
        """Return the column that the user means by a heading or a number, or refuse if there is not exactly one."""
        found = columns_called(name, self.reading.headings)
        if len(found) == 1:
            return found[0]
        numbers = listed([str(column + 1) for column in found])
        if not found:
            cause = f"there is no column {quoted(name)}; {self.list_of_headings}"
        elif len({self.headings[column].text for column in found}) == 1:
            cause = f"the columns {numbers} are all {quoted(name)}; give a number"
        else:
            cause = f"{quoted(name)} fits {self.names(found)}; give its whole heading, or its number: {numbers}"
        raise Refusal(Problem(cause, flags=flag))

    def answered_units(self, standard_unit: Callable[[str], str] = unit_in) -> dict[int, str]:
        """Return by column the units that the user gave. A unit that is not known stays as it was written."""
        named = {
            column: standard_unit(unit) or unit
            for heading, unit in self.answers.named_units
            for column in columns_called(heading, self.reading.headings)
        }
        return {**named, **self.answers.units}

    def prepare_numbers(self, columns: Sequence[int], evidence: Sequence[Row] | None = None) -> None:
        """Settle the decimal mark of each of these columns, from the table's rows or from the rows of `evidence`."""
        rows = self.rows if evidence is None else evidence
        self.number_readers = number_readers(self.book, self.answers.decimal_mark, rows, columns)

    # Questions about a column

    def column_question(self, column: int, flag: str) -> Question:
        options = column_options(self.specs.values())
        return Question(Topic.COLUMN, "Use as", flag, options, self.reading.column_keys[column], column)

    def unit_question(self, column: int, flag: str = "") -> Question:
        flag = flag or f'--unit "{self.reading.headings[column] or column + 1}=UNIT"'
        options = unit_options(self.specs[self.reading.column_keys[column]])
        return Question(Topic.UNIT, "Unit", flag, options, self.reading.units[column], column)

    def ask_for_unit(self, column: int, text: str, flag: str = "") -> None:
        self.reading.ask(self.unit_question(column, flag), text, self.place(column))

    # Cells

    def row(self, number: int) -> Row:
        return self.reading.sheet.rows[number - 1]

    def cells(self, column: int) -> list[RawCell]:
        """Return a column's cell in each row that still counts."""
        return [row[column] if column < len(row) else "" for row in self.rows]

    def texts(self, column: int) -> list[str]:
        return clean_texts(self.cells(column))

    def replace_cells(self, column: int, replacements: Mapping[RawCell, RawCell]) -> None:
        """Put other values into a column. The sheet of the reading gets them too, so that the preview shows them."""
        rows = list(self.reading.sheet.rows)
        for number in self.row_numbers:
            row = rows[number - 1]
            if column < len(row) and row[column] in replacements:
                rows[number - 1] = (*row[:column], replacements[row[column]], *row[column + 1 :])
        self.reading.sheet = replace(self.reading.sheet, rows=rows)
        self.rows = [rows[number - 1] for number in self.row_numbers]

    # Rows that do not count

    def repeats_headings(self, row: Row) -> bool:
        """Return whether a filled row has the headings again, as a printed report has on each page."""
        filled = [cell for cell in row if cell != ""]
        return len(filled) == len(self._heading_texts) and list(map(clean_text, filled)) == self._heading_texts

    def overlong_rows(self) -> list[int]:
        """Return the numbers of the rows that have a filled cell to the right of the last heading."""
        width = len(self.headings)
        rows = zip(self.row_numbers, self.rows, strict=True)
        return [number for number, row in rows if len(row) > width and not is_blank(row[width:])]

    def keep(self, is_kept: Sequence[bool]) -> None:
        """Keep only the flagged rows, without a note on the others. There is a flag for each row that still counts."""
        checkpoint()
        if not all(is_kept):
            self.rows, self.row_numbers = list(compress(self.rows, is_kept)), list(compress(self.row_numbers, is_kept))

    def skip(self, reasons: Mapping[int, str]) -> None:
        """Remove rows that hold no data, such as totals and remarks. `reasons` says by row number what each row is."""
        if reasons:
            self._skipped |= reasons
            self.keep([number not in reasons for number in self.row_numbers])

    def leave_out(self, reason: str, is_left_out: Iterable[bool]) -> None:
        """Remove rows of data that a rule or the user excludes. There is a flag for each row that still counts."""
        flags = list(is_left_out)
        if numbers := list(compress(self.row_numbers, flags)):
            self._left_out.setdefault(reason, []).extend(numbers)
            self.keep([not flag for flag in flags])

    # Notes and places

    def note_removed_rows(self) -> None:
        reading = self.reading
        titles = enumerate(reading.sheet.rows[: max(0, reading.heading_row - 1)], 1)
        reasons = {number: "above the headings" for number, row in titles if not is_blank(row)} | self._skipped
        if skipped := [f"{number} ({reasons[number]})" for number in sorted(reasons)]:
            reading.notes.append(f"Skipped {counted(len(skipped), 'row')}: {listed(skipped, 12)}.")
        for reason, numbers in self._left_out.items():
            rows = listed([str(number) for number in numbers], 8)
            reading.notes.append(f"Left out {counted(len(numbers), 'row')} ({reason}): {rows}.")

    def note_assumed_decimal_marks(self) -> None:
        for column, reader in self.number_readers.items():
            if reader.assumed:
                self.reading.notes.append(f"In {self.place(column)}, {reader.assumed}.")

    def note_taken_columns(self) -> None:
        """Say which columns are read, if some are not."""
        taken = [f"{spec.label.lower()} from {self.place(column)}" for column, spec in self.used_columns.items()]
        if taken and self.unused_columns:
            self.reading.notes.append(f"Taken: {listed(taken, 15)}.")

    def note_unused_columns(self) -> None:
        if unused := self.unused_columns:
            self.reading.notes.append(f"Columns that are not used: {self.names(unused, 12)}.")

    def name(self, column: int) -> str:
        """Return a column's heading in quotation marks, or its number if it has no heading."""
        return quoted(self.headings[column].text) if self.headings[column].text else str(column + 1)

    def names(self, columns: Iterable[int], most: int = 30) -> str:
        return listed([self.name(column) for column in columns], most)

    def place(self, column: int) -> str:
        return f"column {self.name(column)}"

    @property
    def list_of_headings(self) -> str:
        """A clause that ends a message about a column that was not found."""
        if texts := [quoted(text) for text in self.reading.headings if text]:
            return f"the headings are {listed(texts, 40)}"
        return "the headings are missing, so the columns go by their numbers"


def _heading_cells(rows: Sequence[Row], heading_row: int) -> tuple[list[RawCell], int]:
    """Return one cell for each column, with its unit if a row of units follows, and the index of the first data row."""
    start = min(heading_row, len(rows))
    if not start:
        return [""] * max(map(len, rows[:HEADING_ROWS]), default=0), 0
    if start < len(rows) and (with_units := with_unit_row(rows[start - 1], rows[start])):
        return with_units, start + 1
    return list(rows[start - 1]), start


def clean_text(cell: RawCell) -> str:
    """Return a cell's text with single spaces and in one Unicode form, so that equal words compare as equal."""
    return unicodedata.normalize("NFC", " ".join(text_of(cell).split()))


def clean_texts(cells: Sequence[RawCell]) -> list[str]:
    """Return each cell as `clean_text`. For speed, only the distinct cells that need it are cleaned."""
    checkpoint()
    unclean = (cell for cell in set(cells) if not (isinstance(cell, str) and _ASCII_WORD.fullmatch(cell)))
    cleaned: dict[RawCell, Any] = {cell: clean_text(cell) for cell in unclean}
    return [cleaned.get(cell, cell) for cell in cells]


def row_place(number: int, name: str) -> str:
    return f"row {number} {quoted(name)}" if name else f"row {number}"


def column_options(specs: Iterable[ColumnSpec]) -> list[AnswerOption]:
    """Return the answers to the question what a column holds."""
    return [AnswerOption("", "not used"), *(AnswerOption(spec.key, spec.label) for spec in specs)]


def unit_options(spec: ColumnSpec) -> list[AnswerOption]:
    """Return the answers to the question which unit a column has."""
    return [
        AnswerOption("", "as in the cells"),
        *(AnswerOption(u, "fraction" if u == "p.u." else u) for u in spec.units),
    ]
