"""Says what the columns of a table can hold, matches headings to that, and finds the row of the headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reliagui.files.tables.cells import HEADING_ROWS, Sheet
from reliagui.files.tables.headings import Heading, columns_called, heading_of

BEST_FIT = 10
_MAX_COLUMNS = 300
_LETTER = re.compile(r"[^\W\d_]")


@dataclass(frozen=True)
class ColumnSpec:
    """One thing that a column can hold, and the headings by which it is recognised."""

    key: str
    """Its identifier, which is also the KEY of `--column KEY=HEADING`."""
    label: str
    patterns: Sequence[str] = ()
    """Regular expressions for `Heading.name`, from the most specific to the least."""
    units: Sequence[str] = ()
    """The units that the column can have."""
    excluded_words: str = ""
    """A regular expression for words that make a heading something else, wherever they stand in it."""
    ignores_spaces: bool = False
    """Whether the patterns are written without spaces, so that "StartTS" and "start ts" are the same."""
    can_repeat: bool = False
    """Whether several columns can hold it at once."""

    def fit(self, heading: Heading) -> int:
        """Return 0 if the heading does not fit, and else up to BEST_FIT. A more specific heading fits better."""
        if self.excludes(heading):
            return 0
        spellings = [heading.name]
        if self.ignores_spaces:
            spellings = [heading.name.replace(" ", ""), heading.whole.replace(" ", "")]
        for rank, pattern in enumerate(self.patterns):
            if any(re.fullmatch(pattern, spelling) for spelling in spellings):
                return BEST_FIT - rank
        return 0

    def excludes(self, heading: Heading) -> bool:
        return bool(self.excluded_words and re.search(rf"\b({self.excluded_words})\b", heading.whole))


class HeadingRow(NamedTuple):
    number: int
    """Counted from 1. It is 0 if no row has a known heading."""
    columns: dict[str, list[int]]
    """The result of `match_columns` for that row."""
    score: int
    """1 for each key that is matched, and 2 for each heading that the user named."""


def match_columns(headings: Sequence[Heading], specs: Sequence[ColumnSpec]) -> dict[str, list[int]]:
    """Return by key the columns that fit it best. A column that fits several keys equally goes to the first."""
    all_headings = {heading.whole for heading in headings}
    fits: dict[str, dict[int, int]] = {}
    for column, heading in enumerate(headings):
        if heading.whole.endswith(" min") and f"{heading.whole[:-3]}max" in all_headings:
            continue  # Beside its "max", "min" is a lower limit and no unit of time.
        fit_by_spec = [spec.fit(heading) for spec in specs]
        if best := max(fit_by_spec, default=0):
            fits.setdefault(specs[fit_by_spec.index(best)].key, {})[column] = best
    return {key: [c for c, fit in found.items() if fit == max(found.values())] for key, found in fits.items()}


def find_heading_row(sheet: Sheet, specs: Sequence[ColumnSpec], named: Sequence[str] = ()) -> HeadingRow:
    """Return the first of the rows that score best as headings. `named` are the headings that the user gave."""
    named = [text for text in named if not text.isdigit()]
    best = HeadingRow(0, {}, 0)
    for number, row in enumerate(sheet.rows[:HEADING_ROWS], 1):
        cells = row[:_MAX_COLUMNS]
        # For speed, skip a row that could not beat the best even if each of its texts were a known heading.
        if sum(isinstance(cell, str) and bool(_LETTER.search(cell)) for cell in cells) + 2 * len(named) <= best.score:
            continue
        headings = [heading_of(cell) for cell in cells]
        columns, texts = match_columns(headings, specs), [heading.text for heading in headings]
        score = len(columns) + 2 * sum(bool(columns_called(text, texts)) for text in named)
        if score > best.score:
            best = HeadingRow(number, columns, score)
    return best
