"""Shares the width of a result table among its columns, so that it scrolls sideways only as a last resort."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

_PADDING, _TIGHT_PADDING = 18, 10
_WIDEST_ONE_LINE = 90
_WIDEST_TEXT, _NARROWEST_TEXT = 330, 120
_MOST_WORDS_BROKEN = 12


class Need(NamedTuple):
    heading: str
    cells: int
    """The width of its widest cell."""
    is_text: bool


class Fit(NamedTuple):
    headings: list[str]
    widths: list[int]
    cuts_text: bool = False


def roomy(needs: Sequence[Need], width_of: Callable[[str], int]) -> Fit:
    """A long heading takes two lines, so that it does not make a column of short numbers wide."""
    return _fit(needs, width_of, 2, _PADDING, _WIDEST_ONE_LINE)


def fitted(needs: Sequence[Need], width_of: Callable[[str], int], room: int) -> Fit:
    """First the headings wrap further, then the padding shrinks, and then long texts give way."""
    fit = roomy(needs, width_of)
    for lines, padding in ((2, _PADDING), (2, _TIGHT_PADDING), (3, _TIGHT_PADDING)):
        if sum(fit.widths) <= room:
            return fit
        fit = _fit(needs, width_of, lines, padding)
    least = [
        min(width, max(_NARROWEST_TEXT, _widest_line(heading, width_of) + _TIGHT_PADDING)) if need.is_text else width
        for need, heading, width in zip(needs, fit.headings, fit.widths, strict=True)
    ]
    if sum(fit.widths) <= room:
        return fit
    if sum(least) > room:
        # It scrolls in any case, so only the names give way, to be pinned beside the rest.
        widths = [min(width, _WIDEST_TEXT) for width in fit.widths]
        widths[0] = max(least[0], min(widths[0], 2 * room // 5))
        return Fit(fit.headings, widths, widths != fit.widths)
    for most in range(max(fit.widths), 0, -2):
        widths = [max(low, min(width, most)) for low, width in zip(least, fit.widths, strict=True)]
        if sum(widths) <= room:
            break
    return Fit(fit.headings, widths, cuts_text=True)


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
