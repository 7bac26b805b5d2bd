"""What the user can choose about a table, and what reading it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from reliagui.core.formatting import counted, listed
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.tables.cells import Book, Numbers, Row, Sheet, cell_at, is_blank, looks_like_value, proven_marks
from reliagui.files.tables.headings import columns_called, unit_in
from reliagui.files.tables.text import text_book
from reliagui.files.tables.workbooks.book import is_workbook, workbook

_EVIDENCE_ROWS = 20_000
_PARTLY = 2
"""The score of a sheet that is plainly of the wanted kind, even if not all of it is recognised."""
MOST_PROBLEMS = 200


def book_from(data: bytes, encoding: str = "") -> Book:
    return workbook(data) if is_workbook(data) else text_book(data, encoding)


@dataclass(frozen=True)
class Choices:
    """Whatever is left empty is recognised from the table."""

    sheet: str | None = None
    decimal_mark: str | None = None
    heading_row: int | None = None
    """Counted from 1; 0 for a table without headings."""
    meanings: Mapping[int, str] = field(default_factory=dict)
    """By column: the label of its role, or "" to leave it out."""
    units: Mapping[int, str] = field(default_factory=dict)
    load_columns: Sequence[str] = ()
    as_hourly: bool = False
    date_order: str | None = None
    """Either "dmy" or "mdy"."""
    gaps: str | None = None
    """Either "fill" or "skip"."""
    outliers: str | None = None
    """With "gaps", a load's lone spikes and zeros are taken as missing."""
    load_rows: Sequence[str] = ()
    """Any of "sum", "first" and HEADING=VALUE."""
    load_times: str | None = None
    """Whether a load's times mark the "start" or the "end" of their steps."""
    load_step: float | None = None
    """The hours that each row of a load stands for."""
    named_columns: Sequence[tuple[str, str]] = ()
    """Pairs of a key of the study file and a heading, for a user who cannot point at the column."""
    named_units: Sequence[tuple[str, str]] = ()
    """Pairs of a heading and a unit. A heading that this table lacks may be another table's."""
    skip_incomplete: bool = False
    first_date: str = ""
    last_date: str = ""
    """With `first_date`, the period that a record covers."""
    kinds: Sequence[tuple[str, str]] = ()
    """Pairs of a record's own word and what it means."""
    capacities: Sequence[tuple[str, str]] = ()
    """Pairs of a unit of a register and its MW."""
    known_capacities: Mapping[str, float | None] = field(default_factory=dict)
    """Those that the case has already, for units that the register gives none."""
    whole_days: bool = False
    """Whether an end date without a time includes that day."""

    def units_for(self, headings: Sequence[str]) -> dict[int, str]:
        """By column, the units that were chosen in either way. One that is not known stays as it was written."""
        named = {
            column: unit_in(unit) or unit
            for heading, unit in self.named_units
            for column in columns_called(heading, headings)
        }
        return {**named, **self.units}


@dataclass
class Reading:
    sheet: Sheet
    heading_row: int = 0
    headings: list[str] = field(default_factory=list)
    meanings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)
    """Rows as they would be typed, or a load's MW."""
    questions: list[Problem] = field(default_factory=list)
    """What must be settled before anything can be taken."""
    problems: list[Problem] = field(default_factory=list)
    """Bad cells. The window can still take the table, and marks them."""
    notes: list[str] = field(default_factory=list)
    incomplete_rows: int = 0
    """How many lack something that is needed, and so could be left out."""

    def checked(self) -> list[Any]:
        if self.questions or self.problems:
            raise Refusal(*(self.questions or self.problems))
        return self.values

    def column_place(self, column: int) -> str:
        return f"column {quoted(self.headings[column]) if self.headings[column] else column + 1}"

    def ask(self, cause: str, column: int | None = None, flags: str = "") -> None:
        self.questions.append(Problem(cause, place="" if column is None else self.column_place(column), flags=flags))

    def note_skipped(self, under_headings: Sequence[str]) -> None:
        titles = enumerate(self.sheet.rows[: max(0, self.heading_row - 1)], 1)
        skipped = [*(f"{number} (above the headings)" for number, row in titles if not is_blank(row)), *under_headings]
        if skipped:
            self.notes.append(f"Skipped {counted(len(skipped), 'row')}: {listed(skipped, 12)}.")

    def note_assumed(self, numbers: Mapping[int, Numbers]) -> None:
        self.notes += (
            f"In {self.column_place(c)}, {reader.assumed}." for c, reader in numbers.items() if reader.assumed
        )


