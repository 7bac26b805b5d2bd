from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from reliagui.core.formatting import counted, listed, number
from reliagui.core.problems import TooLarge, quoted
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.inputs.plausible import FAILURES
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov import transient
from reliagui.solvers.markov.chain import Chain
from reliagui.studies.base import Result
from reliagui.studies.markov.expressions import Amount
from reliagui.studies.markov.inputs import Markov

TIME_STEPS = 200


def settled(pairs: Floats) -> Floats:
    """Chances and their complements. The smaller is right in its own digits, so the larger is 1 less that one.

    Otherwise rounding would show what is certain as 0.999 999 999 999 98.
    """
    others = pairs[..., ::-1]
    return np.where(pairs > others, 1 - others, pairs)


class MarkovResult(Result[Markov]):
    keys = (
        "long_run",
        "long_run_unavailability",
        "mttf_h",
        "unavailability",
        "unreliability",
        "time_in_state_h",
        "mean_unavailability",
        "failures_per_yr",
    )

    def __init__(self, study: Markov) -> None:
        super().__init__(study)
        self.names = [state.name for state in study.states]
        index = {name: position for position, name in enumerate(self.names)}
        self.start = index[study.initial]
        self.failed = np.array([state.failed for state in study.states])
        amounts = [rate for rate in study.rates if isinstance(rate, Amount)]
        self.rates = [amount.value for amount in amounts]
        self.ends = [(index[transition.source], index[transition.target]) for transition in study.transitions]
        self.chain = Chain.of(len(index), [a for a, _ in self.ends], [b for _, b in self.ends], self.rates)

        if loops := [quoted(t.source) for t in study.transitions if t.source == t.target]:
            self.warnings.append(f"A transition from a state to itself has no effect: {listed(loops)}.")
        pairs = zip(study.transitions, amounts, strict=True)
        if timed := [f"{quoted(t.source)} → {quoted(t.target)}" for t, amount in pairs if amount.hours > 0]:
            self.warnings.append(
                f"In {counted(len(timed), 'transition')} the rate is a time, taken as so many per hour: "
                f"{listed(timed, 3)}. For a mean time, write 1 / time."
            )
        if hasty := self._hasty_failures(amounts):
            self.warnings.append(
                f"The initial state is left more than three times a day by {listed(hasty, 3)}. "
                "A number without a unit counts per hour: check the value and its unit."
            )

    def _hasty_failures(self, amounts: list[Amount]) -> list[str]:
        """Other fast transitions are repairs and switching, or have a unit that shows that they are meant."""
        return [
            f"{quoted(self.names[source])} → {quoted(self.names[target])} ({number(amount.value)} /h)"
            for (source, target), amount in zip(self.ends, amounts, strict=True)
            if source == self.start != target and not self.failed[source] and amount.value and amount.hours <= 0
            if (self.failed[target] or not amount.hours) and FAILURES.doubt(1 / amount.value)
        ]

    @cached_property
    def long_run(self) -> dict[str, float]:
        return dict(zip(self.names, self.probabilities.tolist(), strict=True))

    @property
    def long_run_unavailability(self) -> float:
        return self._failed_share(self.probabilities)

    @cached_property
    def mttf_h(self) -> float:
        """Infinite when there is any chance of never failing."""
        return float(self.chain.mean_time_to(self.failed, self.start))

    @property
    def unavailability(self) -> float | None:
        """The probability of being in a failed state at the mission time."""
        return None if self.failed_at is None else float(self.failed_at[-1, 0])

    @property
    def unreliability(self) -> float | None:
        """The probability of having been in one by then."""
        return None if self.failed_by is None else float(self.failed_by[-1, 0])

    @property
    def time_in_state_h(self) -> dict[str, float] | None:
        """Over the mission."""
        if self.mission_shares is None:
            return None
        return dict(zip(self.names, (self.mission_shares * self.study.mission_time).tolist(), strict=True))

    @property
    def mean_unavailability(self) -> float | None:
        """The share of the mission that is spent in failed states."""
        return None if self.mission_shares is None else self._failed_share(self.mission_shares)

    @property
    def failures_per_yr(self) -> float:
        """The long-run flow from working into failed states."""
        return float(self.failures_by_state.sum())

    @property
    def failures_by_state(self) -> Floats:
        """For each state, the long-run failures a year that begin by entering it."""
        chain = self.chain
        entering = ~self.failed[chain.sources] & self.failed[chain.targets]
        flows = self.probabilities[chain.sources[entering]] * chain.rates[entering] * HOURS_PER_YEAR
        return np.bincount(chain.targets[entering], flows, chain.size).astype(float)

    @cached_property
    def mission_shares(self) -> Floats | None:
        return self._within_limit(lambda: transient.mean_over(self.chain, self.start, self.study.mission_time))

    @cached_property
    def probabilities(self) -> Floats:
        return self.chain.long_run(self.start)

    @cached_property
    def failed_at(self) -> Floats | None:
        """For each time step, the probabilities of being failed and of not being failed."""
        return self._over_time(self.chain)

    @cached_property
    def failed_by(self) -> Floats | None:
        return self._over_time(self.chain.stopped_at(self.failed))

    def _over_time(self, chain: Chain) -> Floats | None:
        readings = np.column_stack([self.failed, ~self.failed]).astype(float)
        if not self.failed.any():
            return np.tile(readings[0], (TIME_STEPS + 1, 1))
        until = self.study.mission_time
        return self._within_limit(lambda: settled(transient.over_time(chain, self.start, until, TIME_STEPS, readings)))

    def _failed_share(self, shares: Floats) -> float:
        return float(settled(np.array([shares[self.failed].sum(), shares[~self.failed].sum()]))[0])

    def _within_limit(self, probabilities: Callable[[], Floats]) -> Floats | None:
        try:
            return probabilities().clip(max=1)
        except TooLarge as refusal:
            if str(refusal) not in self.warnings:
                self.warnings.append(str(refusal))
            return None
