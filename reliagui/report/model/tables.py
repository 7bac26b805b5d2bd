"""The tables of a report."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, overload

from reliagui.report.model.figures import Cell, Style, with_unit

Numbers = Sequence[float] | Any
"""A list or a NumPy array."""
_Item = TypeVar("_Item")
CASES_COMPARED = "cases_compared"
"""The key of a table with a row for each compared case. Its second column is the figure that judges the cases."""


@dataclass(frozen=True)
class Column:
    """The heading of a table's column, and the style of its cells."""

    label: str
    style: Style = Style.NUMBER
    unit: str = ""
    help: str = ""
    holds_days: bool = False
    """Whether its cells are dates such as 2024-03-31, which a workbook stores as dates."""
    is_aside: bool = False
    """Whether it only explains the other columns. A narrow window then leaves it to the row's tooltip."""
    key: str = ""
    """The identifier by which code finds the column. A column of inputs has the key of its field in the file."""

    @property
    def heading(self) -> str:
        return with_unit(self.label, self.unit)


@dataclass(frozen=True)
class OnDemand(Sequence[_Item]):
    """A sequence whose items are computed when they are read, so that it can be a billion long."""

    length: int
    item: Callable[[int], _Item]

    def __len__(self) -> int:
        return self.length

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[_Item]: ...
    def __getitem__(self, index: int | slice) -> _Item | Sequence[_Item]:
        if isinstance(index, slice):
            return [self.item(i) for i in range(self.length)[index]]
        return self.item(range(self.length)[index])


def rows_of(*columns: Numbers) -> Sequence[Sequence[Cell]]:
    """Return the rows of a table whose columns are these arrays or lists of equal length."""

    def row(index: int) -> list[Cell]:
        cells = [column[index] for column in columns]
        return [cell.item() if hasattr(cell, "item") else cell for cell in cells]

    return OnDemand(len(columns[0]), row)


@dataclass(frozen=True)
class Table:
    """Rows of cells under a title. The rows may be `OnDemand`, so a renderer reads only those that it shows."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    keys: Sequence[str] = ()
    """For each row, the key of the diagram shape that it belongs to."""
    row_styles: Sequence[Style] = ()
    """For a table of unlike figures, the style of each row's numbers. Percent columns keep their own style."""
    is_work_list: bool = False
    """Whether each row is something to do. A document prints such a table as fully as a table of inputs."""
    is_importable: bool = False
    """Whether it can be read back as inputs, from a sheet that holds nothing else."""
    rows_in_summary: int = 0
    """For a tool's ranking, the number of its rows that a summary prints under the tool's chart."""
    stands_for: str = ""
    """The key of a table of inputs that it includes, and that a summary therefore does not print again."""
    sheet_name: str = ""
    """The name of its sheet in a workbook, if that is not the title."""
    in_brief: Table | None = None
    """A shorter table that the PDF's summary prints in its place."""
    key: str = ""
    """The identifier by which code finds the table. A table of inputs has the key of its list in the file."""

    def style_of(self, row: int, column: int) -> Style:
        """Return the style of one cell, which is that of its row if the table has `row_styles`."""
        column_style = self.columns[column].style
        return (
            self.row_styles[row]
            if self.row_styles and column_style not in (Style.TEXT, Style.PERCENT)
            else column_style
        )

    def shown(self, row: int) -> list[str]:
        """Return the cells of one row as text."""
        if self.row_styles:
            return [self.style_of(row, column).alone(cell) for column, cell in enumerate(self.rows[row])]
        return [show(cell) for show, cell in zip(self._formats, self.rows[row], strict=False)]

    def sample(self, most: int) -> list[int]:
        """Return the numbers of about `most` rows, evenly spread over the table and ending with its last row.

        `OnDemand` keys mark a table whose rows a search finds one after another, so that a late row is slow to get. The
        sample is then taken from the first `most` rows only.
        """
        count = min(len(self.rows), most) if isinstance(self.keys, OnDemand) else len(self.rows)
        last_row = [count - 1] if count else []
        return sorted({*range(0, count, count // most + 1), *last_row})

    @cached_property
    def _formats(self) -> list[Callable[[Cell], str]]:
        """For each column, the function that shows its cells. The precision is chosen from a sample of the rows."""
        # About 2,000 cells are sampled, in 4 to 60 rows.
        sample_size = max(4, min(60, 2000 // max(1, len(self.columns))))
        rows = [self.rows[number] for number in self.sample(sample_size)]
        return [
            column.style.for_column(row[position] for row in rows if position < len(row))
            for position, column in enumerate(self.columns)
        ]
