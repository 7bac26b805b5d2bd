"""Finds the steps of a load that look like faults of the meter. A step without a value (NaN) is never one of them."""

import numpy as np

from reliagui.solvers.arrays import Floats, Integers

_FEWEST_STEPS = 100


def spikes_in(mw: Floats) -> Integers:
    """Return the steps above twice the usual highest load, for a load that is usually positive."""
    low, high = _usual_range(mw)
    return np.flatnonzero((mw > 2 * high) & (low > 0))


def dropouts_in(mw: Floats) -> Integers:
    """Return the steps at exactly 0, for a load that usually stays above a fifth of its usual highest."""
    low, high = _usual_range(mw)
    return np.flatnonzero((mw == 0) & (low > high / 5))


def _usual_range(mw: Floats) -> list[float]:
    """Return the 2nd and the 98th percentile, or zeros if there are too few steps to tell."""
    known = mw[~np.isnan(mw)]
    return list(np.quantile(known, [0.02, 0.98])) if len(known) >= _FEWEST_STEPS else [0, 0]
