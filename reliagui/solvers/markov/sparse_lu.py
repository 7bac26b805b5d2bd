"""The steady state of a large chain with a narrow band, by a sparse LU factorisation that keeps small probabilities.

The chain may have a common cause, which leads from every state to the last state at the rate β. Take out one probable
state m, the anchor, and let the common cause end a path instead of moving it. What is left of −Q is an M-matrix A.
When A is factored with pivots on its diagonal, subtraction occurs only in the pivots. They stay accurate as long as
every path soon reaches m or meets the common cause. The product of A and a vector of ones, A·1, is known without
subtraction: it is each state's rate into m plus β. Solving for it should give ones, and the difference is the error.

Let y be the time in each state per unit of time in m. Let x be the time in each state after a common cause, until m is
reached or the next common cause occurs. Both are solutions with A, and

    p(m) = P(m is reached before the next common cause) / (1 + Σy),   p = p(m)·y + β·x elsewhere.

Reference for the removal of one state: W. J. Stewart, Introduction to the Numerical Solution of Markov Chains,
Princeton, 1994, chapter 2.
"""

import numpy as np

from reliagui.core.progress import checkpoint, uninterruptible
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.iterative import NotConverged

_ACCEPTABLE_ERROR = 1e-9
_MAX_ANCHORS = 4


def steady_state(chain: Chain, common_cause: float, probable: int) -> Floats:
    """Return the probability of each state, shape (size,). Raises NotConverged if too many digits are lost.

    `chain` leaves out the common cause, whose rate per hour is `common_cause`. `probable` is the first anchor to try.
    """
    tried: set[int] = set()
    while probable not in tried and len(tried) < _MAX_ANCHORS:
        tried.add(probable)
        with np.errstate(all="ignore"):
            probabilities, error = _solve_from_anchor(chain, common_cause, probable)
        if error < _ACCEPTABLE_ERROR and np.isfinite(probabilities).all():
            probabilities[probabilities < 1e-305] = 0
            return probabilities
        # An improbable anchor gives inaccurate values, but the largest of them still marks a probable state.
        probable = int(np.argmax(np.nan_to_num(np.abs(probabilities))))
    raise NotConverged


def _solve_from_anchor(chain: Chain, common_cause: float, anchor: int) -> tuple[Floats, float]:
    """Return the probabilities, and the largest relative error of the check on A·1."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    checkpoint("Solving the chain")
    size, sources, targets, rates = chain.size, chain.sources, chain.targets, chain.rates
    inner, states = (sources != anchor) & (targets != anchor), np.arange(size)
    entries = np.append(-rates[inner], chain.leaving + common_cause)
    places = np.append(targets[inner], states), np.append(sources[inner], states)
    # This is the transpose of A. The anchor keeps its row and column, with nothing but the diagonal entry.
    matrix = csc_array((entries, places), shape=(size, size))
    try:
        factors = uninterruptible(
            lambda: splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        )
    except RuntimeError:  # A pivot cancelled to exactly 0.
        raise NotConverged from None

    into_anchor = np.bincount(sources[targets == anchor], rates[targets == anchor], size)
    # `weights` is y of the module's docstring, and `after_common_cause` is x.
    weights = factors.solve(np.bincount(targets[sources == anchor], rates[sources == anchor], size))
    weights[anchor] = 1
    probabilities = weights / weights.sum()
    if common_cause and anchor != size - 1:
        after_common_cause = factors.solve(np.eye(1, size, size - 1)[0])
        probabilities = probabilities * (after_common_cause @ into_anchor) + common_cause * after_common_cause
    ones = np.delete(factors.solve(into_anchor + common_cause, trans="T"), anchor)
    return probabilities / probabilities.sum(), float(np.abs(ones - 1).max())
