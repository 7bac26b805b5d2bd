"""Shares the width of a result table among its columns, so that it scrolls sideways only as a last resort."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

_PADDING, _TIGHT_PADDING = 18, 11
_WIDEST_ONE_LINE = 90
_WIDEST_TEXT, _NARROWEST_TEXT, _NARROWEST_ASIDE = 330, 88, 190
_MOST_WORDS_BROKEN = 12


class Need(NamedTuple):
    heading: str
    cells: int
    """The width of its widest cell."""
    is_text: bool
    is_aside: bool = False


class Fit(NamedTuple):
    headings: list[str]
    widths: list[int]
    """0 for a column that is left out."""
    cuts_text: bool = False


def roomy(needs: Sequence[Need], width_of: Callable[[str], int]) -> Fit:
    """A long heading takes two lines, so that it does not make a column of short numbers wide."""
    return _fit(needs, width_of, 2, _PADDING, _WIDEST_ONE_LINE)


def fitted(needs: Sequence[Need], width_of: Callable[[str], int], room: int) -> Fit:
    """First the headings wrap further, then the padding shrinks, then long texts give way, and last the asides go."""
    fit = roomy(needs, width_of)
    for lines, padding in ((2, _PADDING), (2, _TIGHT_PADDING), (3, _TIGHT_PADDING)):
        if sum(fit.widths) > room:
            fit = _fit(needs, width_of, lines, padding)
    if sum(fit.widths) <= room or not needs:
        return fit
    least = [_least_width(*column, width_of) for column in zip(needs, fit.headings, fit.widths, strict=True)]
    if sum(least) <= room:
        return Fit(fit.headings, _capped(fit.widths, least, room), cuts_text=True)
    if any(need.is_aside for need in needs):
        rest = fitted([need for need in needs if not need.is_aside], width_of, room)
        headings, widths = iter(rest.headings), iter(rest.widths)
        columns = [("", 0) if need.is_aside else (next(headings), next(widths)) for need in needs]
        return Fit([heading for heading, _ in columns], [width for _, width in columns], rest.cuts_text)
    # It scrolls in any case. The names are kept narrow enough to be pinned beside the rest.
    fit = _fit(needs, width_of, 2, _TIGHT_PADDING)
    scrolling = [max(least[0], min(fit.widths[0], 2 * room // 5)), *(min(w, _WIDEST_TEXT) for w in fit.widths[1:])]
    return Fit(fit.headings, scrolling, scrolling != fit.widths)


def _least_width(need: Need, heading: str, width: int, width_of: Callable[[str], int]) -> int:
    narrowest = _NARROWEST_ASIDE if need.is_aside else _NARROWEST_TEXT
    return min(width, max(narrowest, _widest_line(heading, width_of) + _TIGHT_PADDING)) if need.is_text else width


def _capped(widths: Sequence[int], least: Sequence[int], room: int) -> list[int]:
    """The widest give way first."""

    def at_most(cap: int) -> list[int]:
        return [max(low, min(width, cap)) for low, width in zip(least, widths, strict=True)]

    return at_most(bisect_right(range(1, room + 1), room, key=lambda cap: sum(at_most(cap))))


def _fit(needs: Sequence[Need], width_of: Callable[[str], int], lines: int, padding: int, unbroken: int = 0) -> Fit:
    headings = [_wrapped(need.heading, width_of, max(need.cells, unbroken), lines) for need in needs]
    pairs = zip(needs, headings, strict=True)
    return Fit(headings, [max(need.cells, _widest_line(heading, width_of)) + padding for need, heading in pairs])


def _wrapped(heading: str, width_of: Callable[[str], int], width: int, most_lines: int) -> str:
    """In as few lines as bring it within the width, or else as narrow as it can be."""
    words, best = heading.split(" ", _MOST_WORDS_BROKEN), heading
    for breaks in range(1, most_lines):
        if _widest_line(best, width_of) <= width:
            break
        ways = (
            "\n".join(" ".join(words[start:end]) for start, end in pairwise([0, *places, len(words)]))
            for places in combinations(range(1, len(words)), breaks)
        )
        best = min([best, *ways], key=lambda way: _widest_line(way, width_of))
    return best


def _widest_line(text: str, width_of: Callable[[str], int]) -> int:
    return max(map(width_of, text.split("\n")))
