"""The uncertainty of a fit: ln shape and ln scale are jointly normal, and a constant rate is Gamma(n + ½)/T."""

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

_FITTED = ("shape", "scale_h", "b10_h", "mean_life_h", "replace_at_h", "cost_per_yr", "run_to_failure_cost_per_yr")
_PRICED = ("replace_at_h", "cost_per_yr")


class _SameFit(SolvedOnce[LifeDataResult]):
    figures = ("shape", "scale_h", "b10_h", "failures_per_yr", *_PRICED)
    changes = dict.fromkeys(within("costs", "planned", "failure"), _PRICED)
    modelled = ModelledInputs(frozenset(changes), within("items", "age", "failed", "count", "label") | {"confidence"})

    @cached_property
    def keys(self) -> Collection[str]:
        return _PRICED

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        study, results = self.example.study, []
        assert study.costs
        prices = (draws.at(("costs", key), getattr(study.costs, key)).tolist() for key in ("planned", "failure"))
        for planned, failure in zip(*prices, strict=True):
            checkpoint()
            costs = ReplacementCosts.model_construct(planned=planned, failure=failure)
            results.append(LifeDataResult(study.model_copy(update={"costs": costs})))
            results[-1].fit = self.example.fit
        return {key: np.array([getattr(result, key) for result in results], float) for key in keys}


class LifeDataSampler(Sampler[LifeDataResult]):
    fast_paths = (_SameFit,)

    @property
    def judged(self) -> Criterion:
        return Criterion("cost_per_yr") if self.base.study.costs else Criterion("failures_per_yr")

    def estimate(self, row: str | None, key: str) -> SamplingDistribution | None:
        if key == "failures_per_yr":
            return SamplingDistribution({("rate",): "Failure rate"}, _constant_rate)
        if key in _FITTED:
            return SamplingDistribution({("shape",): "Weibull fit", ("scale",): "Weibull fit"}, partial(_fitted, key))
        return None


def _constant_rate(result: LifeDataResult, point: float) -> float:
    return drawn_count(result.failures + 0.5, point) * HOURS_PER_YEAR / result.service_h


def _fitted(key: str, result: LifeDataResult, *points: float) -> float | None:
    if (fit := result.fit) is None:
        return None
    drawn = LifeDataResult(result.study)
    drawn.fit = fit.moved(*map(NormalDist().inv_cdf, points))
    figure: float | None = getattr(drawn, key)
    return figure
