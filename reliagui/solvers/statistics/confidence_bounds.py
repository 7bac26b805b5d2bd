"""Exact two-sided confidence bounds for recorded counts and times, and the distributions from which they are drawn.

`confidence` is a fraction, such as 0.9, and each tail has half of the rest. Bounds are returned as (lower, upper).

References: C. J. Clopper and E. S. Pearson, "The use of confidence or fiducial limits illustrated in the case of the
binomial", Biometrika 26(4), 1934. F. Garwood, "Fiducial limits for the Poisson distribution", Biometrika 28, 1936.
"""


def share_bounds(hits: int, trials: int, confidence: float) -> tuple[float, float]:
    """Return the Clopper-Pearson bounds of a binomial probability. With no trials, they are 0 and 1."""
    from scipy.special import betainccinv, betaincinv

    tail, misses = (1 - confidence) / 2, trials - hits
    return (
        float(betaincinv(hits, misses + 1, tail)) if hits else 0.0,
        float(betainccinv(hits + 1, misses, tail)) if misses else 1.0,
    )


def count_bounds(events: int, confidence: float) -> tuple[float, float]:
    """Return the bounds of the mean of a Poisson count k.

    They are half the χ² quantiles with 2k and 2k + 2 degrees of freedom.
    """
    from scipy.special import gammainccinv, gammaincinv

    tail = (1 - confidence) / 2
    return float(gammaincinv(events, tail)) if events else 0.0, float(gammainccinv(events + 1, tail))


def mean_time_factors(times: int, confidence: float) -> tuple[float, float]:
    """Return the bounds of the mean of n exponential `times`, as multiples of their average.

    They are 2n/χ², from the quantiles with 2n degrees of freedom.
    """
    from scipy.special import gammainccinv, gammaincinv

    tail = (1 - confidence) / 2
    return times / float(gammainccinv(times, tail)), times / float(gammaincinv(times, tail))


def outage_rate_bounds(rate: float, outages: int, confidence: float) -> tuple[float, float]:
    """Return the bounds of a forced outage `rate`, a fraction, that was found from n `outages`.

    After n exponential running times and n exponential repair times, the estimate of the odds rate/(1 − rate) is the
    true value times a variate with the distribution F(2n, 2n).
    """
    from scipy.special import betaincinv

    quantile = float(betaincinv(outages, outages, (1 - confidence) / 2))
    factor = quantile / (1 - quantile)
    return rate * factor / (rate * factor + 1 - rate), rate / (rate + (1 - rate) * factor)


def drawn_share(hits: int, trials: int, point: float) -> float:
    """Return the quantile at `point` of Beta(hits + ½, trials − hits + ½), the posterior under Jeffreys' prior."""
    from scipy.special import betaincinv

    return float(betaincinv(hits + 0.5, trials - hits + 0.5, point))


def drawn_count(shape: float, point: float) -> float:
    """Return the quantile at `point` of Gamma(`shape`). For a count k, Jeffreys' prior gives the shape k + ½."""
    from scipy.special import gammaincinv

    return float(gammaincinv(shape, point))
