"""Exact two-sided confidence bounds for counts."""


def share_bounds(hits: int, trials: int, confidence: float) -> tuple[float, float]:
    """Clopper-Pearson. With no trials, anything from 0 to 1."""
    from scipy.special import betainccinv, betaincinv

    tail, misses = (1 - confidence) / 2, trials - hits
    return (
        float(betaincinv(hits, misses + 1, tail)) if hits else 0.0,
        float(betainccinv(hits + 1, misses, tail)) if misses else 1.0,
    )


def count_bounds(events: int, confidence: float) -> tuple[float, float]:
    """For the mean of a Poisson count: half the chi-square quantiles with 2k and 2k + 2 degrees of freedom."""
    from scipy.special import gammainccinv, gammaincinv

    tail = (1 - confidence) / 2
    return float(gammaincinv(events, tail)) if events else 0.0, float(gammainccinv(events + 1, tail))


def mean_time_factors(times: int, confidence: float) -> tuple[float, float]:
    """The bounds of the mean of n exponential times, as multiples of their average: 2n/χ² with 2n degrees."""
    from scipy.special import gammainccinv, gammaincinv

    tail = (1 - confidence) / 2
    return times / float(gammainccinv(times, tail)), times / float(gammaincinv(times, tail))


def outage_rate_bounds(rate: float, outages: int, confidence: float) -> tuple[float, float]:
    """After n exponential runs and n exponential repairs, the odds of being out are known up to a factor F(2n, 2n)."""
    from scipy.special import betaincinv

    quantile = float(betaincinv(outages, outages, (1 - confidence) / 2))
    factor = quantile / (1 - quantile)
    return rate * factor / (rate * factor + 1 - rate), rate / (rate + (1 - rate) * factor)


def drawn_share(hits: int, trials: int, point: float) -> float:
    """The quantile of Beta(hits + ½, trials − hits + ½), which is the share's distribution under Jeffreys' prior."""
    from scipy.special import betaincinv

    return float(betaincinv(hits + 0.5, trials - hits + 0.5, point))


def drawn_count(shape: float, point: float) -> float:
    """The quantile of Gamma(shape)."""
    from scipy.special import gammaincinv

    return float(gammaincinv(shape, point))
