"""A Weibull law from the ages of failures and survivors, and the best age of replacement under it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
_LARGEST_LOG = 700.0
_LATTICE = 610, 377


def _exp(value: float) -> float:
    return math.exp(value) if value < _LARGEST_LOG else math.inf


@dataclass(frozen=True)
class WeibullFit:
    """R(t) = exp(−H(t)), with the cumulative hazard H(t) = (t/scale)^shape."""

    shape: float
    log_scale: float
    covariance: Floats
    """Of ln shape and ln scale, in that order: the inverse of the observed information."""

    @property
    def scale(self) -> float:
        return _exp(self.log_scale)

    @property
    def mean(self) -> float:
        return _exp(self.log_scale + math.lgamma(1 + 1 / self.shape))

    def shape_bounds(self, confidence: float) -> tuple[float, float]:
        return _around(math.log(self.shape), self.covariance[0, 0], confidence)

    def age_at(self, share_failed: float) -> float:
        return _exp(self.log_scale + _log_hazard(share_failed) / self.shape)

    def age_bounds(self, share_failed: float, confidence: float) -> tuple[float, float]:
        """By the delta method on the logarithm of the age. At a share of 1 − 1/e, the bounds of the scale."""
        offset = _log_hazard(share_failed) / self.shape
        slopes = np.array([-offset, 1])
        return _around(self.log_scale + offset, slopes @ self.covariance @ slopes, confidence)

    def hazard(self, ages: Floats, confidence: float) -> tuple[Floats, Floats, Floats]:
        """The failure rate at each age, and its bounds by the delta method on its logarithm."""
        exponents = self.shape * (np.log(ages) - self.log_scale)
        logs = math.log(self.shape) + exponents - np.log(ages)
        slopes = np.array([1 + exponents, np.full_like(exponents, -self.shape)])
        variances = np.einsum("it,ij,jt->t", slopes, self.covariance, slopes)
        margins = _normal_quantile(confidence) * np.sqrt(np.maximum(variances, 0))
        rate, low, high = (np.exp(np.minimum(logs + side * margins, _LARGEST_LOG / 2)) for side in (0, -1, 1))
        return rate, low, high

    def cost_rate(self, ages: Floats, planned: float, failure: float) -> Floats:
        """(planned·R(T) + failure·(1 − R(T))) / ∫₀ᵀR, for replacement at each age T or on failure."""
        from scipy.special import gammainc

        hazards = np.exp(np.minimum(self.shape * (np.log(ages) - self.log_scale), _LARGEST_LOG))
        with np.errstate(all="ignore"):
            lived = np.where(hazards < 1e-16, ages, self.mean * gammainc(1 / self.shape, hazards))
            rates: Floats = (planned - (failure - planned) * np.expm1(-hazards)) / lived
        return rates

    def cost_bounds(self, ages: Floats, planned: float, failure: float, confidence: float) -> tuple[Floats, Floats]:
        """The percentiles of `cost_rate` at each age, where ln shape and ln scale are jointly normal.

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

    def moved(self, first: float, second: float) -> "WeibullFit":
        """The law that two independent normal scores give, by the Cholesky factor of the covariance."""
        (of_shape, joint), (_, of_scale) = self.covariance.tolist()
        along = joint / math.sqrt(of_shape)
        return replace(
            self,
            shape=self.shape * math.exp(math.sqrt(of_shape) * first),
            log_scale=self.log_scale + along * first + math.sqrt(max(0, of_scale - along**2)) * second,
        )

    def best_replacement(self, planned: float, failure: float) -> float | None:
        """The age with the lowest `cost_rate`. None if the cost only falls with age.

        There, h(T)·∫₀ᵀR − (1 − R(T)) = planned/(failure − planned). In x = H(T) the left side is
        x^(1 − 1/shape)·γ(1/shape, x) − (1 − e^−x), which rises from 0 without limit when the shape is above 1.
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
    """Maximum likelihood with right censoring. None with fewer than two distinct ages at failure.

    The shape β is the one root of Σ t^β ln t / Σ t^β − 1/β = the mean of ln t over the r failures, and then
    scale^β = Σ t^β / r. Ages are taken relative to the oldest, so that no power overflows.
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
    """Each distinct age at failure, and the share that has failed by then.

    Johnson's adjusted rank i steps by (N + 1 − i)/(1 + items still at risk) at each failure, and the share is Benard's
    (i − 0.3)/(N + 0.4). Failures at one age are one point, at the last of their ranks, and precede survivors of it.
    """
    distinct, groups = np.unique(ages, return_inverse=True)
    leaving, failing = np.bincount(groups, counts), np.bincount(groups, counts * failed)
    total = leaving.sum()
    at_risk = total - np.cumsum(leaving) + leaving
    ranks = -(total + 1) * np.expm1(np.cumsum(np.log1p(-failing / (at_risk + 1))))
    return distinct[failing > 0], ((ranks - 0.3) / (total + 0.4))[failing > 0]


def _log_hazard(share_failed: float) -> float:
    return math.log(-math.log1p(-share_failed))


def _normal_quantile(confidence: float) -> float:
    from scipy.special import ndtri

    return -float(ndtri((1 - confidence) / 2))


def _around(logarithm: float, variance: float, confidence: float) -> tuple[float, float]:
    margin = _normal_quantile(confidence) * math.sqrt(max(variance, 0))
    return _exp(logarithm - margin), _exp(logarithm + margin)
