"""The badly cleared faults of many lines at many test intervals.

Each line is the test-interval model, extended and on a calendar. A fault is badly cleared if it is left to the back-up,
or if both protections miss it. Every result here is per line and year, with those two kinds along its last axis.
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.inputs.schema import validated
from reliagui.solvers.arrays import Floats
from reliagui.studies.protection.test_interval.inputs import IntervalStudy
from reliagui.studies.protection.test_interval.model import PARAMETER_PLACES, LineModel, parameters_of
from reliagui.studies.protection.test_plan.inputs import (
    PROTECTION_KEYS,
    SIDES,
    FleetCommonCause,
    Line,
    PlanStudy,
    Relay,
)

_BATCH = 32
"""The number of lines that are solved together. Their matrices fit the processor's cache."""

LineInputs = Mapping[tuple[str, ...], Any]
"""Inputs of a line by their place in a test-interval study. Each is a float, or an array with one for each line."""


class _LineKey(NamedTuple):
    """All that a line's faults depend on, apart from the common causes. Lines with equal keys are solved once."""

    line_faults: float
    primary: Relay
    backup: Relay
    intervals: tuple[float, ...]
    """In hours, rising."""


class FleetFaults:
    """Solves the rows of a plan's register, with the fleet's common causes or without any."""

    def __init__(self, study: PlanStudy, common_causes: bool = True) -> None:
        self._study = study
        self._common_cause = study.common_cause if common_causes else FleetCommonCause()

    def at_allowed_intervals(self) -> Floats:
        """Return the faults of every row at each of the study's intervals, shape (rows, intervals, 2)."""
        rising = self._study.intervals[::-1]
        return self._solved([self._key(line, rising) for line in self._study.lines])[:, ::-1]

    def at(self, rows: Sequence[int], intervals: Sequence[float]) -> Floats:
        """Return the faults of some rows, each at an interval of its own, shape (rows, 2)."""
        pairs = zip(rows, intervals, strict=True)
        return self._solved([self._key(self._study.lines[row], (hours,)) for row, hours in pairs])[:, 0]

    def _key(self, line: Line, intervals: tuple[float, ...]) -> _LineKey:
        return _LineKey(line.line_faults, *self._study.relays_of(line), intervals)

    def _solved(self, keys: Sequence[_LineKey]) -> Floats:
        """Return the faults for each key, shape (keys, intervals, 2). Equal keys are solved once."""
        distinct = tuple(dict.fromkeys(keys))
        positions = {key: position for position, key in enumerate(distinct)}
        figures = []
        for start in range(0, len(distinct), _BATCH):
            checkpoint("Solving the lines", start / len(distinct))
            figures.append(solve_batch(distinct[start : start + _BATCH], self._common_cause))
        return np.concatenate(figures)[[positions[key] for key in keys]]


@lru_cache(maxsize=1024)
def solve_batch(lines: tuple[_LineKey, ...], common_cause: FleetCommonCause) -> Floats:
    """Return the faults of some lines at their intervals, shape (lines, intervals, 2).

    The result is cached, so that a new budget or weight solves no line again, and an edited line only its own batch.
    """
    inputs: dict[tuple[str, ...], Any] = {("line_faults",): [line.line_faults for line in lines]}
    inputs |= {("common_cause", key): rate for key, rate in common_cause}
    for side in SIDES:
        inputs |= {(side, key): [getattr(getattr(line, side), key) for line in lines] for key in PROTECTION_KEYS}
    return faults_of_lines(inputs, np.array([line.intervals for line in lines]))


def faults_of_lines(inputs: LineInputs, intervals: Floats) -> Floats:
    """Return the faults of many lines, or of one line in many draws, shape (lines, k, 2).

    `intervals` has k rising intervals for each line, shape (lines, k). What `inputs` leaves out has its default value.
    """
    defaults = _default_parameters()
    parameters = {
        symbol: np.full(len(intervals), inputs.get(place, defaults[symbol]), float)
        for symbol, place in PARAMETER_PLACES.items()
    }
    return LineModel(parameters, calendar=True, extended=True).badly_cleared_per_year(intervals.T).swapaxes(0, 1)


@cache
def _default_parameters() -> dict[str, float]:
    """Return the published base case, from which a plan takes the times of line repair, clearing and switching."""
    return parameters_of(validated(IntervalStudy, {"name": "line"}))
