"""Global sensitivity analysis: how much of a figure's spread each uncertain input causes."""

from collections.abc import Sequence

import numpy as np

from reliagui.solvers.arrays import Floats

FEWEST_DRAWS = 64
_DRAWS_PER_TERM = 8


def shares_of_spread(values: Floats, points: Sequence[Floats]) -> Floats:
    """Return the share of the variance that each variate explains by itself, shape (variates,).

    `values` has the figure in each draw, and `points` has each variate's numbers between 0 and 1. The share is a
    regression estimate of the first-order Sobol index, Var(E[Y | X_i]) / Var(Y).

    The draws are replaced by the normal scores of their ranks, so that a figure, its logarithm and its complement rank
    alike, and infinite draws count. These are fitted by a quadratic in the normal score of each variate. Where the
    draws are too few for that many terms, only the variates that correlate best are fitted, and the others get NaN.
    """
    from scipy.special import ndtri

    ordered = np.sort(values)
    ranks = (ordered.searchsorted(values, "left") + ordered.searchsorted(values, "right")) / 2
    scores = ndtri(ranks / len(values))
    scores -= scores.mean()
    inputs = ndtri(np.array([own[: len(values)] for own in points]))
    fitted = np.argsort(-np.abs(inputs @ scores), kind="stable")[: len(values) // (2 * _DRAWS_PER_TERM)]
    terms = np.concatenate([inputs[fitted], inputs[fitted] ** 2])
    terms -= terms.mean(axis=1, keepdims=True)
    parts = np.linalg.lstsq(terms.T, scores)[0][:, None] * terms
    explained = parts.reshape(2, len(fitted), -1).sum(axis=0).var(axis=1)
    shares = np.full(len(points), np.nan)
    shares[fitted] = explained / max(scores.var(), explained.sum())
    return shares


def has_spread(values: Floats) -> bool:
    """Return whether the draws differ by more than rounding."""
    return not np.allclose(values, values[0], rtol=1e-11, atol=0, equal_nan=True)
