"""The importer for a list of machines.

`RowsReader` does the reading, and calls the methods here in this order: `refine_columns`, `after_answered_columns`,
`heading_unit`, `missing_inputs`, `doubtful_counts`, `check_length` and `parser`; then `is_summary` and `reason_to_drop`
for the rows; and last `review_values`. A *key* says what a column holds, such as "capacity". `reading.values` are the
machines that have been taken, as typed.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.files.importers.base import CaseImporter, Evidence
from reliagui.files.importers.machines import columns
from reliagui.files.importers.machines.columns import COLUMNS
from reliagui.files.importers.machines.outages import MachineParser
from reliagui.files.importers.rows.reader import RowsReader
from reliagui.files.importers.rows.values import OUTAGE_KEYS, ParsedRow
from reliagui.files.tables.cells import HEADING_ROWS, Book, Row, Sheet, cell_at, looks_numeric
from reliagui.files.tables.columns import find_heading_row
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.sheet_choice import allowed_sheets
from reliagui.inputs.typed import AsTyped, unused_name
from reliagui.studies.station.inputs.station import Machine

_TOTAL_WORD = re.compile(r"\b((sub-?)?totals?|sum|summe|gesamt|all)\b", re.IGNORECASE)


def read_machines(book: Book, answers: Answers) -> Reading:
    return _MachinesReader(book, answers).read()


class _MachinesReader(RowsReader):
    def __init__(self, book: Book, answers: Answers) -> None:
        super().__init__(book, answers, COLUMNS, Machine.limit)
        self._total_mw = self._subtotal_mw = 0.0
        """The capacity of all the machines so far, and of those since the last row with a total."""

    def refine_columns(self) -> None:
        columns.refine(self.table)

    def after_answered_columns(self) -> None:
        """Stop using the recognised outage columns that a column named by the user makes redundant."""
        columns.yield_to_named(self.table)

    def heading_unit(self, column: int) -> str:
        return columns.heading_unit(self.table, column)

    def missing_inputs(self) -> list[str]:
        table = self.table
        missing = [] if table.has("capacity") else ["capacity"]
        if not table.has("forced_outage_rate", "availability"):
            if not table.has("failure"):
                missing.append("failure rate, MTTF or FOR")
            elif not table.has("repair"):
                missing.append("repair time (MTTR) or rate")
        return missing

    def doubtful_counts(self) -> list[int]:
        """Return the columns of which the user has to say whether they hold the number of machines."""
        return super().doubtful_counts() if self.table.has("count") else columns.possible_counts(self.table)

    def check_length(self) -> None:
        """Check only the limit on rows. Any row may have a count of 0, so machines are counted as they are read."""
        self.check_most_rows()

    def parser(self) -> MachineParser:
        return MachineParser(self.table, self.specs)

    def is_summary(self, row: Row, first_text: str, is_complete: bool) -> bool:
        """Return whether a row that begins with a word such as "Total" is a sum. If so, a new subtotal starts."""
        if is_summary := super().is_summary(row, first_text, is_complete):
            self._subtotal_mw = 0
        return is_summary

    def reason_to_drop(self, parsed: ParsedRow, row: Row) -> str:
        """Return why a row does not count, or "". Call it once for each row, in order: it keeps the running totals."""
        if parsed.is_absent:
            return "a count of 0"
        capacity, count = parsed.typed.get("capacity"), parsed.typed.get("count", 1)
        if not isinstance(capacity, int | float) or not isinstance(count, int):
            return ""
        # A row such as "Hydro total" is known by its word and by a capacity that is the sum of those above.
        sums = (self._total_mw, self._subtotal_mw)
        is_sum = any(total and math.isclose(capacity, total, rel_tol=1e-3) for total in sums)
        if is_sum and any(isinstance(cell, str) and _TOTAL_WORD.search(cell) for cell in row[:3]):
            self._subtotal_mw = 0
            return "a total"
        self._total_mw += capacity * count
        self._subtotal_mw += capacity * count
        return ""

    def review_values(self) -> None:
        """Number the repeated names, and add the notes on the machines and on the columns."""
        machines = self.reading.values
        repeated = _number_repeated_names(machines)
        perfect = [machine["name"] for machine in machines if machine.get("failure") == 0]
        without_repair = [m["name"] for m in machines if "forced_outage_rate" in m and "repair" not in m]
        for text, names in (
            ("Names that occur more than once are numbered, and each row counts", repeated),
            ("With no outages in the table, these never fail", perfect),
            ("These have no repair time, so nothing that needs a frequency is given", without_repair),
        ):
            if names:
                self.reading.notes.append(f"{text}: {listed(list(map(quoted, names)))}.")
        self.table.note_taken_columns()
        self.reading.notes += columns.notes(self.table)


def _number_repeated_names(machines: Sequence[AsTyped]) -> list[str]:
    """Tell apart machines of one name, which lists by plant or by type have. Return the names that were repeated."""
    taken, seen, repeated = {machine["name"] for machine in machines}, Counter[str](), []
    for machine in machines:
        seen[name := machine["name"]] += 1
        if seen[name] > 1:
            machine["name"] = unused_name(f"{name} ({seen[name]})", taken)
            taken.add(machine["name"])
            repeated.append(name)
    return list(dict.fromkeys(repeated))


def _evidence(book: Book, answers: Answers) -> Evidence:
    """Return how strongly the file and the user's answers show that this is a list of machines."""
    if any(key in OUTAGE_KEYS for key, _ in answers.named_columns):
        return Evidence.NAMED_COLUMN
    return Evidence.HEADINGS if any(map(_has_machines, allowed_sheets(book, answers))) else Evidence.NONE


def _has_machines(sheet: Sheet) -> bool:
    """Return whether a sheet has numbers under a heading for the capacity and under one for the outages."""
    heading_row = find_heading_row(sheet, COLUMNS)
    # Its number counts from 1, so it is also the index of the first row under it.
    rows = sheet.rows[heading_row.number : heading_row.number + HEADING_ROWS]
    keys = {
        key
        for key, key_columns in heading_row.columns.items()
        if any(looks_numeric(cell_at(row, c)) for c in key_columns for row in rows)
    }
    return "capacity" in keys and bool(keys & {"failure", "forced_outage_rate"})


MACHINES = CaseImporter(
    "machine",
    COLUMNS,
    read_machines,
    kind="station",
    case=lambda reading: {"machines": reading.values},
    evidence=_evidence,
)
