"""Means over time of many figures at once, (1/T)·∫₀ᵀ f(t) dt, by adaptive Gauss-Lobatto quadrature.

The figures may jump at known moments, such as tests. Each stretch between jumps starts as one piece, and a piece is
halved until the 7-point rule on it agrees with the rule on its halves. All pieces are evaluated together, which
`scipy.integrate.quad_vec` cannot do.

Reference: M. Abramowitz and I. A. Stegun, Handbook of Mathematical Functions, 1964, formula 25.4.32.

An array of `pieces` has the shape (3, pieces). Its rows are the start, the width, and a time strictly inside the
piece's stretch, which is called `during`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats

Figures = Callable[[Floats, Floats], Floats]
"""Takes n `times` and n times `during`, and returns the figures, shape (figures, n).

`during[i]` lies strictly inside the same stretch as `times[i]`, and so says which side of a jump is meant.
"""

_BATCH_FLOATS = 2**21
_MAX_PIECES = 1_600_000
_MAX_HALVINGS = 120
_ROUNDING = 1e-14
_ABSOLUTE_TOLERANCE = 1e-305
"""Lets a figure converge that is so small that its floats lose digits."""
_SHORT_PIECE = 1e-3
"""A piece is short if it is below about this share of the mean stretch. Its tolerance then grows as it shrinks."""

# Lobatto points include the ends, and so cannot miss a fast change just after a test.
_P6 = legendre.Legendre.basis(6)
_POINTS = np.concatenate([[-1], _P6.deriv().roots(), [1]])
_WEIGHTS = 1 / (42 * _P6(_POINTS) ** 2)  # 42 = n·(n − 1) for n = 7. They sum to 1, so they give a mean.


@dataclass(frozen=True)
class Average:
    """The means of some figures from 0 to `until`, with the pieces that they needed."""

    values: Floats
    """Shape (figures,)."""
    pieces: Floats
    """The start, the width and a time `during` of each piece on which the figures proved smooth, shape (3, pieces)."""
    until: float

    @property
    def points(self) -> int:
        """The number of quadrature points in all the batches of `nodes`."""
        return len(self.pieces[0]) * len(_POINTS)

    def nodes(self, most: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield times, times `during` and weights, about `most` at once, with which to average a related figure.

        The weights of all the batches sum to 1.
        """
        for starts, widths, during in _batches(self.pieces, most // len(_POINTS)):
            checkpoint("Averaging over the mission")
            yield _times(starts, widths), during.repeat(len(_POINTS)), np.outer(widths / self.until, _WEIGHTS).ravel()


def averaged(figures: Figures, count: int, edges: Floats, tolerance: float) -> Average:
    """Return the means of `count` figures, each to the relative `tolerance`, from 0 to the last of the `edges`.

    `edges` rise from 0 and include every jump. A figure that is only the rounding error of a difference never
    converges. So once there are very many pieces or halvings, an error is also accepted if it is below `_ROUNDING`
    times the first figure. The first figure must therefore be the one that sets the scale of the others.
    """
    until, widths = float(edges[-1]), np.diff(edges)
    batch_size = _BATCH_FLOATS // (count * len(_POINTS))

    def means(pieces: Floats) -> Floats:
        """Return the mean of each figure on each piece, shape (figures, pieces)."""
        parts = [
            figures(_times(starts, widths), during.repeat(len(_POINTS))).reshape(count, -1, len(_POINTS)) @ _WEIGHTS
            for starts, widths, during in _batches(pieces, batch_size)
        ]
        return np.concatenate(parts, axis=1)

    accepted_total, smooth_pieces = np.zeros(count), []
    stretches = np.array([edges[:-1], widths, edges[:-1] + widths / 2])
    for pieces in _batches(stretches, 4 * batch_size):
        # In each round, `pieces` are those that are still rough, and `whole_means` are their means before halving.
        whole_means = means(pieces)
        many_pieces = 4 * pieces.shape[1] + 200  # Beyond this, rounding errors are taken to keep them rough.
        for depth in range(_MAX_HALVINGS + 1):
            checkpoint("Averaging over the mission")
            if depth == _MAX_HALVINGS or pieces.shape[1] > _MAX_PIECES:
                raise Refusal("the average over the mission did not converge")
            # Each piece is split. The left halves come first, and then the right halves in the same order.
            parent_count, pieces = pieces.shape[1], np.tile(pieces, 2)
            piece_starts, piece_widths, _ = pieces  # These are views, so the next two lines change `pieces`.
            piece_widths /= 2
            piece_starts[parent_count:] += piece_widths[parent_count:]
            half_means, time_shares = means(pieces), piece_widths / until
            estimate = np.abs(accepted_total) + np.abs(half_means) @ time_shares
            allowed = tolerance * estimate + _ABSOLUTE_TOLERANCE
            if parent_count > many_pieces or depth > _MAX_HALVINGS / 2:
                allowed = np.maximum(allowed, _ROUNDING * estimate[0])
            errors = np.abs((half_means[:, :parent_count] + half_means[:, parent_count:]) / 2 - whole_means)
            # A very short piece adds little to the mean, so it may have a larger error of its own.
            leeway = np.maximum(1, _SHORT_PIECE / len(edges) / time_shares[:parent_count])
            is_rough = np.tile(np.any(errors > allowed[:, None] * leeway, axis=0), 2)
            accepted_total += half_means[:, ~is_rough] @ time_shares[~is_rough]
            smooth_pieces.append(pieces[:, ~is_rough])
            if not is_rough.any():
                break
            pieces, whole_means = pieces[:, is_rough], half_means[:, is_rough]
    return Average(accepted_total, np.concatenate(smooth_pieces, axis=1), until)


def _times(starts: Floats, widths: Floats) -> Floats:
    """Return the Lobatto points of each piece, one piece after another."""
    return np.asarray(starts[:, None] + widths[:, None] * (_POINTS + 1) / 2).ravel()


def _batches(pieces: Floats, most: int) -> list[Floats]:
    most = max(1, most)
    return [pieces[:, start : start + most] for start in range(0, pieces.shape[1], most)]
