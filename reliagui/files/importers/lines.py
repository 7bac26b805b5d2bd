"""The importer for the lines of a test plan, whose dates and relay types are written as people write them.

A *line* is a power line, and is one row of the table. Its `SIDES` are its primary and its back-up protection, each of
which names a relay type. `RowsReader` reads the table, and calls the public methods that `_LinesReader` overrides.
"""

import datetime
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from reliagui.core.dates import (
    DAY_FIRST,
    TWO_DIGIT_YEARS,
    date_parts,
    has_two_digit_year,
    is_written_with_points,
    parse_time,
    proven_order,
    read_date,
    split_date,
)
from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.files.importers.base import CaseImporter, Evidence, Importer
from reliagui.files.importers.machines.reader import read_machines
from reliagui.files.importers.rows.columns import columns_for
from reliagui.files.importers.rows.reader import RowsReader
from reliagui.files.tables.cells import Book, RawCell, Row, cell_at, text_of
from reliagui.files.tables.columns import find_heading_row
from reliagui.files.tables.date_columns import ORDER_NAMES, ambiguous_dates, date_from_number, order_question
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.sheet_choice import allowed_sheets
from reliagui.files.tables.table import SourceTable
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped
from reliagui.studies.protection.test_plan.inputs import SIDES, Line, plain_name

COLUMNS = columns_for(Line)
UNKNOWN_BACKUP = "Unknown back-up"
_NO_DATE = ("-", "–", "—", "?", "n/a", "na", "n.a.", "none", "unknown", "not known")


def read_lines(book: Book, answers: Answers, types: Sequence[str] = ()) -> Reading:
    """Return the reading of a table of lines. `types` are the relay types that the case has already."""
    return _LinesReader(book, answers, types).read()


def lines_importer(types: Sequence[str]) -> Importer:
    """Return the importer for a plan that has these relay types."""
    return replace(LINES, read=partial(read_lines, types=types))


class _LinesReader(RowsReader):
    """Adds to `RowsReader` the conversion of dates, and one spelling for each relay type."""

    def __init__(self, book: Book, answers: Answers, types: Sequence[str]) -> None:
        super().__init__(book, answers, COLUMNS, Line.limit)
        self._types = types

    def after_answered_columns(self) -> None:
        """Require a back-up for every line only if the table has a column for the back-ups."""
        self.specs["backup"] = replace(self.specs["backup"], required=self.table.has("backup"))

    def is_summary(self, row: Row, first_text: str, is_complete: bool) -> bool:
        """Return whether a row is a total or a remark, which here means that it names no relay type."""
        return all(cell_at(row, column) == "" for column in self.table.columns(*SIDES))

    def read_rows(self) -> None:
        date_notes = _convert_dates(self.table)
        super().read_rows()
        self.reading.notes += date_notes
        self._settle_types()

    def _settle_types(self) -> None:
        """Fill in missing back-ups, give each relay type one spelling, and note the types that are new."""
        reading = self.reading
        if reading.values and not self.table.has("backup"):
            reading.values = [line | {"backup": UNKNOWN_BACKUP} for line in reading.values]
            reading.notes.insert(
                0,
                f"No column is recognised as the back-up. Choose it if there is one; if not, every line gets the type "
                f"{quoted(UNKNOWN_BACKUP)}, whose MTBF you enter.",
            )
        if respelt := respelling(reading.values, self._types):
            reading.values = with_types_renamed(reading.values, respelt)
            pairs = [f"{quoted(written)} and {quoted(meant)}" for written, meant in respelt.items()]
            reading.notes.append(f"Read as one type: {listed(pairs)}.")
        if new := unknown_types(reading.values, self._types):
            reading.notes.append(f"Relay types that this plan does not have yet: {listed(list(map(quoted, new)))}.")


def unknown_types(lines: Sequence[AsTyped], types: Sequence[str]) -> list[str]:
    """Return the relay types that the lines name and that are not among `types`."""
    named = dict.fromkeys(line[side] for line in lines for side in SIDES if line.get(side))
    return [name for name in named if name not in types]


def respelling(lines: Sequence[AsTyped], types: Sequence[str]) -> dict[str, str]:
    """Return the type that each misspelt type stands for: a type of the case, or else the most frequent spelling."""
    named = Counter(line[side] for line in lines for side in SIDES if isinstance(line.get(side), str))
    preferred = [*types, *(name for name, _ in named.most_common())]
    # In reverse, so that of several spellings the most preferred is written last, and stays.
    spellings = {_comparable(name): name for name in reversed(preferred)}
    return {name: best for name in named if name not in types and (best := spellings[_comparable(name)]) != name}


def _comparable(name: str) -> str:
    """Return a form of a name that ignores capitals, spacing, a final full stop and the Unicode form of its letters."""
    return plain_name(unicodedata.normalize("NFKC", name).rstrip("."))


