"""The loss-of-load indices of a system, from the capacity table of each period.

The definitions are those of Billinton and Allan, Reliability Evaluation of Power Systems, 2nd edition, chapters 2
and 3. Each index is a sum over the whole length of the load, and a mean over the levels of the load forecast.

A *step* is one interval of the load, such as an hour. A *period* is a set of steps in which the plant is the same, such
as all those with the same machines on overhaul. `system.periods` has a pair (configuration, indices of its steps) for
each. A *level* of the forecast is the whole load times one factor, and has a probability.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from reliagui.solvers.adequacy.capacity_table import CapacityTable
from reliagui.solvers.adequacy.risk_curve import RiskCurve
from reliagui.solvers.adequacy.system import LoadDuration, PowerSystem
from reliagui.solvers.arrays import Flags, Floats


class LoadIndices:
    """Each index is computed when it is first read."""

    def __init__(self, system: PowerSystem, tables: Sequence[CapacityTable]) -> None:
        """`tables` are by period."""
        self._system, self._load, self._tables = system, system.load, tables

    @cached_property
    def lolp_by_step(self) -> Floats:
        return np.minimum(self._mean_over_forecast(self._lolp), 1)

    @cached_property
    def shortfall_by_step(self) -> Floats:
        """The expected MW not served."""
        return self._mean_over_forecast(lambda loads: self._by_step(CapacityTable.shortfall, loads))

    @cached_property
    def lolp(self) -> float:
        """The loss of load probability: the fraction of the time in which the load is above the capacity."""
        return float(self.lolp_by_step.mean())

    @cached_property
    def supply_probability(self) -> float:
        """1 − LOLP. It is summed directly, so that it keeps its relative precision when it is tiny."""
        return float(self._mean_over_forecast(self._supply_probability).mean())

    @property
    def lole_h(self) -> float:
        """The loss of load expectation."""
        return self.lolp * self._load.hours

    @cached_property
    def eens_mwh(self) -> float:
        """The expected energy not served."""
        return float(self.shortfall_by_step.mean()) * self._load.hours

    @cached_property
    def lole_d(self) -> float:
        """LOLE on daily peaks: the sum of each day's highest LOLP."""
        return float(self._mean_over_forecast(lambda loads: self._load.daily_highest(self._lolp(loads))).sum())

    @cached_property
    def lolf(self) -> float:
        """The loss of load frequency, as the expected number of losses.

        It is Σ F(load)·Δt + Σ max(0, LOLP − LOLP of the step before), where F is the cumulative frequency. The first
        sum counts the capacity falling below the load. The second counts a load that rises, or an overhaul that starts.
        """
        return float(self._mean_over_forecast(self._losses_by_step).sum())

    @cached_property
    def risk_curve(self) -> RiskCurve:
        """How the indices change with the load, or with firm capacity."""
        return RiskCurve(list(zip(self._tables, self._system.load_durations, strict=True)))

    def risk_curve_in(self, is_chosen: Flags, added_mw: float = 0.0) -> RiskCurve:
        """Return the risk curve of the chosen steps alone, with `added_mw` more load in each."""
        loads = self._system.load_durations_of([steps[is_chosen[steps]] for _, steps in self._system.periods])
        pairs = zip(self._tables, loads, strict=True)
        return RiskCurve([(table, LoadDuration(mw + added_mw, hours)) for table, (mw, hours) in pairs if len(mw)])

    def lolp_if_changed(self, scale: float, added_mw: float) -> Floats:
        """Return the LOLP of each step when its load is multiplied by `scale` and then raised by `added_mw`."""
        return self._mean_over_forecast(lambda loads: self._lolp(loads * scale + added_mw))

    def _mean_over_forecast(self, figure: Callable[[Floats], Floats]) -> Floats:
        """Return the mean of `figure(loads)` over the levels of the load forecast. `loads` is the MW of every step."""
        return np.asarray(sum(probability * figure(loads) for loads, probability in self._system.scaled_loads()))

    def _by_step(self, read: Callable[[CapacityTable, Floats], Floats], loads: Floats) -> Floats:
        """Return `read(table, load)` for each step, with the table of that step's period."""
        values = np.empty(len(loads))
        for table, (_, steps) in zip(self._tables, self._system.periods, strict=True):
            values[steps] = read(table, loads[steps])
        return values

    def _lolp(self, loads: Floats) -> Floats:
        return self._by_step(CapacityTable.loss_probability, loads)

    def _supply_probability(self, loads: Floats) -> Floats:
        return self._by_step(CapacityTable.supply_probability, loads)

    def _losses_by_step(self, loads: Floats) -> Floats:
        """Return the expected number of losses that begin in each step. The step before the first is the last."""
        lolp = self._lolp(loads)
        rises = lolp - np.roll(lolp, 1)
        if lolp.max() >= 0.5:
            # Where a loss is likely, the difference keeps its digits only if it is taken from 1 − LOLP.
            supplied = self._supply_probability(loads)
            rises = np.where(lolp < 0.5, rises, np.roll(supplied, 1) - supplied)
        falls = self._by_step(CapacityTable.loss_frequency, loads)
        return np.asarray(falls * self._load.step_h + np.maximum(rises, 0))
