"""The steady state of an irreducible chain by Grassmann-Taksar-Heyman (GTH) elimination.

States are eliminated from the last to the second. With s_k = Σ_{j<k} a_kj, the rate from k to the states that remain,

    a_ij ← a_ij + a_ik·a_kj / s_k   for i, j < k,   and afterwards   p_k = Σ_{i<k} p_i·a_ik / s_k.

Nothing is subtracted, so every probability keeps full relative accuracy, however stiff the rates are.

Reference: W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state distributions for
Markov chains", Operations Research 33(5), 1985.
"""

import math

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Flags, Floats

_PANEL = 64
"""States that are eliminated before the rest of the matrix is updated, in one matrix product."""


def steady_state(rates: Floats) -> Floats:
    """Return the solution p of p·Q = 0 and Σp = 1: shape (…, n) from `rates` of shape (…, n, n).

    `rates[…, i, j]` is the rate from state i to state j, in any unit, or the probability of that step in a chain of
    discrete time. The diagonal is ignored. State 0 must be within reach of every state. Every other state should have a
    transition to an earlier one, which keeps each pivot at least as large as that rate.

    Leading axes are for many small chains. A single matrix may have some thousands of states, and is overwritten.
    """
    return _eliminate_in_panels(rates) if rates.ndim == 2 else _eliminate_together(rates)


def _eliminate_together(rates: Floats) -> Floats:
    """Solve many small chains in the same array operations. The weights are rescaled at each step, against overflow."""
    work = np.moveaxis(rates, (-2, -1), (0, 1)).copy()
    size = len(work)
    leaving = np.ones(work.shape[1:])
    for k in range(size - 1, 0, -1):
        row, remaining = work[k, :k], work[:k, :k]
        leaving[k] = pivot = np.add.reduce(row)
        remaining += work[:k, k, None] * (row / pivot)
    weights = np.ones(work.shape[1:])
    for k in range(1, size):
        earlier, pivot = weights[:k], leaving[k]
        inflow = np.add.reduce(earlier * work[:k, k])
        total = inflow + pivot
        earlier *= pivot / total
        weights[k] = inflow / total
    return np.asarray(np.moveaxis(weights / weights.sum(axis=0), 0, -1))


def _eliminate_in_panels(rates: Floats) -> Floats:
    """Solve one chain, as a blocked LU factorisation would, touching only the band that holds its transitions."""
    size = len(rates)
    leaving = np.ones(size)
    first_source = np.zeros(size, dtype=int)
    for stop in range(size, 1, -_PANEL):
        checkpoint("Solving the chain", 1 - (stop / size) ** 3)
        start = max(1, stop - _PANEL)
        # The panel is the states from `start` to `stop`. Only the rows from `top` on lead into it, and it leads only to
        # the columns from `left` on, so nothing outside them changes.
        top = _first_true(np.asarray(rates[:start, start:stop].any(axis=1)))
        left = _first_true(np.asarray(rates[start:stop, :start].any(axis=0)))
        for k in range(stop - 1, start - 1, -1):
            eliminated = slice(k + 1, stop)
            rates[k, left:k] += rates[k, eliminated] @ rates[eliminated, left:k]
            rates[top:k, k] += rates[top:k, eliminated] @ rates[eliminated, k]
            leaving[k] = rates[k, left:k].sum()
            rates[k, left:k] /= leaving[k]
        rates[top:start, left:start] += rates[top:start, start:stop] @ rates[start:stop, left:start]
        first_source[start:stop] = top

    # Each weight carries its own exponent, since their ratios can pass the range of a float.
    mantissas, exponents = np.ones(size), np.zeros(size, dtype=np.int32)
    for k in range(1, size):
        sources = slice(first_source[k], k)
        terms, shifts = np.frexp(mantissas[sources] * rates[sources, k])
        shifts += exponents[sources]
        largest = int(shifts[terms > 0].max(initial=-(2**29)))
        pivot, pivot_exponent = math.frexp(leaving[k])
        mantissas[k], exponent = math.frexp(np.ldexp(terms, shifts - largest).sum() / pivot)
        exponents[k] = largest + exponent - pivot_exponent
    weights = np.ldexp(mantissas, exponents - exponents.max())
    return np.asarray(weights / weights.sum())


def _first_true(flags: Flags) -> int:
    found = np.flatnonzero(flags)
    return int(found[0]) if len(found) else len(flags)
