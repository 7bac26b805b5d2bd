"""The figures of a Markov model, for one set of rates or for many draws of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Flags, Floats
from reliagui.solvers.markov import transient
from reliagui.solvers.markov.chain import Chain


@dataclass(frozen=True, eq=False)
class MarkovModel:
    """A chain with its initial state, its failed states and the mission time in hours.

    If the chain has an axis of draws, so has each figure. The shapes below write that axis as `…`. The figures over
    time raise TooLarge for a chain that is both large and stiff.
    """

    chain: Chain
    start: int
    failed: Flags
    mission_time: float

    @cached_property
    def probabilities(self) -> Floats:
        """The long-run probability of each state, shape (…, states)."""
        return self.chain.long_run(self.start)

    @property
    def long_run_unavailability(self) -> Floats:
        return self._probability_of_failed(self.probabilities)

    @property
    def mttf_h(self) -> Floats:
        return np.asarray(self.chain.mean_time_to(self.failed, self.start))

    @property
    def failures_per_yr(self) -> Floats:
        """The long-run frequency of going from a working state to a failed one."""
        return self.chain.frequency_into(self.failed, self.probabilities) * HOURS_PER_YEAR

    @cached_property
    def mission_shares(self) -> Floats:
        """The share of the mission that is spent in each state, shape (…, states)."""
        return transient.mean_over(self.chain, self.start, self.mission_time).clip(max=1)

    @property
    def mean_unavailability(self) -> Floats:
        return self._probability_of_failed(self.mission_shares)

    def failed_at(self, steps: int) -> Floats:
        """Return the unavailability and the availability at equal steps over the mission, shape (…, steps + 1, 2)."""
        return self._over_time(self.chain, steps)

    def failed_by(self, steps: int) -> Floats:
        """Return the unreliability and the reliability at equal steps over the mission, shape (…, steps + 1, 2)."""
        return self._over_time(self.chain.stopped_at(self.failed), steps)

    def _over_time(self, chain: Chain, steps: int) -> Floats:
        if not self.failed.any():
            return np.tile([0.0, 1.0], (*chain.rates.shape[:-1], steps + 1, 1))
        pairs = transient.over_time(chain, self.start, self.mission_time, steps, self._failed_and_working)
        return _with_exact_complements(pairs)

    def _probability_of_failed(self, probabilities: Floats) -> Floats:
        return _with_exact_complements(probabilities @ self._failed_and_working)[..., 0]

    @property
    def _failed_and_working(self) -> Floats:
        return np.column_stack([self.failed, ~self.failed]).astype(float)


def _with_exact_complements(pairs: Floats) -> Floats:
    """Return pairs of a probability and its complement, shape (…, 2), with the larger set to 1 minus the smaller.

    The smaller one has full relative accuracy. Without this, rounding would show a certainty as 0.999 999 999 999 98.
    """
    others = pairs[..., ::-1]
    return np.where(pairs > others, 1 - others, pairs)
