"""Takes the named values of another study file, so that a company can keep one list.

A *row* is one named value as it is stored, such as {"name": "MTTR", "value": "8 h", "notes": "From the maker"}. The
*present* rows are those of the open file, and the *incoming* rows those of the other file.
"""

from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from reliagui.core.problems import Refusal
from reliagui.core.quantities import read_quantity, read_range
from reliagui.files import study_file
from reliagui.files.disk import read_bytes
from reliagui.files.opening import naming_file
from reliagui.inputs.fields import try_to
from reliagui.inputs.links import VALUES, Link, as_plain
from reliagui.inputs.ranges import is_spread
from reliagui.inputs.typed import AsTyped
from reliagui.project.project import CaseId, Project


class ImportStatus(Enum):
    """How a named value of the other file compares with the open file. The values are shown to the user."""

    NEW = "new"
    SAME = "already here"
    OTHER_NOTES = "same value, other source"
    DIFFERENT = "differs"


class IncomingValue(NamedTuple):
    """A named value of the other file."""

    row: AsTyped
    standing: ImportStatus
    present: object
    """The value that has this name in the open file."""


def values_in(path: Path) -> list[AsTyped]:
    """Return the named values of a file. A link comes as its number, since no file refers to another file."""
    with naming_file(path):
        project = Project(study_file.parse(read_bytes(path)))
        rows = project.content.get(VALUES, [])
        if not rows:
            raise Refusal("it has no named values")
        project.studies([CaseId(VALUES, position) for position in range(len(rows))])
        values = [project.value_of(Link(VALUES, row["name"])) for row in rows]
    return [
        {"name": value.link.name, "value": as_plain(value), "notes": value.notes or f"From {path.name}"}
        for value in values
    ]


def compared(present: list[AsTyped], incoming: list[AsTyped]) -> list[IncomingValue]:
    """Return each incoming row with how it compares to the present row of the same name."""
    by_name = {row.get("name"): row for row in present}

    def with_status(row: AsTyped) -> IncomingValue:
        if (present_row := by_name.get(row["name"])) is None:
            return IncomingValue(row, ImportStatus.NEW, None)
        if _meaning(present_row.get("value")) != _meaning(row["value"]):
            return IncomingValue(row, ImportStatus.DIFFERENT, present_row.get("value"))
        return IncomingValue(
            row,
            ImportStatus.SAME if present_row.get("notes") == row["notes"] else ImportStatus.OTHER_NOTES,
            present_row["value"],
        )

    return list(map(with_status, incoming))


def with_rows_taken(present: list[AsTyped], taken: Iterable[AsTyped]) -> list[AsTyped]:
    """Return the rows with each taken row in place of the one of its name, or else added at the end."""
    waiting = {row["name"]: row for row in taken}
    replaced = [waiting.pop(row.get("name"), row) for row in present]
    return [*replaced, *waiting.values()]


def _meaning(stored: object) -> object:
    """Return a value that is equal for the same quantity or range in different units, or None for any other."""
    if is_spread(stored):
        return read_range(stored).meaning
    quantity = try_to(read_quantity, stored)
    if quantity is None:
        return None
    # A percentage and a plain number have the same dimension here, so that 4 % equals 0.04.
    return quantity.dimension.replace("percent", "none"), quantity.exact
