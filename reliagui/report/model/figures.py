"""Single values of a report, and the styles in which they are shown."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

from reliagui.core import formatting
from reliagui.report.column_format import format_for

Cell = str | int | float | None


class Abridged:
    """A str or a number that a page shows without its last digits. A workbook and a copy get them all."""

    @property
    def shown(self) -> str:
        raise NotImplementedError


class Written(Abridged, str):
    """Numbers with their units as they are stored, which a page shows with the reader's marks."""

    @property
    def shown(self) -> str:
        return str(self)


class Style(Enum):
    TEXT = auto()
    COUNT = auto()
    ROUGH = auto()
    NUMBER = auto()
    PRECISE = auto()
    PROBABILITY = auto()
    PERCENT = auto()
    DURATION = auto()
    """Hours, which are shown in the unit that suits them, such as 4.5 days."""
    DATE = auto()
    """Days since the start of 1970, as Matplotlib counts them."""

    def show(self, value: Cell) -> str:
        if isinstance(value, Abridged):
            return formatting.local_stored(value.shown)
        if isinstance(value, str):
            return value
        if value is None:
            return "" if self is Style.TEXT else formatting.NO_VALUE
        if self is Style.TEXT:
            return formatting.local_decimals(formatting.plain(value))
        if self is Style.DURATION:
            return formatting.duration(value)
        if self is Style.DATE:
            return f"{datetime.datetime(1970, 1, 1) + datetime.timedelta(minutes=round(value * 1440)):%Y-%m-%d %H:%M}"
        if isinstance(value, int) and self not in (Style.PROBABILITY, Style.PERCENT):
            return formatting.whole(value)
        if self is Style.PROBABILITY:
            return formatting.probability(value)
        if self is Style.PERCENT:
            return formatting.percent(value)
        return formatting.number(value, {Style.ROUGH: 3, Style.PRECISE: 7}.get(self, 4))

    def alone(self, value: Cell) -> str:
        """A figure by itself, with the digits that it has in a column, final zeros included."""
        return self.show(value) if self is Style.PRECISE else self.for_all([value])(value)

    def for_all(self, cells: Iterable[Cell]) -> Callable[[Cell], str]:
        """Shows cells in the one format that suits these."""
        if self in (Style.TEXT, Style.COUNT, Style.DURATION, Style.DATE):
            return self.show
        scale, unit = (100, " %") if self is Style.PERCENT else (1, "")
        numbers = [scale * number for number in map(_as_float, cells) if number is not None]
        digits, certain = 3 if self is Style.ROUGH else 4, scale if self is Style.PROBABILITY or unit else None
        chosen = format_for(numbers, digits, 7 if self is Style.PRECISE else digits, certain)

        def show(cell: Cell) -> str:
            number = None if _is_near_target(cell, digits, certain) else _as_float(cell)
            text = None if number is None else chosen.show(scale * number)
            return self.show(cell) if text is None else text + unit

        return show


def _is_near_target(cell: Cell, digits: int, certain: float | None) -> bool:
    """Whether it needs more digits than its column gives it."""
    if isinstance(cell, float) and certain == 1:
        digits = max(digits, formatting.decimals_near_one(cell))
    return formatting.needs_more_digits(cell, digits)


def _as_float(cell: Cell) -> float | None:
    is_number = isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < 2**53)
    return float(cell) if is_number and cell is not None and not isinstance(cell, Abridged) else None


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: Cell
    unit: str = ""
    style: Style = Style.NUMBER
    help: str = ""
    key: str = ""
    """Of the measure that it shows, by which it gets its band."""
    band: tuple[float | None, float | None] | None = None
    """The 5th and 95th percentiles over the draws."""

    @property
    def band_text(self) -> str:
        if not self.band:
            return ""
        low, high = self.band
        if low is None or math.isinf(low):
            return "no finite band"
        if high is None or math.isinf(high):
            return f"{self.band_end(low)} or more"
        start, end = self.band_end(low), self.band_end(high)
        amount, _, unit = start.rpartition(" ")
        is_one_unit = isinstance(self.value, str) and end.removesuffix("s").endswith(f" {unit.removesuffix('s')}")
        return f"{amount if is_one_unit else start} to {end}"

    @property
    def band_aside(self) -> str:
        return f" ({self.band_text})" if self.band else ""

    def band_end(self, end: float | None) -> str:
        """A band is good to two or three digits, which near 1 are those of the distance from 1."""
        if end is None or not math.isfinite(end):
            return formatting.number(end)
        if isinstance(self.value, str):
            return formatting.duration_like(self.value, end, 2)
        if self.style in (Style.PROBABILITY, Style.PERCENT) and end > 0.9:
            rough = float(formatting.plain(1 - float(f"{1 - end:.2g}"), 15))
        else:
            close = all(other is not None and abs(other - end) <= 0.02 * abs(end) for other in self.band or ())
            rough = end if close else float(f"{end:.3g}")
        if isinstance(self.value, formatting.AgainstTarget):
            exact, rounded = self.value.likewise(end), self.value.likewise(rough)
            return self.style.show(rounded if rounded.is_met == exact.is_met else exact)
        return self.style.show(rough)

    @property
    def text(self) -> str:
        unit = self.unit if isinstance(self.value, int | float) else ""
        return f"{self.style.alone(self.value)} {unit}".strip()
