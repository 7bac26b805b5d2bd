"""The results of a Markov model, with the names of its states."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliagui.core.problems import TooLarge
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.chain import Chain
from reliagui.studies.base import Result
from reliagui.studies.markov.cautions import doubtful_transitions
from reliagui.studies.markov.expressions import Amount
from reliagui.studies.markov.inputs import MarkovStudy
from reliagui.studies.markov.model import MarkovModel

TIME_STEPS = 200
"""The steps of the curves over the mission."""


class MarkovResult(Result[MarkovStudy]):
    """The solved case. States are numbered in the order of the table.

    A figure over time is None if the chain is too large and stiff for the transient solver. For each row of the table
    of transitions, `ends` has the numbers of its source and target, and `rates` has its rate per hour.
    """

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

    def __init__(self, study: MarkovStudy) -> None:
        super().__init__(study)
        self.names = [state.name for state in study.states]
        index = {name: position for position, name in enumerate(self.names)}
        self.start = index[study.initial]
        self.failed = np.array([state.failed for state in study.states])
        amounts = [rate for rate in study.rates if isinstance(rate, Amount)]
        self.rates = [amount.value for amount in amounts]
        self.ends = [(index[transition.source], index[transition.target]) for transition in study.transitions]
        self.model = self.model_with(self.rates)
        self.cautions = list(doubtful_transitions(study, amounts))
        self.warnings += [note.text for note in self.cautions]
        self.over_time_refusal = ""
        """Why a figure over time is missing, once one has been found to be past the solver's limit."""

    def model_with(self, rates: ArrayLike) -> MarkovModel:
        """Return the model at other rates per hour, shape (transitions,) or (draws, transitions)."""
        sources, targets = [source for source, _ in self.ends], [target for _, target in self.ends]
        chain = Chain.of(len(self.names), sources, targets, rates)
        return MarkovModel(chain, self.start, self.failed, self.study.mission_time)

    @cached_property
    def long_run(self) -> dict[str, float]:
        return dict(zip(self.names, self.model.probabilities.tolist(), strict=True))

    @property
    def long_run_unavailability(self) -> float:
        return float(self.model.long_run_unavailability)

    @cached_property
    def mttf_h(self) -> float:
        """The mean time to failure. It is infinite when there is any chance of never failing."""
        return float(self.model.mttf_h)

    @property
    def unavailability(self) -> float | None:
        """The probability of being in a failed state at the mission time."""
        return None if self.failed_at is None else float(self.failed_at[-1, 0])

    @property
    def unreliability(self) -> float | None:
        """The probability of having entered a failed state by the mission time."""
        return None if self.failed_by is None else float(self.failed_by[-1, 0])

    @property
    def time_in_state_h(self) -> dict[str, float] | None:
        """The expected hours of the mission in each state."""
        if self.mission_shares is None:
            return None
        return dict(zip(self.names, (self.mission_shares * self.study.mission_time).tolist(), strict=True))

    @property
    def mean_unavailability(self) -> float | None:
        """The share of the mission that is spent in failed states."""
        return None if self.mission_shares is None else float(self.model.mean_unavailability)

    @property
    def failures_per_yr(self) -> float:
        return float(self.model.failures_per_yr)

    @property
    def failures_by_state(self) -> Floats:
        """For each state, the long-run failures a year that begin by entering it."""
        chain = self.model.chain
        entering = ~self.failed[chain.sources] & self.failed[chain.targets]
        flows = self.model.probabilities[chain.sources[entering]] * chain.rates[entering] * HOURS_PER_YEAR
        return np.bincount(chain.targets[entering], flows, chain.size).astype(float)

    @cached_property
    def mission_shares(self) -> Floats | None:
        """The share of the mission that is spent in each state, shape (states,)."""
        return self._unless_too_large(lambda: self.model.mission_shares)

    @cached_property
    def failed_at(self) -> Floats | None:
        """The unavailability and the availability over the mission, shape (TIME_STEPS + 1, 2)."""
        return self._unless_too_large(lambda: self.model.failed_at(TIME_STEPS))

    @cached_property
    def failed_by(self) -> Floats | None:
        """The unreliability and the reliability over the mission, shape (TIME_STEPS + 1, 2)."""
        return self._unless_too_large(lambda: self.model.failed_by(TIME_STEPS))

    def _unless_too_large(self, figure: Callable[[], Floats]) -> Floats | None:
        """Return a figure over time, or None with a warning if it is past the solver's limit."""
        try:
            return figure()
        except TooLarge as refusal:
            if not self.over_time_refusal:
                self.over_time_refusal = str(refusal)
                self.warnings.append(self.over_time_refusal)
            return None
