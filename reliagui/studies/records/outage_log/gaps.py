"""Stretches of a log without any event, which are too long to be chance and so may be missing data.

A quiet stretch is any time between events. A gap is a quiet stretch that the test in `_gaps_of` finds too long. Times
are in seconds since 1970.

`record.history` cuts the log's period into spans in which the unit's state does not change. Its `edges` are the times
that bound them, so `edges[[0, -1]]` are the start and the end of the period, which are the same for every unit.
`record.rows` has an entry for each event of the unit. Laplace's statistic tests for a trend in the failure rate, which
is reported if its size is above `TREND_LIMIT`.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from reliagui.core.dates import EPOCH
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.statistics.unit_history import UnitState
from reliagui.studies.records.outage_log.indices import TREND_LIMIT, laplace_statistic
from reliagui.studies.records.outage_log.unit_record import UnitRecord

_DAY_S, _YEAR_S = 86_400, 365 * 86_400
_SHORTEST_S = 90 * _DAY_S
_SIGNIFICANCE = 0.02
_USUAL_EVENTS = 5
"""The whole period is a gap of a unit without events, if the median unit has this many events plus ln(units).

With a Poisson count, the chance that any of the units has no event is then below exp(−5).
"""


class Gap(NamedTuple):
    unit: str | None
    """The unit that has no event in this time, or None for a gap of the whole log."""
    start_s: int
    end_s: int

    @property
    def hours(self) -> float:
        return (self.end_s - self.start_s) / 3600

    @property
    def moments(self) -> tuple[datetime, datetime]:
        return EPOCH + timedelta(seconds=self.start_s), EPOCH + timedelta(seconds=self.end_s)


def gaps_in(records: Mapping[str, UnitRecord]) -> list[Gap]:
    """Return the gaps of the whole log, and then the further gaps of single units."""
    log_gaps = _gaps_of(None, list(records.values()), [], _SIGNIFICANCE)
    if len(records) == 1:
        return log_gaps
    gaps, median_events = list(log_gaps), median(len(record.rows) for record in records.values())
    for name, record in records.items():
        checkpoint()
        first, last = record.history.edges[[0, -1]].tolist()
        if record.rows:
            gaps += _gaps_of(name, [record], log_gaps, _SIGNIFICANCE / len(records))
        elif median_events >= _USUAL_EVENTS + math.log(len(records)) and last - first >= _SHORTEST_S:
            gaps.append(Gap(name, first, last))
    return gaps


def trend_outside(gaps: Sequence[Gap], records: Sequence[UnitRecord]) -> float | None:
    """Return Laplace's statistic of these units together, when the time in their gaps is not counted as service."""
    shares = np.concatenate([_age_shares(record, gaps) for record in records])
    return laplace_statistic(float(shares.sum()), len(shares))


def hours_in_gaps(gaps: Sequence[Gap], record: UnitRecord) -> float:
    return float(_seconds_in_gaps(gaps, record, record.history.edges[-1:])[0]) / 3600


def _gaps_of(
    unit: str | None, records: Sequence[UnitRecord], known_gaps: Sequence[Gap], significance: float
) -> list[Gap]:
    """Return the gaps in the events of these `records`, labelled with `unit`. Time in `known_gaps` does not count.

    The quiet stretches are tested from the longest down, and each gap that is found is left out of the next test. If n
    events fall at random in a time T, a given one of the n + 1 quiet stretches is longer than g with the probability (1
    − g/T)^n. That is multiplied by the number of like stretches: 2 at the ends of the log, and n − 1 inside it. A
    stretch at an end is also a gap if a trend would be reported only because of it.
    """
    starts, ends = _quiet_stretches(records)
    events, lengths = len(starts) - 1, ends - starts
    for gap in known_gaps:
        lengths = lengths - np.maximum(0, np.minimum(ends, gap.end_s) - np.maximum(starts, gap.start_s))
    shortest = min(_SHORTEST_S, (ends[-1] - starts[0]) / 4)
    order, quiet_s = np.argsort(-lengths, kind="stable").tolist(), int(lengths.sum())
    found: list[Gap] = []
    for position, next_longest in pairwise(order):
        length = int(lengths[position])
        # A plant with a quiet season has a long stretch every year, and none of them stands out.
        if length < shortest or (length < _YEAR_S and length < 2 * lengths[next_longest]):
            break
        gap, touches_log_end = Gap(unit, int(starts[position]), int(ends[position])), position in (0, events)
        chance = (1 - length / quiet_s) ** events * (2 if touches_log_end else events - 1)
        is_unlikely = events > 2 and chance < significance
        if is_unlikely or (touches_log_end and _explains_trend(gap, [*known_gaps, *found], records)):
            found.append(gap)
            quiet_s -= length
    return sorted(found, key=lambda gap: gap.start_s)


def _explains_trend(gap: Gap, known_gaps: Sequence[Gap], records: Sequence[UnitRecord]) -> bool:
    """Return whether the trend is significant as it stands, but not when this gap is left out too."""
    before, after = (abs(trend_outside(gaps, records) or 0) for gaps in (known_gaps, [*known_gaps, gap]))
    return before > TREND_LIMIT >= after


def _quiet_stretches(records: Sequence[UnitRecord]) -> tuple[Integers, Integers]:
    """Return the starts and the ends of the stretches before, between and after the events of these units."""
    first, last = records[0].history.edges[[0, -1]]
    starts = np.concatenate([record.events.starts for record in records])
    ends = np.concatenate([record.events.ends for record in records])
    inside = np.flatnonzero((ends >= first) & (starts < last))
    inside = inside[starts[inside].argsort()]
    quiet_from = np.maximum.accumulate(np.append(first, np.minimum(ends[inside], last)))
    quiet_until = np.append(np.maximum(starts[inside], first), last)
    is_kept = quiet_until > quiet_from
    is_kept[[0, -1]] = True  # `_gaps_of` takes these two as the ends of the log, so they stay even if empty.
    return quiet_from[is_kept], quiet_until[is_kept]


def _age_shares(record: UnitRecord, gaps: Sequence[Gap]) -> Floats:
    """Return the service age at each forced outage, as a share of all the unit's service outside the gaps."""
    history = record.history
    service = np.append(0, np.cumsum(history.seconds * (history.states == UnitState.SERVICE)))
    ages = service - _seconds_in_gaps(gaps, record, history.edges)
    # `ages` is by edge: `ages[:-1]` is the age at the start of each span, and `ages[-1]` is the whole service.
    return np.asarray(ages[:-1][history.entries(UnitState.FORCED)] / ages[-1]) if ages[-1] > 0 else np.zeros(0)


def _seconds_in_gaps(gaps: Sequence[Gap], record: UnitRecord, until: Integers) -> Integers:
    """Return the time in the unit's gaps before each moment. A gap of one unit may include one of the whole log."""
    seconds, reached = np.zeros(len(until), np.int64), int(record.history.edges[0])
    for start, end in sorted((gap.start_s, gap.end_s) for gap in gaps if gap.unit in (None, record.unit.name)):
        if end > (start := max(start, reached)):
            seconds += np.clip(until - start, 0, end - start)
            reached = end
    return seconds
