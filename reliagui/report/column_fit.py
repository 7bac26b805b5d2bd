"""Chooses the widths of a table's columns, for the window, the PDF and the workbooks.

`measure_columns` finds what each column needs. A `Medium` says how one output measures text and how far it lets a table
be squeezed. To fit a width, the headings wrap first, then the padding shrinks, and then the widest text columns narrow.
A number is never cut. All widths are in the medium's own unit: pixels, or letters in a workbook.

An aside is a column that only explains the others (`Column.is_aside`). `room` is the width that is available.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

from reliagui.core.progress import checkpoint
from reliagui.report.model import Column, Style

_MAX_WORDS_BROKEN = 12
"""Only this many spaces of a heading are tried as line breaks, since every combination of them is measured."""


class ColumnNeed(NamedTuple):
    """What one column has to show."""

    heading: str
    widest_cell: float
    is_text: bool
    is_aside: bool = False


class Spacing(NamedTuple):
    """One way to set a table, more or less tightly."""

    heading_lines: int | None
    """The most lines of a heading. With None, it may break after every word."""
    padding: float
    unbroken: float = 0
    """A heading up to this width stays on one line, even over narrower cells."""


@dataclass(frozen=True)
class Medium:
    """How one output measures headings, and how far it lets a table be squeezed."""

    heading_width: Callable[[str], float]
    spacings: Sequence[Spacing]
    """From the roomiest to the tightest."""
    narrowest_text: float = 0
    """A column of text may narrow down to this width, and one that is an aside down to `narrowest_aside`."""
    narrowest_aside: float = 0
    widest_heading: float = math.inf
    """At the tightest spacing, a heading makes its column no wider than this. The output then breaks its words."""


class ColumnFit(NamedTuple):
    """The layout of a table's columns."""

    headings: list[str]
    """The headings with their line breaks."""
    widths: list[float]
    """The widths, in which 0 stands for a column that is left out."""
    cuts_text: bool = False
    """Whether some cells are wider than their column, and so must wrap or be cut."""


def measure_columns(
    columns: Sequence[Column],
    rows: Sequence[Sequence[str]],
    cell_width: Callable[[str], float],
    measured: int | None = None,
) -> list[ColumnNeed]:
    """Return what each column needs to show these rows of text.

    Given `measured`, only that many of a column's longest texts are measured, which is quicker and nearly as exact.
    """
    needs = []
    for position, column in enumerate(columns):
        checkpoint()
        longest = sorted((cells[position] for cells in rows), key=len, reverse=True)[:measured]
        widest = max(map(cell_width, ["", *longest]))
        needs.append(ColumnNeed(column.heading, widest, column.style is Style.TEXT, column.is_aside))
    return needs


def roomiest(needs: Sequence[ColumnNeed], medium: Medium) -> ColumnFit:
    """Return the layout for unlimited room."""
    return _spaced(needs, medium, medium.spacings[0])


def tightest(needs: Sequence[ColumnNeed], medium: Medium) -> ColumnFit:
    """Return the narrowest layout in which every cell still has one whole line."""
    return _spaced(needs, medium, medium.spacings[-1])


def least_widths(needs: Sequence[ColumnNeed], medium: Medium) -> list[float]:
    """Return the widths below which the columns cannot go, even if their texts wrap or are cut."""
    fit, spacing = tightest(needs, medium), medium.spacings[-1]
    least = []
    for need, heading, width in zip(needs, fit.headings, fit.widths, strict=True):
        narrowest = medium.narrowest_aside if need.is_aside else medium.narrowest_text
        for_heading = _width_for_heading(heading, medium, spacing) + spacing.padding
        least.append(min(width, max(narrowest, for_heading)) if need.is_text else width)
    return least


def fitted(needs: Sequence[ColumnNeed], medium: Medium, room: float) -> ColumnFit | None:
    """Return the roomiest layout that fits the room, or None if none does."""
    for spacing in medium.spacings:
        fit = _spaced(needs, medium, spacing)
        if sum(fit.widths) <= room:
            return fit
    least = least_widths(needs, medium)
    return ColumnFit(fit.headings, _capped(fit.widths, least, room), cuts_text=True) if sum(least) <= room else None


def widened(widths: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """Return the widths with the spare room shared out, in proportion to what each lacks of its `wanted` width."""
    lacking = [most - width for width, most in zip(widths, wanted, strict=True)]
    share = min(1, max(0, room - sum(widths)) / (sum(lacking) or 1))
    return [width + share * lack for width, lack in zip(widths, lacking, strict=True)]


def fitted_or_scrolling(needs: Sequence[ColumnNeed], medium: Medium, room: float, widest: float) -> ColumnFit:
    """Return a layout for a view that can scroll sideways, and that can show the asides in tooltips instead.

    It scrolls only as a last resort. No column is then wider than `widest`.
    """
    if fit := fitted(needs, medium, room):
        return fit
    if any(need.is_aside for need in needs):
        rest = fitted_or_scrolling([need for need in needs if not need.is_aside], medium, room, widest)
        kept = zip(rest.headings, rest.widths, strict=True)
        columns = [("", 0) if need.is_aside else next(kept) for need in needs]
        return ColumnFit([heading for heading, _ in columns], [width for _, width in columns], rest.cuts_text)
    fit = _spaced(needs, medium, Spacing(heading_lines=2, padding=medium.spacings[-1].padding))
    # The names in the first column stay narrow enough to be pinned beside the rest.
    first_width = max(least_widths(needs[:1], medium)[0], min(fit.widths[0], 2 * room // 5))
    widths = [first_width, *(min(width, widest) for width in fit.widths[1:])]
    return ColumnFit(fit.headings, widths, cuts_text=widths != fit.widths)


def _spaced(needs: Sequence[ColumnNeed], medium: Medium, spacing: Spacing) -> ColumnFit:
    """Return the layout at one spacing, in which every cell has its full width."""
    headings, widths = [], []
    for need in needs:
        heading = _wrapped(need.heading, medium, max(need.widest_cell, spacing.unbroken), spacing.heading_lines)
        headings.append(heading)
        widths.append(max(need.widest_cell, _width_for_heading(heading, medium, spacing)) + spacing.padding)
    return ColumnFit(headings, widths)


def _width_for_heading(heading: str, medium: Medium, spacing: Spacing) -> float:
    width = _widest_line(heading, medium)
    return min(width, medium.widest_heading) if spacing == medium.spacings[-1] else width


def _capped(widths: Sequence[float], least: Sequence[float], room: float) -> list[float]:
    """Return the widths under the highest common cap at which they fit the room, so that the widest narrow first."""

    def at_most(cap: int) -> list[float]:
        return [max(low, min(width, cap)) for low, width in zip(least, widths, strict=True)]

    return at_most(bisect_right(range(1, int(room) + 1), room, key=lambda cap: sum(at_most(cap))))


def _wrapped(heading: str, medium: Medium, width: float, most_lines: int | None) -> str:
    """Return the heading in as few lines as bring it within the width, or else as narrow as it can be."""
    if most_lines is None:
        return heading.replace(" ", "\n")
    words, best = heading.split(" ", _MAX_WORDS_BROKEN), heading
    for breaks in range(1, most_lines):
        if _widest_line(best, medium) <= width:
            break
        ways = (
            "\n".join(" ".join(words[start:end]) for start, end in pairwise([0, *places, len(words)]))
            for places in combinations(range(1, len(words)), breaks)
        )
        best = min([best, *ways], key=lambda way: _widest_line(way, medium))
    return best


def _widest_line(text: str, medium: Medium) -> float:
    return max(map(medium.heading_width, text.split("\n")))
