"""The uncertainty of a fit: ln shape and ln scale are jointly normal, and a constant rate is Gamma(n + ½)/T.

n is the number of failures, and T the total time in service. A *draw* is one Monte Carlo sample. There are two uses:

- The costs of this case may be ranges. `_SameFit` then solves the draws.
- Another case may link to a figure of this one. `LifeDataSampler.estimate` gives the sampling distribution of that
  figure, as a function of quantile levels between 0 and 1. All figures of the fit share the same two levels.
"""

from collections.abc import Collection, Mapping
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.arrays import Floats
from reliagui.solvers.statistics.confidence_bounds import drawn_count
from reliagui.studies.draws import Criterion, Draws, ModelledInputs, Sampler, SamplingDistribution, SolvedOnce, within
from reliagui.studies.records.life_data.analysis import LifeDataResult
from reliagui.studies.records.life_data.inputs import ReplacementCosts

_FIGURES_FROM_FIT = (
    "shape",
    "scale_h",
    "b10_h",
    "mean_life_h",
    "replace_at_h",
    "cost_per_yr",
    "run_to_failure_cost_per_yr",
)
_FIGURES_FROM_COSTS = ("replace_at_h", "cost_per_yr")


class _SameFit(SolvedOnce[LifeDataResult]):
    """The fast path for uncertain costs. The Weibull fit does not depend on them, so all draws share one fit.

    `changes` says which of the `figures` depend on each uncertain input. The others are read from `example`, the result
    of one draw. `modelled` names the inputs that may be uncertain, and then those that must be certain.
    """

    figures = ("shape", "scale_h", "b10_h", "failures_per_yr", *_FIGURES_FROM_COSTS)
    changes = dict.fromkeys(within("costs", "planned", "failure"), _FIGURES_FROM_COSTS)
    modelled = ModelledInputs(frozenset(changes), within("items", "age", "failed", "count", "label") | {"confidence"})

    @cached_property
    def keys(self) -> Collection[str]:
        return _FIGURES_FROM_COSTS

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        study, results = self.example.study, []
        assert study.costs
        prices = (draws.at(("costs", key), getattr(study.costs, key)).tolist() for key in ("planned", "failure"))
        for planned, failure in zip(*prices, strict=True):
            checkpoint()
            costs = ReplacementCosts.model_construct(planned=planned, failure=failure)
            results.append(LifeDataResult(study.model_copy(update={"costs": costs})))
            results[-1].fit = self.example.fit  # This fills the cached property, so nothing is fitted again.
        return {key: np.array([getattr(result, key) for result in results], float) for key in keys}


class LifeDataSampler(Sampler[LifeDataResult]):
    fast_paths = (_SameFit,)

    @property
    def judged(self) -> Criterion:
        return Criterion("cost_per_yr") if self.base.study.costs else Criterion("failures_per_yr")

    def estimate(self, row: str | None, key: str) -> SamplingDistribution | None:
        if key == "failures_per_yr":
            return SamplingDistribution({("rate",): "Failure rate"}, _drawn_constant_rate)
        if key in _FIGURES_FROM_FIT:
            return SamplingDistribution(
                {("shape",): "Weibull fit", ("scale",): "Weibull fit"}, partial(_drawn_from_fit, key)
            )
        return None


def _drawn_constant_rate(result: LifeDataResult, quantile_level: float) -> float:
    return drawn_count(result.failures + 0.5, quantile_level) * HOURS_PER_YEAR / result.service_h


def _drawn_from_fit(key: str, result: LifeDataResult, *quantile_levels: float) -> float | None:
    """Return the figure `key` under one drawn Weibull law, given two independent numbers between 0 and 1."""
    if (fit := result.fit) is None:
        return None
    drawn = LifeDataResult(result.study)
    drawn.fit = fit.moved(*map(NormalDist().inv_cdf, quantile_levels))
    figure: float | None = getattr(drawn, key)
    return figure
