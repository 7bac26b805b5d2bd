"""A repaired scheme in the long run: how much of the time it is out, how often, and for how long."""

from functools import cached_property

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import chances_of
from reliagui.solvers.logic.system import System
from reliagui.studies.logic.focus import Instant


class LongRun(Instant):
    def __init__(self, system: System, has_negation: bool = False) -> None:
        """The laws of `system` do not change with time."""
        self.with_flows = chances_of(system.laws, np.zeros(1), rows=3)
        super().__init__(system.diagram, self.with_flows[:2, :, 0])
        self._has_negation = has_negation

    @cached_property
    def outages_per_yr(self) -> float | None:
        """None where a repair can also begin an outage, or a common cause takes more failures than a member has."""
        if self._has_negation or np.any(self.with_flows[2] < 0):
            return None
        return float(self.diagram.evaluate(self.with_flows)[2, 0, 0]) * HOURS_PER_YEAR

    @cached_property
    def out_for_good(self) -> float:
        """The part of the unavailability that no repair ends, because parts with a fixed probability cause it."""
        return float(self.diagram.evaluate(self._all_repaired[:, :, None])[0, 0, 0])

    @cached_property
    def outage_h(self) -> float | None:
        """The mean length of the outages that repairs end."""
        if not self.outages_per_yr:
            return None
        return self.diagram.difference(self.chances, self._all_repaired) * HOURS_PER_YEAR / self.outages_per_yr

    @property
    def _all_repaired(self) -> Floats:
        return np.where(self.with_flows[2, :, 0] > 0, [[0.0], [1.0]], self.chances)
