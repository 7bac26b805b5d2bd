"""Failure, repair and forced outage rate: any two give the third, and columns that repeat one must agree."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from reliagui.core.formatting import percent, plain
from reliagui.core.quantities import Quantity, Range, read_range, size_of
from reliagui.inputs.ranges import is_spread

_SLACK = 0.005


class Entry(NamedTuple):
    heading: str
    quantity: Quantity
    stored: object

    @property
    def is_range(self) -> bool:
        return is_spread(self.stored)

    @property
    def span(self) -> tuple[float, float]:
        """The rates or fractions that lie in its range, or that would be written with these digits."""
        amount = self.quantity.amount
        half = Decimal(5).scaleb(int(amount.as_tuple().exponent) - 1) if amount else 0
        spread = read_range(self.stored) if self.is_range else Range(amount - half, amount + half, self.quantity.unit)
        low, high = (float(end) * float(size_of(spread.unit)) for end in (spread.low, spread.high))
        return (1 / high, 1 / low) if self.quantity.dimension == "time" and amount else (low, high)

    @property
    def rate(self) -> float:
        value = self.quantity.value
        return 1 / value if self.quantity.dimension == "time" and value else value

    def __str__(self) -> str:
        return f'{self.stored if self.is_range else plain(float(self.quantity.amount))} in "{self.heading}"'


def _overlap(a: tuple[float, float], b: tuple[float, float]) -> bool:
    return a[0] <= b[1] * (1 + _SLACK) and b[0] <= a[1] * (1 + _SLACK)


def most_exact(entries: list[Entry], complain: Callable[[str], None], repair: Entry | None = None) -> Entry | None:
    """An MTBF that also counts the repair time agrees with its MTTF. A range says more than a value inside it."""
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
        if not _overlap(best.span, other.span) and not _overlap((low, high), other.span):
            complain(f"{best} contradicts {other}")
            return None
    return next((entry for entry in entries if entry.is_range), best)


def outage_keys(
    failure: Entry | None, repair: Entry | None, share: Entry | None, complain: Callable[[str], None]
) -> dict[str, object]:
    """The keys of a machine. A failure of 0 says that it never fails."""
    # Lists put a mean time of 0 where they have none.
    failure, repair = (
        None if entry and entry.quantity.dimension == "time" and not entry.quantity.amount else entry
        for entry in (failure, repair)
    )
    if share and share.quantity.amount:
        failure, repair = (
            entry if entry and (entry.rate or entry.quantity.unit) else None for entry in (failure, repair)
        )
    if share and not share.quantity.amount and not (failure and failure.quantity.amount):
        return {"failure": 0, "repair": repair.stored if repair and repair.quantity.amount else 0}
    if failure and not failure.quantity.amount and not share:
        return {"failure": 0, "repair": repair.stored if repair and repair.quantity.amount else 0}
    if failure and repair and share and failure.rate > 0 and repair.rate > 0:
        (least, most), (slowest, fastest) = failure.span, repair.span
        if not _overlap((least / (least + fastest), most / (most + slowest)), share.span):
            implied = percent(failure.rate / (failure.rate + repair.rate))
            complain(f"{share} contradicts {failure} and {repair}, which give {implied}")
            return {"repair": repair.stored}
    if failure and share and not failure.rate:
        complain(f"{share} contradicts {failure}")
        return {}
    if failure and share and share.is_range and failure.rate > 0:
        return _with_range_of_share(failure, repair, share, complain)
    if failure and share and not repair and failure.rate > 0 and 0 < share.rate < 1:
        hours = share.rate / (1 - share.rate) / failure.rate
        return {"failure": failure.stored, "repair": f"{plain(hours, 15)} h" if math.isfinite(hours) else ""}
    keys = {"failure": failure} if failure else {"forced_outage_rate": share}
    return {key: entry.stored for key, entry in {**keys, "repair": repair}.items() if entry}


def _with_range_of_share(
    failure: Entry, repair: Entry | None, share: Entry, complain: Callable[[str], None]
) -> dict[str, object]:
    """Two keys that keep the spread of the forced outage rate."""
    if repair and (failure.is_range or repair.is_range):
        return {"failure": failure.stored, "repair": repair.stored}
    if repair:
        return {"forced_outage_rate": share.stored, "repair": repair.stored}
    if failure.is_range:
        complain(f"{share} and {failure} are both ranges, which leaves that of the repair time open")
        return {}
    # The odds of a logit-normal share are lognormal, so this range is exact.
    low, high = (plain(end / (1 - end) / failure.rate, 15) for end in share.span)
    return {"failure": failure.stored, "repair": f"{low} to {high} h"}