def with_types_renamed(lines: Sequence[AsTyped], names: Mapping[str, str]) -> list[AsTyped]:
    return [line | {side: names[line[side]] for side in SIDES if line.get(side) in names} for line in lines]


def _convert_dates(table: SourceTable) -> list[str]:
    """Turn the cells under "last tested" into dates where that needs no guess, and return notes on how.

    Any other cell stays as it is, and the field then says what is wrong with it.
    """
    columns = table.columns("last_tested")
    cells = list(dict.fromkeys(cell for column in columns for cell in table.cells(column)))
    # Both dicts are by cell: the date that a serial number stands for, and the part of a text that is a date.
    day_numbers = {
        cell: date for cell in cells if isinstance(date := date_from_number(cell), datetime.date) and date != cell
    }
    date_texts = {cell: date for cell in cells if cell not in day_numbers and (date := _written_date(cell))}
    notes = []
    if undated := sorted(cell for cell in cells if isinstance(cell, str) and cell.lower() in _NO_DATE):
        notes.append(f"Read as no date of the last test: {listed(list(map(quoted, undated)))}.")
    # A date with points, such as 3.4.2024, always has the day first, so it neither proves nor takes the order.
    order = _order_of_dates(table, [date for date in date_texts.values() if not is_written_with_points(date)], notes)
    if day_numbers:
        first = min(day_numbers, key=text_of)
        notes.append(f"Numbers are read as Excel's dates: {text_of(first)} is {day_numbers[first]:%Y-%m-%d}.")
    if any(map(has_two_digit_year, date_texts.values())):
        years = f"{TWO_DIGIT_YEARS[0]} to {TWO_DIGIT_YEARS[-1]}"
        notes.append(f"Two-digit years are taken to come last in a date, and to mean {years}.")
    if with_weekday := [
        cell for cell, date in date_texts.items() if str(cell)[0].isalpha() and not str(cell).startswith(date)
    ]:
        notes.append(f"A word before a date is taken as the day of the week, as in {quoted(with_weekday[0])}.")
    dates: dict[RawCell, RawCell] = {**day_numbers, **dict.fromkeys(undated, "")}
    for cell, date in date_texts.items():
        text = _with_century(date)
        dates[cell] = try_to(partial(read_date, order=None if is_written_with_points(date) else order), text) or text
    for column in columns:
        table.replace_cells(column, dates)
    return notes


def _written_date(cell: RawCell) -> str:
    """Return the date in a cell that holds a date and perhaps a time, or "" for any other cell."""
    if isinstance(cell, datetime.date):
        return ""
    date, rest = split_date(text_of(date_from_number(cell)))
    # A digit directly after a date with separators is one too many, as in 2024-03-311.
    is_mistyped = rest[:1].isdigit() and not date.isdigit()
    return date if date_parts(date, DAY_FIRST) and not is_mistyped and (not rest or parse_time(rest)) else ""


def _order_of_dates(table: SourceTable, dates: Sequence[str], notes: list[str]) -> str | None:
    """Return the order of day and month that the dates prove, if they agree, and else the order that the user chose."""
    chosen, proven = table.answers.date_order, {proven_order(date) for date in dates} - {None}
    if len(proven) == 1:
        order = proven.pop()
        assert order
        notes.append(f"Dates are read with the {ORDER_NAMES[order]}, as some must be.")
        return order
    if ambiguous_dates(dates):
        table.reading.offer(order_question(chosen, "not known"))
    return chosen


def _with_century(date: str) -> str:
    """Return a date with its two-digit year written in full, such as "3/4/2024" for "3/4/24"."""
    parts = date_parts(date, DAY_FIRST)  # The year, the month and the day.
    return f"{date[:-2]}{parts[0]}" if parts and has_two_digit_year(date) else date


def _evidence(book: Book, answers: Answers) -> Evidence:
    """Return how sure it is that a file is a register of lines, so that the right importer is chosen for it."""
    for sheet in allowed_sheets(book, answers):
        keys = find_heading_row(sheet, COLUMNS).columns.keys()
        # A list of machines can also have a "Primary" (its fuel) and a "Failure rate".
        if "primary" in keys and keys & {"backup", "line_faults", "last_tested"}:
            return Evidence.HEADINGS if read_machines(book, answers).obstacles else Evidence.NONE
    return Evidence.NONE


def _plan(reading: Reading) -> AsTyped:
    """Return a test plan whose budget, and the MTBF of each relay type, are still to be entered."""
    lines = reading.values
    plan: AsTyped = {"relays": [{"name": relay} for relay in unknown_types(lines, ())], "lines": lines}
    if any("last_tested" in line for line in lines):
        plan["as_of"] = datetime.date.today()
    return plan


LINES = CaseImporter(
    "line",
    COLUMNS,
    read_lines,
    kind="test_plan",
    case=_plan,
    evidence=_evidence,
    needs_window="it is a register of lines, and a test plan also needs a budget and each relay type's MTBF; "
    "open it in the window, enter those and save a study file",
)
