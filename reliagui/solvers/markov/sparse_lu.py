"""Steady state of a large, narrow chain by a sparse LU that keeps small probabilities.

Take out one probable state m, and let the common cause β end a path instead of moving it. What is left of −Q is an
M-matrix A. Factored on its diagonal, it subtracts only in the pivots, and those keep their digits as long as every
state soon reaches m or is struck. A·1 is known without subtraction, so solving for it measures what they lost.

With y the time in each state per unit of time in m, and x the time in each after a strike until m or the next strike,
p(m) = P(m comes before the next strike)/(1 + Σy), and p = p(m)·y + β·x elsewhere.
"""

import numpy as np

from reliagui.progress import checkpoint, uninterruptible
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.iterative import NotConverged

_ACCEPTABLE = 1e-9
_ATTEMPTS = 4


def steady_state(chain: Chain, common_cause: float, probable: int) -> Floats:
    """`chain` leaves out the common cause, which leads from every state to the last. `probable` is a first guess."""
    tried: set[int] = set()
    while probable not in tried and len(tried) < _ATTEMPTS:
        tried.add(probable)
        with np.errstate(all="ignore"):
            probabilities, error = _around(chain, common_cause, probable)
        if error < _ACCEPTABLE and np.isfinite(probabilities).all():
            probabilities[probabilities < 1e-305] = 0
            return probabilities
        # Seen from an improbable state the scale is wrong, but the shape still shows where the probable ones are.
        probable = int(np.argmax(np.nan_to_num(np.abs(probabilities))))
    raise NotConverged


def _around(chain: Chain, common_cause: float, anchor: int) -> tuple[Floats, float]:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    checkpoint("Solving the chain")
    size, sources, targets, rates = chain.size, chain.sources, chain.targets, chain.rates
    inner, states = (sources != anchor) & (targets != anchor), np.arange(size)
    entries = np.append(-rates[inner], chain.leaving + common_cause)
    places = np.append(targets[inner], states), np.append(sources[inner], states)
    matrix = csc_array((entries, places), shape=(size, size))
    try:
        factors = uninterruptible(lambda: splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}))
    except RuntimeError:  # A pivot cancelled to nothing.
        raise NotConverged from None

    into_anchor = np.bincount(sources[targets == anchor], rates[targets == anchor], size)
    weights = factors.solve(np.bincount(targets[sources == anchor], rates[sources == anchor], size))
    weights[anchor] = 1
    probabilities = weights / weights.sum()
    if common_cause and anchor != size - 1:
        after_strike = factors.solve(np.eye(1, size, size - 1)[0])
        probabilities = probabilities * (after_strike @ into_anchor) + common_cause * after_strike
    ones = np.delete(factors.solve(into_anchor + common_cause, "T"), anchor)
    return probabilities / probabilities.sum(), float(np.abs(ones - 1).max())
