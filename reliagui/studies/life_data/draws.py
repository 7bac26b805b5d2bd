"""The uncertainty of a fit: ln shape and ln scale are jointly normal, and a constant rate is Gamma(n + ½)/T."""

from functools import partial
from statistics import NormalDist

from reliagui.quantities import HOURS_PER_YEAR
from reliagui.solvers.statistics.confidence_bounds import drawn_count
from reliagui.studies.draws import Estimate, Judged, Sampler
from reliagui.studies.life_data.analysis import LifeResult
from reliagui.studies.life_data.inputs import LifeData

_FITTED = ("shape", "scale_h", "b10_h", "mean_life_h", "replace_at_h", "cost_per_yr", "run_to_failure_cost_per_yr")


class LifeSampler(Sampler[LifeResult]):
    def solved(self, study: LifeData) -> LifeResult:
        result = LifeResult(study)
        if study.items == self.base.study.items:
            result.fit = self.base.fit
        return result

    @property
    def judged(self) -> Judged:
        return Judged("cost_per_yr") if self.base.study.costs else Judged("failures_per_yr")

    def estimate(self, row: str | None, key: str) -> Estimate | None:
        if key == "failures_per_yr":
            return Estimate({("rate",): "Failure rate"}, _constant_rate)
        if key in _FITTED:
            return Estimate({("shape",): "Weibull fit", ("scale",): "Weibull fit"}, partial(_fitted, key))
        return None


def _constant_rate(result: LifeResult, point: float) -> float:
    return drawn_count(result.failures + 0.5, point) * HOURS_PER_YEAR / result.service_h


def _fitted(key: str, result: LifeResult, *points: float) -> float | None:
    if (fit := result.fit) is None:
        return None
    drawn = LifeResult(result.study)
    drawn.fit = fit.moved(*map(NormalDist().inv_cdf, points))
    figure: float | None = getattr(drawn, key)
    return figure
