"""Draws of a Markov model. Small chains are solved for all the draws together.

A *draw* gives one value to each uncertain input. `draws.values` has an array of those values for each *place*, such as
("transitions", 2, "rate"). A fast path's `example` is the ordinary result of one draw, and supplies all other inputs.
`modelled` lists the inputs that may be uncertain, and those that must be certain. A case that sets any other input is
solved draw by draw.
"""

import math
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, partial

import numpy as np

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.studies.draws import Criterion, Draws, FastPath, ModelledInputs, Sampler, within
from reliagui.studies.markov.analysis import MarkovResult
from reliagui.studies.markov.expressions import Amount
from reliagui.studies.markov.inputs import RATE, is_quantity
from reliagui.studies.markov.model import MarkovModel

_MAX_STATES = 40
"""A larger chain is solved draw by draw."""


class _MarkovFastPath(FastPath[MarkovResult]):
    """Solves the draws of a small chain together."""

    modelled = ModelledInputs(
        uncertain=frozenset({"parameters", "transitions.rate"}),
        certain=within("states", "name", "failed", "position")
        | within("transitions", "from", "to")
        | {"initial", "mission_time"},
    )

    @cached_property
    def keys(self) -> Collection[str]:
        """The keys of the figures that `batch` can give. With none, each draw is solved as an ordinary case."""
        return self._readers.keys() if len(self.example.names) <= _MAX_STATES else ()

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        """Return each figure with the shape (draws,). It is NaN in a draw in which a formula is refused."""
        rates = self._rates(draws)
        is_valid = ~np.isnan(rates).any(axis=1)
        figures = {key: np.full(draws.count, math.nan) for key in keys}
        if is_valid.any():
            model = self.example.model_with(rates[is_valid])
            for key in keys:
                checkpoint()
                figures[key][is_valid] = self._readers[key](model)
        return figures

    @cached_property
    def _readers(self) -> dict[str, Callable[[MarkovModel], Floats]]:
        """By its key, how each figure is read from a model with an axis of draws."""

        def long_run(state: int, model: MarkovModel) -> Floats:
            return model.probabilities[:, state]

        # Over time, the shape is (draws, times, 2). [:, -1, 0] is the probability of failure at the mission time.
        return {
            "mttf_h": lambda model: model.mttf_h,
            "long_run_unavailability": lambda model: model.long_run_unavailability,
            "failures_per_yr": lambda model: model.failures_per_yr,
            "mean_unavailability": lambda model: model.mean_unavailability,
            "unavailability": lambda model: model.failed_at(steps=1)[:, -1, 0],
            "unreliability": lambda model: model.failed_by(steps=1)[:, -1, 0],
            **{f"long_run.{name}": partial(long_run, state) for state, name in enumerate(self.example.names)},
        }

    def _rates(self, draws: Draws) -> Floats:
        """Return the rates per hour, shape (draws, transitions). A rate is NaN where its formula is refused."""
        study = self.example.study
        # The place of a parameter is ("parameters", its name).
        drawn_parameters = [
            (str(place[1]), values.tolist()) for place, values in draws.values.items() if place[0] == "parameters"
        ]
        parameters_by_draw = [
            study.parameters
            | {name: study.parameters[name]._replace(value=values[draw]) for name, values in drawn_parameters}
            for draw in range(draws.count)
        ]
        by_formula: dict[str, list[float]] = {}
        rates = np.empty((draws.count, len(study.transitions)))
        for row, transition in enumerate(study.transitions):
            place, formula = ("transitions", row, "rate"), transition.rate
            if place in draws.values or not isinstance(formula, str) or is_quantity(formula, study.parameters):
                # A plain value has its own draws if it is uncertain, and otherwise the rate of the example.
                rates[:, row] = draws.at(place, self.example.rates[row])
                continue
            if formula not in by_formula:
                checkpoint()
                by_formula[formula] = [self._rate(formula, draw_parameters) for draw_parameters in parameters_by_draw]
            rates[:, row] = by_formula[formula]
        return rates

    def _rate(self, formula: str, parameters: Mapping[str, Amount]) -> float:
        """Return the rate per hour, or NaN. `refusal` keeps the first reason why a draw had no result."""
        try:
            return RATE.rate(formula, parameters).value
        except Refusal as refusal:
            self.refusal = self.refusal or str(refusal)
            return math.nan


class MarkovSampler(Sampler[MarkovResult]):
    """A Markov model is judged by its mean time to failure."""

    fast_paths = (_MarkovFastPath,)

    @property
    def judged(self) -> Criterion:
        return Criterion("mttf_h", higher_is_better=True)
