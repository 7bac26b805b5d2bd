"""What the window and the command line know about an importer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from reliagui.files.tables.cells import Book
from reliagui.files.tables.columns import ColumnSpec
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.reading import Reading
from reliagui.inputs.typed import AsTyped


class Evidence(IntEnum):
    """What shows that a table is of an importer's kind, from the weakest to the strongest."""

    NONE = 0
    CELLS = 1
    HEADINGS = 2
    FLAG = 3
    """The user gave a flag that only this kind has."""
    NAMED_COLUMN = 4
    """The user named a column by a key that only this kind has."""


@dataclass(frozen=True)
class Importer:
    """Reads one kind of table."""

    noun: str
    """What one of its values is, such as "machine"."""
    columns: Sequence[ColumnSpec]
    read: Callable[[Book, Answers], Reading]


@dataclass(frozen=True)
class CaseImporter(Importer):
    """An importer whose table makes a whole case, so that its file can be opened like a study file."""

    kind: str
    """The key of the kind of study."""
    case: Callable[[Reading], AsTyped]
    """Returns the case that a reading makes, without its name."""
    evidence: Callable[[Book, Answers], Evidence]
    needs_window: str = ""
    """Why the command line cannot solve the case, if the table lacks inputs that the user has to enter."""

    def content(self, name: str, reading: Reading) -> AsTyped:
        """Return a study file with that one case."""
        return {"title": name, self.kind: [{"name": name, **self.case(reading)}]}
