"""The steps of a load that look like faults of the meter. A step without a value is never one of them."""

import numpy as np

from reliagui.solvers.arrays import Floats, Integers

_FEWEST_STEPS = 100


def spikes_in(mw: Floats) -> Integers:
    low, high = _usual_range(mw)
    return np.flatnonzero((mw > 2 * high) & (low > 0))


def dropouts_in(mw: Floats) -> Integers:
    low, high = _usual_range(mw)
    return np.flatnonzero((mw == 0) & (low > high / 5))


def _usual_range(mw: Floats) -> list[float]:
    known = mw[~np.isnan(mw)]
    return list(np.quantile(known, [0.02, 0.98])) if len(known) >= _FEWEST_STEPS else [0, 0]
