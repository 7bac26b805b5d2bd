"""The table that a load is read from, and what reading it gives."""

import datetime
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.files.tables.cells import RawCell, Row, cell_at, text_of
from reliagui.files.tables.headings import Heading, columns_called
from reliagui.files.tables.reading import Reading
from reliagui.inputs.moments import moment_text
from reliagui.inputs.typed import AsTyped
from reliagui.solvers.arrays import Integers
from reliagui.studies.station.inputs.load import LoadSeries
from reliagui.studies.station.inputs.load_fields import clock_as_typed

LOAD, TIME = "Load", "Time"
HOUR, DAY = 3600, 86_400
EPOCH = datetime.datetime(1970, 1, 1)
"""Times are whole seconds from here."""
MISSING = re.compile(r"|[-–—.?]+|#?n/?[ade]|n\.[ad]\.?|nan|null|none|missing|empty|no data", re.IGNORECASE)
_NO_READING = re.compile(
    r"bad( (input|data|value|quality))?|invalid|error|err|i/o timeout|comms? (fail(ure)?|lost)|(calc|scan) (failed|off)"
    r"|not connect(ed)?|intf shut|pt created",
    re.IGNORECASE,
)
"""What a SCADA historian writes in place of a value."""
_CHUNK = 20_000
_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


@dataclass
class LoadReading(Reading):
    series: LoadSeries | None = None
    """Also while only the gaps are still to be settled, so that they can be seen."""
    taken: str = ""
    """Which columns were taken, and which others could have been the load."""
    step_is_assumed: bool = False
    doubts: set[str] = field(default_factory=set)
    """Those that this table raises, settled or not: date_order, gaps, load_times, sum and first."""
    candidates: list[int] = field(default_factory=list)
    """The columns that could be the load."""
    stacks: dict[int, list[str]] = field(default_factory=dict)
    """The columns that tell zones or scenarios apart, with their values."""

    @property
    def description(self) -> str:
        assumed = " The table does not tell its step, so each row is taken as one hour." * self.step_is_assumed
        return f"{self.taken} It has {self.series.summary}.{assumed}" if self.series else self.taken

    def source(self, file_name: str) -> str:
        """Where the load is from and what was done to it, for a checker. Without a name it was pasted."""
        sheet = f", sheet {quoted(self.sheet.name)}" * bool(self.sheet.name and file_name)
        origin = f'Imported from "{file_name}"{sheet}.' if file_name else "Pasted."
        return " ".join(filter(None, [origin, self.taken, *self.notes]))

    def typed(self) -> AsTyped:
        """The keys of a station that hold the load."""
        values = self.checked()
        assert self.series
        return {"load": values, **clock_as_typed(self.series)}


@dataclass
class Body:
    """The rows under the headings."""

    headings: Sequence[Heading]
    rows: Sequence[Row]
    numbers: Sequence[int]
    """Of each row in the sheet, counted from 1."""

    def only(self, kept: Sequence[int]) -> "Body":
        if len(kept) == len(self.rows):
            return self
        return Body(self.headings, [self.rows[i] for i in kept], [self.numbers[i] for i in kept])

    def cells(self, column: int) -> list[RawCell]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def sample(self, column: int) -> list[RawCell]:
        """Some cells from the top and some from all the way down, without the empty ones."""
        cells = (cell_at(row, column) for row in self.sampled_rows)
        return [cell for cell in cells if not is_missing(cell)]

    @cached_property
    def sampled_rows(self) -> list[Row]:
        # An odd stride does not fall in with the hours of a day, or with rows that are filled in turn.
        return [*self.rows[:60], *self.rows[60 :: 2 * (len(self.rows) // 600) + 1]]

    def is_abbreviated_place(self, column: int) -> bool:
        """Whether a heading such as NO or HR stands over measurements, and so is a country, not a number or hour."""
        if len(self.headings[column].whole) != 2:
            return False
        try:
            values = [float(text_of(cell).replace(",", ".")) for cell in self.sample(column)]
        except ValueError:
            return False
        is_large = max(values, default=0) > (25 if any(value % 1 for value in values) else 300)
        is_time = not any(value % 5 or value % 100 >= 60 for value in values)
        return is_large and not is_time and values != sorted(values) and 4 * len(set(values)) > len(values)

    def name(self, column: int) -> str:
        return quoted(self.headings[column].text) if self.headings[column].text else str(column + 1)

    def names(self, columns: Iterable[int], most: int = 30) -> str:
        return listed([self.name(column) for column in columns], most)

    def place(self, row: int, column: int) -> str:
        return f"row {self.numbers[row]}, column {self.name(column)}"

    def column_called(self, wanted: str) -> int:
        found = columns_called(wanted, [heading.text for heading in self.headings])
        if len(found) > 1:
            numbers = listed([str(column + 1) for column in found])
            raise doubt(f"{quoted(wanted)} fits {self.names(found)}; give its whole heading, or its number: {numbers}")
        if not found:
            raise doubt(f"there is no column {quoted(wanted)}, only {self.names(range(len(self.headings)))}")
        return found[0]


def doubt(cause: str, flags: str = "", place: str = "") -> Refusal:
    return Refusal(Problem(cause, place=place, flags=flags))


def is_missing(cell: RawCell) -> bool:
    return isinstance(cell, str) and bool(MISSING.fullmatch(cell) or _NO_READING.fullmatch(cell))


def in_chunks(items: Sequence[_Item], activity: str) -> Iterator[tuple[int, Sequence[_Item]]]:
    """Pieces with their positions, so that long work can be cancelled and leaves the window time to draw."""
    for first in range(0, len(items), _CHUNK):
        checkpoint(activity, first / len(items))
        yield first, items[first : first + _CHUNK]


def coded(items: Sequence[_Key]) -> tuple[list[_Key], Integers]:
    """The distinct items in their order, and for each item its position among them."""
    known: dict[_Key, int] = {}
    codes = np.empty(len(items), np.int64)
    for first, chunk in in_chunks(items, "Reading the load"):
        codes[first : first + len(chunk)] = [known.setdefault(item, len(known)) for item in chunk]
    return list(known), codes


def distinct(values: Integers) -> Integers:
    """In ascending order. On a million values this is many times faster than the hashing in np.unique."""
    ordered = np.sort(values)
    return np.asarray(ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]])


def commonest(values: Integers) -> int:
    """The smallest on a tie."""
    found, counts = np.unique(values, return_counts=True)
    return int(found[counts.argmax()])


def occurrences(*keys: Integers) -> Integers:
    """For each row, how many rows above it have the same keys."""
    order = np.lexsort(keys)
    is_first = np.zeros(len(order), bool)
    is_first[:1] = True
    for key in keys:
        is_first[1:] |= np.diff(key[order]) != 0
    positions = np.arange(len(order))
    counts = np.empty(len(order), np.int64)
    counts[order] = positions - np.maximum.accumulate(np.where(is_first, positions, 0))
    return counts


def moment_of(seconds: int) -> datetime.datetime:
    return EPOCH + datetime.timedelta(seconds=int(seconds))


def time_text(seconds: int) -> str:
    return moment_text(moment_of(seconds))
