"""The table that a load is read from, and what reading it gives.

A *zone* is a part of the load, such as a region or a feeder, and not a time zone. The zones of a table may stand side
by side in columns, or under each other in rows that have the same time.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from reliagui.core.problems import quoted
from reliagui.files.tables.cells import NO_VALUE, Book, RawCell, Row, cell_at, text_of
from reliagui.files.tables.columns import ColumnSpec
from reliagui.files.tables.questions import Answers, Topic
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.table import SourceTable
from reliagui.inputs.typed import AsTyped
from reliagui.studies.station.inputs.load import LoadSeries
from reliagui.studies.station.inputs.load_fields import clock_as_typed

MEGAWATTS_IN = {
    "W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "Wh": 1e-6, "kWh": 1e-3, "MWh": 1.0, "GWh": 1e3,
    "TWh": 1e6, "万kW": 10.0,
}  # fmt: skip
"""The MW in each unit. An energy is taken over one hour."""
LOAD, TIME = "load", "time"
COLUMNS = (
    ColumnSpec(LOAD, "Load", units=tuple(MEGAWATTS_IN), can_repeat=True),
    ColumnSpec(TIME, "Time", can_repeat=True),
)
"""They have no patterns, because a load may be headed by any name. Their cells tell which columns they are."""
SUM, FIRST = "sum", "first"
"""The answers that sum all the zones, and that keep the first of the rows with one time."""
ASSUMED_STEP = "The table does not tell its step, so each row is taken as one hour."
_NO_READING = re.compile(
    r"bad( (input|data|value|quality))?|invalid|error|err|i/o timeout|comms? (fail(ure)?|lost)|(calc|scan) (failed|off)"
    r"|not connect(ed)?|intf shut|pt created",
    re.IGNORECASE,
)
"""What a SCADA historian writes in place of a value."""


@dataclass
class LoadReading(Reading):
    """The reading of a load. Its `values` are the MW of each step."""

    series: LoadSeries | None = None
    """It is there already while only the gaps are still to be settled, so that the preview can show them."""
    taken: str = ""
    """The sentences that say which columns were taken, and which others could have been the load."""
    step_is_assumed: bool = False

    @property
    def description(self) -> str:
        if not self.series:
            return self.taken
        description = f"{self.taken} It has {self.series.summary}."
        return f"{description} {ASSUMED_STEP}" if self.step_is_assumed else description

    def source(self, file_name: str) -> str:
        """Return where the load is from and what was done to it, for a checker. Without a file it was pasted."""
        if not file_name:
            origin = "Pasted."
        elif self.sheet.name:
            origin = f'Imported from "{file_name}", sheet {quoted(self.sheet.name)}.'
        else:
            origin = f'Imported from "{file_name}".'
        return " ".join(filter(None, [origin, self.taken, *self.notes]))

    def typed(self) -> AsTyped:
        """Return the keys of a station that hold the load."""
        values = self.checked()
        assert self.series
        return {"load": values, **clock_as_typed(self.series)}

    def answers_with(self, answers: Answers, topic: Topic, subject: str | int | None, value: Any) -> Answers:
        """Return the answers for the next reading. None as the `value` takes an answer back.

        For LOAD_COLUMNS the value is SUM, the position of a column, or a tuple of positions. Positions are stored in
        `column_keys`, and replace the earlier load columns.

        For LOAD_ROWS it is SUM, FIRST, a text such as "Zone=North", or a tuple of such texts. The `subject` is the
        column that names the zones, or None for the question on repeated times. All these questions share the one list
        `load_rows`, so only the entries that this question offers are replaced.
        """
        chosen: list[Any] = []
        if isinstance(value, tuple):  # Several options were combined.
            chosen += value
        elif value is not None:
            chosen.append(value)
        if topic is Topic.LOAD_COLUMNS and value in (SUM, None):
            return replace(answers, load_columns=chosen, column_keys={})
        if topic is Topic.LOAD_COLUMNS:
            others = {column: "" if key == LOAD else key for column, key in enumerate(self.column_keys)}
            return replace(answers, column_keys=others | dict.fromkeys(chosen, LOAD))
        if topic is Topic.LOAD_ROWS and (question := self.question(topic, subject)):
            replaced = {option.value for option in question.options}
            if subject is not None and chosen and value != SUM:
                replaced.discard(SUM)  # It may still be the answer for another column.
            return replace(answers, load_rows=[*(own for own in answers.load_rows if own not in replaced), *chosen])
        return super().answers_with(answers, topic, subject, value)


class LoadTable(SourceTable):
    """The table of a load. Its columns are judged by a sample of the rows, because there can be millions."""

    reading: LoadReading

    def __init__(self, book: Book, answers: Answers, reading: LoadReading, heading_row: int) -> None:
        super().__init__(book, answers, reading, COLUMNS, heading_row)
        self.possible_loads: list[int] = []
        """The columns that could be the load, with the most likely first."""

    def keep(self, is_kept: Sequence[bool]) -> None:
        super().keep(is_kept)
        vars(self).pop("sampled_rows", None)  # Clear the cached property.

    @cached_property
    def sampled_rows(self) -> list[Row]:
        """The first rows, and a few hundred from all the way down."""
        # An odd stride does not fall in with the hours of a day, or with rows that are filled in turn.
        return [*self.rows[:60], *self.rows[60 :: 2 * (len(self.rows) // 600) + 1]]

    def sample(self, column: int) -> list[RawCell]:
        """Return a column's cells in the sampled rows, without those that have no value."""
        cells = (cell_at(row, column) for row in self.sampled_rows)
        return [cell for cell in cells if not is_missing(cell)]

    def is_country_code(self, column: int) -> bool:
        """Return whether a column with a heading of two letters holds the loads of a country.

        NO and HR may mean Norway and Croatia, or "number" and "hour". Only the values can tell: loads are large, are
        not times of day, do not simply rise, and seldom repeat.
        """
        if len(self.headings[column].whole) != 2:
            return False
        try:
            values = [float(text_of(cell).replace(",", ".")) for cell in self.sample(column)]
        except ValueError:
            return False
        # An hour with a fraction is at most 25, and a day has under 300 periods. A time may be written like 1430.
        is_large = max(values, default=0) > (25 if any(value % 1 for value in values) else 300)
        is_time = all(value % 5 == 0 and value % 100 < 60 for value in values)
        never_falls = values == sorted(values)
        is_varied = len(set(values)) > len(values) / 4
        return is_large and is_varied and not is_time and not never_falls

    def cell_place(self, index: int, column: int) -> str:
        """Return the place of a cell for a message. `index` counts the rows that are left, from 0."""
        return f"row {self.row_numbers[index]}, {self.place(column)}"


def is_missing(cell: RawCell) -> bool:
    return isinstance(cell, str) and bool(NO_VALUE.fullmatch(cell) or _NO_READING.fullmatch(cell))