def chosen_sheet(book: Book, choices: Choices, score: Callable[[Sheet], int], enough: int = 3) -> Reading:
    """The sheet that fits best, or a visible one that scores `enough`. When several fit equally, that is a question."""
    if not book.sheets:
        raise Refusal("it has no sheet")
    named = [sheet for sheet in book.sheets if choices.sheet in (None, sheet.name) or not sheet.name]
    if not named:
        raise Refusal(
            f"it has no sheet {quoted(choices.sheet)}, only {listed([quoted(sheet.name) for sheet in book.sheets])}"
        )
    if not (filled := [sheet for sheet in named if not all(map(is_blank, sheet.rows))]):
        raise Refusal(f"the sheet {quoted(named[0].name)} is empty" if len(named) < len(book.sheets) else "it is empty")
    named = filled
    scores = [score(sheet) for sheet in named] if len(named) > 1 else [0]
    ranks = [(min(own, enough), not sheet.is_hidden, own) for sheet, own in zip(named, scores, strict=True)]
    best = [sheet for sheet, rank in zip(named, ranks, strict=True) if rank == max(ranks)]
    shown = [(own, sheet) for sheet, own in zip(named, scores, strict=True) if best[0].is_hidden and _is_in_view(sheet)]
    if shown:
        # An old table that was put away must not win merely because its headings are better known.
        fit, visible = max(shown, key=lambda pair: pair[0])
        reading = Reading(visible, notes=[*book.notes, *visible.notes])
        if fit < _PARTLY:
            cause = f"the sheet {quoted(best[0].name)} fits better than {quoted(visible.name)}, but is hidden"
            reading.ask(f"{cause}; choose one", flags="--sheet or --load-sheet")
        else:
            reading.notes.append(f"The sheet {quoted(visible.name)} is read, not the hidden {quoted(best[0].name)}.")
        return reading
    reading = Reading(best[0], notes=[*book.notes, *best[0].notes])
    if max(scores) and any(sheet.rows != best[0].rows for sheet in best):
        reading.ask(
            f"the sheets {listed([quoted(sheet.name) for sheet in best])} all fit; choose one",
            flags="--sheet or --load-sheet",
        )
    elif len(named) > 1:
        reading.notes.append(f"The sheet {quoted(best[0].name)} is read, and the others are not.")
    return reading


def _is_in_view(sheet: Sheet) -> bool:
    """Whether it is visible and holds a table of numbers, as a cover sheet does not."""
    return not sheet.is_hidden and any(sum(map(looks_like_value, row)) > 1 for row in sheet.rows[:100])


def number_readers(book: Book, choices: Choices, rows: Sequence[Row], columns: Sequence[int]) -> dict[int, Numbers]:
    """A column's own cells settle its decimal mark; failing that, those of the other columns in use."""
    proven = {column: proven_marks(cell_at(row, column) for row in islice(rows, _EVIDENCE_ROWS)) for column in columns}
    anywhere = set().union(*proven.values())
    readers = {}
    for column in columns:
        marks = proven[column] or anywhere
        mark = choices.decimal_mark or (next(iter(marks)) if len(marks) == 1 else None)
        readers[column] = Numbers(mark, "" if marks else book.likely_readings)
    return readers
