"""A Weibull law fitted to the ages of failures and survivors, and the best age of replacement under it.

Ages are in hours. Bounds are two-sided at the `confidence`, a fraction, and are returned as (lower, upper).

References: W. Q. Meeker and L. A. Escobar, Statistical Methods for Reliability Data, Wiley, 1998, chapter 8. For
replacement by age, R. E. Barlow and F. Proschan, Mathematical Theory of Reliability, Wiley, 1965, chapter 4.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from reliagui.solvers.arrays import Flags, Floats

_LARGEST_LOG = 700.0
"""exp() of anything much larger overflows a float."""
_LATTICE = 610, 377
"""Two successive Fibonacci numbers: the number of points, and the stride of their second coordinate."""


def _exp(value: float) -> float:
    return math.exp(value) if value < _LARGEST_LOG else math.inf


@dataclass(frozen=True)
class WeibullFit:
    """The fitted law R(t) = exp(−H(t)), with the cumulative hazard H(t) = (t/scale)^shape, and its uncertainty."""

    shape: float
    log_scale: float
    covariance: Floats
    """The covariance of ln shape and ln scale, shape (2, 2): the inverse of the observed information."""

    @property
    def scale(self) -> float:
        return _exp(self.log_scale)

    @property
    def mean(self) -> float:
        return _exp(self.log_scale + math.lgamma(1 + 1 / self.shape))

    def shape_bounds(self, confidence: float) -> tuple[float, float]:
        return _log_normal_bounds(math.log(self.shape), self.covariance[0, 0], confidence)

    def age_at(self, share_failed: float) -> float:
        """Return the age by which this share has failed. At 0.1 it is the B10 life."""
        return _exp(self.log_scale + _log_cumulative_hazard(share_failed) / self.shape)

    def age_bounds(self, share_failed: float, confidence: float) -> tuple[float, float]:
        """Return the bounds of `age_at`, by the delta method on its logarithm. 1 − 1/e gives those of the scale."""
        offset = _log_cumulative_hazard(share_failed) / self.shape
        gradient = np.array([-offset, 1])
        return _log_normal_bounds(self.log_scale + offset, gradient @ self.covariance @ gradient, confidence)

    def hazard(self, ages: Floats, confidence: float) -> tuple[Floats, Floats, Floats]:
        """Return the hazard rate per hour at each age, and its bounds by the delta method on its logarithm."""
        exponents = self.shape * (np.log(ages) - self.log_scale)
        logs = math.log(self.shape) + exponents - np.log(ages)
        gradient = np.array([1 + exponents, np.full_like(exponents, -self.shape)])
        variances = np.einsum("it,ij,jt->t", gradient, self.covariance, gradient)
        margins = _normal_quantile(confidence) * np.sqrt(np.maximum(variances, 0))
        rate, low, high = (np.exp(np.minimum(logs + side * margins, _LARGEST_LOG / 2)) for side in (0, -1, 1))
        return rate, low, high

    def cost_rate(self, ages: Floats, planned: float, failure: float) -> Floats:
        """Return the long-run cost per hour when an item is replaced at each age T, or on failure if that comes first.

            C(T) = (planned·R(T) + failure·(1 − R(T))) / ∫₀ᵀR(t) dt

        `planned` and `failure` are the costs of the two kinds of replacement.
        """
        from scipy.special import gammainc

        cumulative_hazards = np.exp(np.minimum(self.shape * (np.log(ages) - self.log_scale), _LARGEST_LOG))
        with np.errstate(all="ignore"):
            mean_cycle_h = np.where(
                cumulative_hazards < 1e-16, ages, self.mean * gammainc(1 / self.shape, cumulative_hazards)
            )
            rates: Floats = (planned - (failure - planned) * np.expm1(-cumulative_hazards)) / mean_cycle_h
        return rates

    def cost_bounds(self, ages: Floats, planned: float, failure: float, confidence: float) -> tuple[Floats, Floats]:
        """Return the percentiles of `cost_rate` at each age, where ln shape and ln scale are jointly normal.

        They are taken over a Fibonacci lattice. The delta method is too rough, as the cost bends sharply in both.
        """
        from scipy.special import ndtri

        count, stride = _LATTICE
        scores = ndtri((np.outer(np.arange(count), [1, stride]) % count + 0.5) / count)
        costs = np.array([self.moved(*pair).cost_rate(ages, planned, failure) for pair in scores.tolist()])
        low, high = np.quantile(
            costs, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0, method="closest_observation"
        )
        return low, high

    def moved(self, first_score: float, second_score: float) -> "WeibullFit":
        """Return a law drawn from the uncertainty of the fit, given two independent standard normal scores.

        The Cholesky factor of the covariance turns the scores into shifts of ln shape and ln scale.
        """
        (shape_variance, covariance), (_, scale_variance) = self.covariance.tolist()
        cholesky_cross = covariance / math.sqrt(shape_variance)
        return replace(
            self,
            shape=self.shape * math.exp(math.sqrt(shape_variance) * first_score),
            log_scale=self.log_scale
            + cholesky_cross * first_score
            + math.sqrt(max(0, scale_variance - cholesky_cross**2)) * second_score,
        )

    def best_replacement(self, planned: float, failure: float) -> float | None:
        """Return the age T with the lowest `cost_rate`, or None if the cost only falls with age.

        There, h(T)·∫₀ᵀR − (1 − R(T)) = planned/(failure − planned). In x = H(T) the left side is

            x^(1 − 1/shape)·γ(1/shape, x) − (1 − e^−x),

        where γ is the lower incomplete gamma function. It rises from 0 without limit when the shape is above 1.
        """
        from scipy.optimize import brentq
        from scipy.special import gammainc

        if self.shape <= 1 or failure <= planned:
            return None
        order = 1 / self.shape

        def excess(log_x: float) -> float:
            x = math.exp(min(log_x, _LARGEST_LOG))
            power = math.exp(min((1 - order) * log_x + math.lgamma(order), _LARGEST_LOG))
            return power * float(gammainc(order, x)) + math.expm1(-x) - planned / (failure - planned)

        highest = self.shape * (_LARGEST_LOG - self.log_scale)
        if highest <= -_LARGEST_LOG or excess(highest) <= 0 or excess(-_LARGEST_LOG) >= 0:
            return None
        return _exp(self.log_scale + order * brentq(excess, -_LARGEST_LOG, highest, xtol=1e-13, maxiter=2000))


def fit_weibull(ages: Floats, failed: Flags, counts: Floats) -> WeibullFit | None:
    """Return the maximum likelihood fit with right censoring, or None with fewer than two distinct ages at failure.

    Row i of the three arrays stands for `counts[i]` items that failed at `ages[i]`, or that still worked at that age.
    With r failures, the shape β is the one root of

        Σ t^β·ln t / Σ t^β − 1/β = the mean of ln t over the failures,   and then scale^β = Σ t^β / r.

    Ages are taken relative to the oldest, so that no power overflows.
    """
    from scipy.optimize import brentq

    aged = ages > 0
    logs, failed, counts = np.log(ages[aged] / ages.max()), failed[aged], counts[aged]
    if len(np.unique(logs[failed])) < 2:
        return None
    failures = counts[failed].sum()
    mean_log = counts[failed] @ logs[failed] / failures

    def score(log_shape: float) -> float:
        weights = counts * np.exp(math.exp(log_shape) * logs)
        return float(weights @ logs / weights.sum() - math.exp(-log_shape) - mean_log)

    shape = math.exp(brentq(score, -10, 80, xtol=1e-14, maxiter=500))
    log_total = math.log(counts @ np.exp(shape * logs) / failures)
    exponents = shape * logs - log_total
    weights = counts * np.exp(exponents) / failures
    # The information is r·[[1 + E z², −β·E z], [−β·E z, β²]], with z = ln H(t) weighted by H(t). This is its inverse.
    mean = weights @ exponents
    spread = 1 + weights @ (exponents - mean) ** 2
    covariance = np.array([[1, mean / shape], [mean / shape, (spread + mean**2) / shape**2]]) / (failures * spread)
    return WeibullFit(shape, math.log(ages.max()) + log_total / shape, covariance)


def median_ranks(ages: Floats, failed: Flags, counts: Floats) -> tuple[Floats, Floats]:
    """Return each distinct age at failure and the share that has failed by then, as the points of a Weibull plot.

    The arguments are those of `fit_weibull`. Johnson's adjusted rank i steps by (N + 1 − i)/(1 + items still at risk)
    at each failure, and the share is Benard's (i − 0.3)/(N + 0.4). Failures at one age are one point, at the last of
    their ranks, and precede the survivors of that age.
    """
    distinct, groups = np.unique(ages, return_inverse=True)
    leaving, failing = np.bincount(groups, counts), np.bincount(groups, counts * failed)
    total = leaving.sum()
    at_risk = total - np.cumsum(leaving) + leaving
    ranks = -(total + 1) * np.expm1(np.cumsum(np.log1p(-failing / (at_risk + 1))))
    return distinct[failing > 0], ((ranks - 0.3) / (total + 0.4))[failing > 0]


def _log_cumulative_hazard(share_failed: float) -> float:
    return math.log(-math.log1p(-share_failed))


def _normal_quantile(confidence: float) -> float:
    from scipy.special import ndtri

    return -float(ndtri((1 - confidence) / 2))


def _log_normal_bounds(logarithm: float, variance: float, confidence: float) -> tuple[float, float]:
    margin = _normal_quantile(confidence) * math.sqrt(max(variance, 0))
    return _exp(logarithm - margin), _exp(logarithm + margin)
