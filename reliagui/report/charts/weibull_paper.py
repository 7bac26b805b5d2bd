"""The axis of Weibull probability paper, on which ln(−ln(1 − F)) is a straight line against the logarithm of age."""

from typing import Any

import numpy as np
from matplotlib.ticker import Locator

_LEAST, _MOST = 1e-300, 1 - 1e-15
_TICKS = (*(10.0**power for power in range(-15, -1)), 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.9999)
_MAX_TICKS = 12


def height_of(shares: Any) -> Any:
    """Return ln(−ln(1 − F)), the place on the axis of each share F that has failed."""
    return np.log(-np.log1p(-np.clip(shares, _LEAST, _MOST)))


def share_at(heights: Any) -> Any:
    """Return the share that has failed at each place on the axis. It is the inverse of `height_of`."""
    return np.clip(-np.expm1(-np.exp(np.minimum(heights, 10))), _LEAST, _MOST)


class WeibullTicks(Locator):
    """Puts ticks at round percentages, and leaves out those that would crowd each other."""

    def __call__(self) -> list[float]:
        assert self.axis
        low, high = sorted(self.axis.get_view_interval())
        gap, ticks = (height_of(high) - height_of(low)) / _MAX_TICKS, list[float]()
        for tick in _TICKS:
            if low <= tick <= high and (not ticks or height_of(tick) - height_of(ticks[-1]) >= gap):
                ticks.append(tick)
        return ticks if len(ticks) > 1 else [low, high]
