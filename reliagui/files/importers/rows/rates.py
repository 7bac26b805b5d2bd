"""Compares the columns of one row that give the same rate, such as an MTTF beside a failure rate."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from reliagui.core.formatting import plain
from reliagui.core.quantities import Quantity, Range, read_range, size_of
from reliagui.inputs.ranges import is_spread

OUTAGE_KEYS = ("failure", "repair", "forced_outage_rate")
_TOLERANCE = 0.005
"""How far two columns may differ beyond their written digits, as a share of their value."""


class WrittenValue(NamedTuple):
    """A rate, a mean time or a fraction, as one cell gives it."""

    heading: str
    quantity: Quantity
    stored: object
    """As it goes into the case."""

    @property
    def is_range(self) -> bool:
        return is_spread(self.stored)

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest `rate` that lie in its range, or that would be written with its digits."""
        amount = self.quantity.amount
        half = Decimal(5).scaleb(int(amount.as_tuple().exponent) - 1) if amount else 0
        spread = read_range(self.stored) if self.is_range else Range(amount - half, amount + half, self.quantity.unit)
        low, high = (float(end) * float(size_of(spread.unit)) for end in (spread.low, spread.high))
        return (1 / high, 1 / low) if self.quantity.dimension == "time" and amount else (low, high)

    @property
    def rate(self) -> float:
        """Per hour for a rate or a mean time, and else the fraction itself."""
        value = self.quantity.value
        return 1 / value if self.quantity.dimension == "time" and value else value

    def __str__(self) -> str:
        return f'{self.stored if self.is_range else plain(float(self.quantity.amount))} in "{self.heading}"'


def overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return a[0] <= b[1] * (1 + _TOLERANCE) and b[0] <= a[1] * (1 + _TOLERANCE)


def most_exact(
    entries: list[WrittenValue], complain: Callable[[str], None], repair: WrittenValue | None = None
) -> WrittenValue | None:
    """Return the value that is written most exactly, or None after a complaint if two values disagree.

    An MTBF that includes the `repair` time agrees with its MTTF. A range is preferred to a value inside it.
    """
    if not entries:
        return None
    entries = sorted(entries, key=lambda e: ("mtbf" in e.heading.lower(), (e.span[1] - e.span[0]) / (e.rate or 1)))
    best = entries[0]
    for other in entries[1:]:
        cycle = (
            (1 / (1 / rate + 1 / repair.rate) if rate else 0 for rate in best.span)
            if repair and repair.rate
            else best.span
        )
        low, high = cycle
        if not overlap(best.span, other.span) and not overlap((low, high), other.span):
            complain(f"{best} contradicts {other}")
            return None
    return next((entry for entry in entries if entry.is_range), best)
