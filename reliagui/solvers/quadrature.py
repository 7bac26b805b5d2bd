"""Averages over time of many figures at once, by adaptive Lobatto quadrature between the moments where they jump."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from reliagui.problems import Refusal
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats

Figures = Callable[[Floats, Floats], Floats]
"""From times, and for each a time inside its stretch between jumps, to (figures, times)."""

_BATCH_FLOATS = 2**21
_MOST_PIECES = 1_600_000
_DEEPEST = 120
_ROUNDING = 1e-14

# Lobatto points include the ends, and so cannot miss a fast change just after a test.
_P6 = legendre.Legendre.basis(6)
_POINTS = np.concatenate([[-1], _P6.deriv().roots(), [1]])
_WEIGHTS = 1 / (42 * _P6(_POINTS) ** 2)


@dataclass(frozen=True)
class Average:
    values: Floats
    pieces: Floats
    """Rows of starts, widths and times inside, for the pieces on which the figures proved smooth."""
    until: float

    @property
    def points(self) -> int:
        return len(self.pieces[0]) * len(_POINTS)

    def nodes(self, most: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Times, times inside their stretches and weights, about `most` at once, to average a related figure."""
        for starts, widths, during in _batches(self.pieces, most // len(_POINTS)):
            checkpoint("Averaging over the mission")
            yield _times(starts, widths), during.repeat(len(_POINTS)), np.outer(widths / self.until, _WEIGHTS).ravel()


def averaged(figures: Figures, count: int, edges: Floats, tolerance: float) -> Average:
    """Each of `count` figures to a relative tolerance of its own, from 0 to the last edge.

    A figure that is nothing but the rounding of a difference never settles. So when the pieces multiply, errors that
    are mere rounding beside the first figure are accepted.
    """
    until, widths = float(edges[-1]), np.diff(edges)
    most = _BATCH_FLOATS // (count * len(_POINTS))

    def means(pieces: Floats) -> Floats:
        parts = [
            figures(_times(starts, widths), during.repeat(len(_POINTS))).reshape(count, -1, len(_POINTS)) @ _WEIGHTS
            for starts, widths, during in _batches(pieces, most)
        ]
        return np.concatenate(parts, axis=1)

    settled, smooth = np.zeros(count), []
    for pieces in _batches(np.array([edges[:-1], widths, edges[:-1] + widths / 2]), 4 * most):
        whole, crowd = means(pieces), 4 * pieces.shape[1] + 200
        for depth in range(_DEEPEST + 1):
            checkpoint("Averaging over the mission")
            if depth == _DEEPEST or pieces.shape[1] > _MOST_PIECES:
                raise Refusal("the average over the mission did not converge")
            size, pieces = pieces.shape[1], np.tile(pieces, 2)
            pieces[1] /= 2
            pieces[0, size:] += pieces[1, size:]
            halves, shares = means(pieces), pieces[1] / until
            estimate = np.abs(settled) + np.abs(halves) @ shares
            allowed = tolerance * estimate + 1e-305
            if size > crowd or depth > _DEEPEST / 2:
                allowed = np.maximum(allowed, _ROUNDING * estimate[0])
            errors = np.abs((halves[:, :size] + halves[:, size:]) / 2 - whole)
            leeway = np.maximum(1, 1e-3 / len(edges) / shares[:size])
            rough = np.tile(np.any(errors > allowed[:, None] * leeway, axis=0), 2)
            settled += halves[:, ~rough] @ shares[~rough]
            smooth.append(pieces[:, ~rough])
            if not rough.any():
                break
            pieces, whole = pieces[:, rough], halves[:, rough]
    return Average(settled, np.concatenate(smooth, axis=1), until)


def _times(starts: Floats, widths: Floats) -> Floats:
    return np.asarray(starts[:, None] + widths[:, None] * (_POINTS + 1) / 2).ravel()


def _batches(pieces: Floats, most: int) -> list[Floats]:
    most = max(1, most)
    return [pieces[:, start : start + most] for start in range(0, pieces.shape[1], most)]
