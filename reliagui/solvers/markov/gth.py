"""Steady state of an irreducible chain by Grassmann-Taksar-Heyman elimination.

The method never subtracts, so every probability is right in its own leading digits however stiff the rates are.
`rates[i, j]` is the rate from state i to state j; the diagonal is ignored. Every state but the first should have
a transition to an earlier state, which keeps each pivot at least as large as that rate.
"""

import math

import numpy as np

from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Flags, Floats

_PANEL = 64


def steady_states(rates: Floats) -> Floats:
    """Many small chains at once: (..., n, n) rates give (..., n) probabilities."""
    work = np.moveaxis(rates, (-2, -1), (0, 1)).copy()
    size = len(work)
    leaving = np.ones(work.shape[1:])
    for k in range(size - 1, 0, -1):
        leaving[k] = work[k, :k].sum(axis=0)
        work[:k, :k] += work[:k, k, None] * (work[k, :k] / leaving[k])
    weights = np.ones(work.shape[1:])
    for k in range(1, size):
        inflow = (weights[:k] * work[:k, k]).sum(axis=0)
        total = inflow + leaving[k]
        weights[:k] *= leaving[k] / total
        weights[k] = inflow / total
    return np.asarray(np.moveaxis(weights / weights.sum(axis=0), 0, -1))


def steady_state(rates: Floats) -> Floats:
    """One chain of up to some thousands of states. Overwrites `rates`."""
    size = len(rates)
    leaving = np.ones(size)
    first_source = np.zeros(size, dtype=int)
    for stop in range(size, 1, -_PANEL):
        checkpoint("Solving the chain", 1 - (stop / size) ** 3)
        start = max(1, stop - _PANEL)
        # Only the band that touches the panel can change.
        top = _first_true(np.asarray(rates[:start, start:stop].any(axis=1)))
        left = _first_true(np.asarray(rates[start:stop, :start].any(axis=0)))
        for k in range(stop - 1, start - 1, -1):
            done = slice(k + 1, stop)
            rates[k, left:k] += rates[k, done] @ rates[done, left:k]
            rates[top:k, k] += rates[top:k, done] @ rates[done, k]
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
