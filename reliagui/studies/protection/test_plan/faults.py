"""The badly cleared faults of many lines at many intervals: the test-interval model, calendar and extended."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.schema import validated
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.transient import propagator
from reliagui.studies.protection.test_interval.inputs import MY_LINE, IntervalStudy, Protection
from reliagui.studies.protection.test_interval.model import BADLY_CLEARED, Model, on_calendar
from reliagui.studies.protection.test_plan.inputs import PROTECTION_KEYS, FleetCommonCause, Line, PlanStudy, Relay

_BATCH = 32
"""Lines that are solved together. Their matrices fit the processor's cache."""


class _Likeness(NamedTuple):
    """All that a line's faults depend on. Its name, importance and dates are no part of it."""

    line_faults: float
    primary: Relay
    backup: Relay
    intervals: tuple[float, ...]


class FaultModel:
    """Its figures are per year, and their last axis holds the faults left to the back-up and those that both miss."""

    def __init__(self, study: PlanStudy, common_causes: bool = True) -> None:
        self._study = study
        self._common_cause = study.common_cause if common_causes else FleetCommonCause()

    def on_offer(self) -> Floats:
        """By row, and by interval on offer."""
        rising = self._study.intervals[::-1]
        return self._solved([self._likeness(line, rising) for line in self._study.lines])[:, ::-1]

    def at(self, rows: Sequence[int], intervals: Sequence[float]) -> Floats:
        """Each of some rows at an interval of its own."""
        pairs = zip(rows, intervals, strict=True)
        return self._solved([self._likeness(self._study.lines[row], (hours,)) for row, hours in pairs])[:, 0]

    def _likeness(self, line: Line, intervals: tuple[float, ...]) -> _Likeness:
        return _Likeness(line.line_faults, *self._study.relays_of(line), intervals)

    def _solved(self, likenesses: Sequence[_Likeness]) -> Floats:
        numbers: dict[_Likeness, int] = {}
        order = [numbers.setdefault(likeness, len(numbers)) for likeness in likenesses]
        distinct, figures = tuple(numbers), []
        for start in range(0, len(distinct), _BATCH):
            checkpoint("Solving the lines", start / len(distinct))
            figures.append(solve_batch(distinct[start : start + _BATCH], self._common_cause))
        return np.concatenate(figures)[order]


@lru_cache(maxsize=1024)
def solve_batch(lines: tuple[_Likeness, ...], common_cause: FleetCommonCause) -> Floats:
    """Remembered, so that a new budget or weight solves no line again, and an edited line only its own batch."""
    base = _usual_line()
    matrices = []
    for line in lines:
        sides = {"primary": _as(base.primary, line.primary), "backup": _as(base.backup, line.backup)}
        single = base.model_copy(update={"line_faults": line.line_faults, "common_cause": common_cause, **sides})
        matrices.append(Model(single, calendar=True, extended=True).matrices)
    return _faults(np.array(matrices)[:, 0], matrices[0][1:], np.array([line.intervals for line in lines]))


def faults_in_draws(line_faults: Floats, sides: Sequence[Any], common_cause: Any, hours: Floats) -> Floats:
    """Of one line, by draw. The relays of `sides` and the common causes hold arrays of draws."""
    base = _usual_line()
    drawn = {"primary": _as(base.primary, sides[0]), "backup": _as(base.backup, sides[1])}
    model = Model(base, calendar=True, extended=True)
    events = model.events_of(
        base.model_copy(update={"line_faults": line_faults, "common_cause": common_cause, **drawn})
    )
    return _faults(events, model.matrices[1:], hours[:, None])[:, 0]


@cache
def _usual_line() -> IntervalStudy:
    return validated(IntervalStudy, {"name": "line", **MY_LINE})


def _as(protection: Protection, relay: Relay) -> Protection:
    return protection.model_copy(update={key: getattr(relay, key) for key in PROTECTION_KEYS})


def _faults(events: Floats, tests: Floats, intervals: Floats) -> Floats:
    """`intervals` has a rising row for each line, and with several columns the rows are alike.

    Each half interval is the one before and a gap. With A(t) = exp(Q·t) and its integral S(t), A(s + g) = A(s)·A(g)
    and S(s + g) = S(s) + A(s)·S(g), so only the distinct gaps, two for the usual intervals, need an exponential.
    """
    halves = intervals / 2
    gaps, gap_of = np.unique(np.diff(halves, prepend=0), axis=1, return_inverse=True)
    gap_ahead, gap_average = propagator(events[:, None], gaps)
    gap_integral = gap_average * gaps[..., None, None]
    first, *later = gap_of.ravel()
    ahead, integral = [gap_ahead[:, first]], [gap_integral[:, first]]
    for gap in later:
        integral.append(integral[-1] + ahead[-1] @ gap_integral[:, gap])
        ahead.append(ahead[-1] @ gap_ahead[:, gap])
    states, _ = on_calendar(tests, np.stack(ahead, axis=1), np.stack(integral, axis=1) / halves[..., None, None])
    return np.asarray(states @ events[..., BADLY_CLEARED] * HOURS_PER_YEAR)
