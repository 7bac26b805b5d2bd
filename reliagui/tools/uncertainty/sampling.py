"""The random numbers behind the draws: a scrambled Sobol sequence with a fixed seed, so a file's bands never change."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.tools.uncertainty.sources import Key

DRAWS = 1024
"""A power of 2, as a Sobol sequence needs in order to be balanced."""
_SEED = 1979
_BITS = 30
_MOST_DIMENSIONS = 2048


def points_for(keys: Iterable[Key]) -> dict[Key, Floats]:
    """Return `DRAWS` numbers strictly between 0 and 1 for each variate."""
    keys = list(dict.fromkeys(keys))
    sobol, shuffling = _sobol(min(len(keys), _MOST_DIMENSIONS)), np.random.default_rng(_SEED)
    # Further variates take the same evenly spread numbers, each in a random order of its own.
    more = (shuffling.permutation(sobol[0]) for _ in keys[len(sobol) :])
    return dict(zip(keys, [*sobol, *more], strict=True))


@lru_cache(8)
def _sobol(dimensions: int) -> Floats:
    """Return the points with shape (dimensions, DRAWS). Each is moved to the middle of its cell, so that none is 0."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, bits=_BITS, seed=_SEED).random(DRAWS)
    return np.ascontiguousarray(points.T + 0.5 ** (_BITS + 1))
