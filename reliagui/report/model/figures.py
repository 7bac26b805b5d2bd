"""Single values of a report, and the styles in which they are shown.

"Figure" means a number here, never a picture.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

from reliagui.core import formatting
from reliagui.core.rounding import TYPED_DIGITS, USUAL_DIGITS, Scale, column_rounding, rounded_band_end

Cell = str | int | float | None
_DURATION_BAND_DIGITS = 2
_MINUTES_PER_DAY = 1440
_EPOCH = datetime.datetime(1970, 1, 1)


class Abridged:
    """A mixin for a str or a number that a page shows as the shorter text `shown`.

    A workbook and the clipboard get the value itself, with all its digits.
    """

    @property
    def shown(self) -> str:
        raise NotImplementedError


class Written(Abridged, str):
    """A text of stored numbers and units, such as "1.5 h", which a page shows with the locale's decimal mark."""

    @property
    def shown(self) -> str:
        return str(self)


class Style(Enum):
    """What kind of value a cell holds. For a number, it chooses the digits and the scale of the rounding rule."""

    TEXT = auto()
    """Text, or a number that is a name, such as a year."""
    COUNT = auto()
    ROUGH = auto()
    """A number with three digits."""
    NUMBER = auto()
    PRECISE = auto()
    """An input, which keeps the digits that it was typed with."""
    PROBABILITY = auto()
    PERCENT = auto()
    """A fraction, which is shown times 100."""
    DURATION = auto()
    """Hours, which are shown in the unit that suits them, such as 4.5 days."""
    DATE = auto()
    """Days since the start of 1970, as Matplotlib counts them."""

    @property
    def digits(self) -> int:
        return 3 if self is Style.ROUGH else TYPED_DIGITS if self is Style.PRECISE else USUAL_DIGITS

    @property
    def scale(self) -> Scale:
        return "percent" if self is Style.PERCENT else "probability" if self is Style.PROBABILITY else "number"

    def show(self, value: Cell) -> str:
        """Return a value as it stands in a sentence, without trailing zeros."""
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
            return f"{_EPOCH + datetime.timedelta(minutes=round(value * _MINUTES_PER_DAY)):%Y-%m-%d %H:%M}"
        if isinstance(value, int) and self.scale == "number":
            return formatting.whole(value)
        return formatting.number(value, self.digits, self.scale)

    def alone(self, value: Cell) -> str:
        """Return a figure that stands by itself, with the trailing zeros that it would have in a column."""
        return self.show(value) if self is Style.PRECISE else self.for_column([value])(value)

    def for_column(self, cells: Iterable[Cell]) -> Callable[[Cell], str]:
        """Return a function that shows the cells of a column with the one precision that suits these `cells`."""
        if self in (Style.TEXT, Style.COUNT, Style.DURATION, Style.DATE):
            return self.show
        numbers = [number for number in map(_as_float, cells) if number is not None]
        rounding = column_rounding(numbers, min(self.digits, USUAL_DIGITS), self.digits, self.scale)

        def show(cell: Cell) -> str:
            number = _as_float(cell)
            figure = None if number is None else rounding.of(number)
            return self.show(cell) if figure is None else formatting.written(figure, keeps_zeros=True)

        return show


def _as_float(cell: Cell) -> float | None:
    """Return the number in a cell, or None if the precision of its column does not apply to it."""
    if isinstance(cell, Abridged):
        return None
    if isinstance(cell, float):
        return cell
    return float(cell) if isinstance(cell, int) and abs(cell) < 2**53 else None


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


@dataclass(frozen=True)
class KeyFigure:
    """One of the few large figures that stand under the verdict."""

    label: str
    value: Cell
    """A number, or words in its place, such as "No tests"."""
    unit: str = ""
    style: Style = Style.NUMBER
    help: str = ""
    key: str = ""
    """The key of the measure that it shows. The uncertainty tool finds its band by this."""
    band: tuple[float | None, float | None] | None = None
    """The 5th and 95th percentiles over the draws, in the unit of the value."""

    @property
    def text(self) -> str:
        """The value with its unit."""
        unit = self.unit if isinstance(self.value, int | float) else ""
        return f"{self.style.alone(self.value)} {unit}".strip()

    @property
    def full_text(self) -> str:
        """The value with all its digits, for a tooltip."""
        if not isinstance(self.value, float) or self.style is Style.DURATION:
            return self.text
        factor, unit = (100, "%") if self.style is Style.PERCENT else (1, self.unit)
        return f"{formatting.number(self.value * factor, 15)} {unit}".strip()

    @property
    def band_text(self) -> str:
        """The band as "9 to 31", or "" if there is none."""
        if not self.band:
            return ""
        low, high = self.band
        if low is None or math.isinf(low):
            return "no finite band"
        if high is None or math.isinf(high):
            return f"{self.band_end(low)} or more"
        if self.style is Style.DURATION:
            return formatting.duration_range(low, high, _DURATION_BAND_DIGITS, self._time_unit)
        return f"{self.band_end(low)} to {self.band_end(high)}"

    @property
    def band_aside(self) -> str:
        """The band in brackets after a space, or "" if there is none."""
        return f" ({self.band_text})" if self.band else ""

    def band_end(self, end: float | None) -> str:
        """Return one end of the band as text."""
        if end is None or not math.isfinite(end):
            return formatting.number(end)
        if self.style is Style.DURATION:
            return formatting.duration(end, _DURATION_BAND_DIGITS, self._time_unit)
        return self.style.show(rounded_band_end(end, self.band or (), self.style.scale, self.value))

    @property
    def _time_unit(self) -> formatting.TimeUnit | None:
        """The unit that a duration is shown in, which its band shares."""
        return formatting.time_unit(self.value) if isinstance(self.value, int | float) else None
