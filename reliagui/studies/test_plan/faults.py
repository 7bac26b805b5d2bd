"""The badly cleared faults of many lines at many intervals: the test-interval model, calendar and extended."""

from collections.abc import Sequence

import numpy as np

from reliagui.inputs.schema import validated
from reliagui.progress import checkpoint
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.transient import propagator
from reliagui.studies.test_interval.inputs import MY_LINE, IntervalStudy, Protection
from reliagui.studies.test_interval.model import BADLY_CLEARED, Model, on_calendar
from reliagui.studies.test_plan.inputs import PROTECTION_KEYS, PlanStudy, Relay

_BATCH = 32
"""Lines that are solved together. Their matrices fit the processor's cache."""


class FaultModel:
    """Its figures are per year, and their last axis holds the faults left to the back-up and those that both miss."""

    def __init__(self, study: PlanStudy, common_causes: bool = True) -> None:
        self._study, self._common_causes = study, common_causes
        base = validated(IntervalStudy, {"name": "line", **MY_LINE})
        self._base = base.model_copy(update={"common_cause": study.common_cause})

    def on_offer(self) -> Floats:
        """By row, and by interval on offer."""
        rows = range(len(self._study.lines))
        rising = np.array(self._study.intervals[::-1])
        return self._solved(rows, np.tile(rising, (len(rows), 1)))[:, ::-1]

    def at(self, rows: Sequence[int], intervals: Sequence[float]) -> Floats:
        """Each of some rows at an interval of its own."""
        return self._solved(rows, np.array(intervals)[:, None])[:, 0]

    def _solved(self, rows: Sequence[int], intervals: Floats) -> Floats:
        """Rows that differ only in name, importance or dates are solved once."""
        lines = [self._study.lines[row] for row in rows]
        likenesses = [
            (line.line_faults, line.primary, line.backup, tuple(hours))
            for line, hours in zip(lines, intervals.tolist(), strict=True)
        ]
        distinct = {likeness: number for number, likeness in enumerate(dict.fromkeys(likenesses))}
        listed, figures = list(distinct), []
        for start in range(0, len(listed), _BATCH):
            checkpoint("Solving the lines", start / len(listed))
            batch = listed[start : start + _BATCH]
            matrices = np.array([self._model(*likeness[:3]).matrices for likeness in batch])
            figures.append(_faults(matrices[:, 0], matrices[0, 1:], np.array([likeness[3] for likeness in batch])))
        return np.concatenate(figures)[[distinct[likeness] for likeness in likenesses]]

    def _model(self, line_faults: float, primary: str, backup: str) -> Model:
        base, types = self._base, self._study.relay_types
        sides = {"primary": _as(base.primary, types[primary]), "backup": _as(base.backup, types[backup])}
        single = base.model_copy(update={"line_faults": line_faults, **sides})
        return Model(single, calendar=True, extended=True, common_causes=self._common_causes)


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
