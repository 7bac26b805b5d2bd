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
