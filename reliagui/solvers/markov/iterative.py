"""The steady state of a large chain by iteration, with full relative accuracy in each probability.

The states must fall into layers with no transition inside a layer, such as by the number of failed machines. A
Gauss-Seidel sweep of the balance equations

    p_j = Σ_i p_i·rate(i → j) / leaving(j)

is then one sparse product for each layer. Sweeps give every probability its order of magnitude. BiCGSTAB, on the
relative correction of each state and with a sweep as its preconditioner, then makes it accurate.

References: W. J. Stewart, Introduction to the Numerical Solution of Markov Chains, Princeton, 1994, chapters 3 and 4.
H. A. van der Vorst, "Bi-CGSTAB", SIAM Journal on Scientific and Statistical Computing 13(2), 1992.
"""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from reliagui.core.problems import Refusal
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats, Integers

Moves = Callable[[], Iterable[tuple[Integers, Integers, Floats]]]
"""Yields the transitions in batches of (sources, targets, rates). Within a batch no source repeats, and the targets are
either all different or all the same.
"""

# Weights sum to _TOTAL, so that a probability of 1e-300 is far from underflow. Below _FLOOR they count as zero.
_TOTAL = 1e200
_FLOOR = 1e-110
_LAST_CORRECTION = 2000
"""A relative correction below this multiple of the precision ends the iteration."""
_ACCEPTABLE_NOISE = 1e-10
"""Relative corrections that have stopped shrinking are accepted below this size."""
_LARGE_CHANGE = 0.3
"""While a probability changes by more than this share, more sweeps are needed before a correction can work."""
_SMALL_DRIFT = 1e-3
"""In a deep chain, sweeps go on until they change no probability by more than this share, or reach `_MAX_SWEEPS`."""
_MAX_SWEEPS = 256
"""The most sweeps in one round."""
MAX_ROUNDS = 60
"""Rounds of sweeps and a correction, after which the solver gives up."""


class NotConverged(Refusal):
    """A solver could not reach its accuracy. `long_rows` says that long queues for crews are the likely cause."""

    def __init__(self, long_rows: bool = False) -> None:
        cause = (
            "several rows of many machines queue for few crews. Shared crews without a common cause need no iteration, "
            "and neither do two rows."
            if long_rows
            else "the rates of a large chain differ by very many orders of magnitude. Fewer distinct machines, or less "
            "extreme rates, will help."
        )
        super().__init__(f"The solver did not converge, so there is no result. This happens when {cause}")


class LayeredChain:
    """The balance equations of a chain of millions of states, stored as one sparse block for each layer.

    It is built straight from the batches of transitions, because the three arrays of a `Chain` would double the memory.
    """

    def __init__(self, layer: Integers, moves: Moves, is_deep: bool = False) -> None:
        """`layer` gives the layer of each state. `moves` is called twice.

        A sweep in rising order carries a change to lower layers by only one layer. So set `is_deep` for a chain of
        many layers, and every sweep then goes in both directions.
        """
        from scipy.sparse import csr_array

        self._is_deep = is_deep
        size = len(layer)
        self._order = np.argsort(layer, kind="stable").astype(np.int32)
        position = np.empty(size, dtype=np.int32)
        position[self._order] = np.arange(size, dtype=np.int32)
        leaving, incoming_counts = np.zeros(size), np.zeros(size, dtype=np.int32)
        for sources, targets, rates in moves():
            checkpoint("Building the chain")
            leaving[sources] += rates
            incoming_counts[targets] += len(targets) if _share_one_target(targets) else 1

        # The matrix is in CSR form, with the states sorted by layer. Row j has rate(i → j) / leaving(j) in column i.
        # The first pass over `moves` counted the entries of each row, and the second pass fills them in.
        row_starts = np.concatenate([[0], np.cumsum(incoming_counts[self._order])])
        next_slots = row_starts[position].astype(np.int32)
        columns, coefficients = np.empty(row_starts[-1], dtype=np.int32), np.empty(row_starts[-1])
        for sources, targets, rates in moves():
            checkpoint()
            slots = next_slots[targets]
            if _share_one_target(targets):
                slots += np.arange(len(targets), dtype=np.int32)
                next_slots[targets[0]] += len(targets)
            else:
                next_slots[targets] = slots + 1
            columns[slots] = position[sources]
            coefficients[slots] = rates / leaving[targets]

        ordered = layer[self._order]
        edges = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist(), size]
        self._layers = []
        for low, high in pairwise(edges):
            # Assigned rather than passed in, because the constructor would copy slices of a larger array.
            block, entries = csr_array((high - low, size)), slice(row_starts[low], row_starts[high])
            block.data, block.indices = coefficients[entries], columns[entries]
            block.indptr = (row_starts[low : high + 1] - row_starts[low]).astype(np.int32)
            self._layers.append((slice(low, high), block))

    def steady_state(self, guess: Floats, precision: float = 1e-16) -> Floats:
        """Return the probability of each state, starting from `guess`. Both have the shape (states,).

        `precision` is how closely each state is to balance, relative to its own flow. Raises NotConverged.
        """
        weights = np.maximum(guess[self._order] * _TOTAL, _FLOOR * 1e-30)
        sweeps, previous = 4, np.inf
        checkpoint("Solving the chain")
        for _ in range(MAX_ROUNDS):
            drift = self._sweep_repeatedly(weights, sweeps)
            # In a deep chain, a small drift can still add up to orders of magnitude.
            if drift > (_SMALL_DRIFT if self._is_deep and sweeps < _MAX_SWEEPS else _LARGE_CHANGE):
                sweeps = min(2 * sweeps, _MAX_SWEEPS)
                continue
            change, solved = self._correct(weights, precision)
            checkpoint("Solving the chain", min(1.0, max(0.0, -np.log10(change + 1e-13) / 13)))
            # Once corrections stop shrinking they are rounding noise, and their size is the error that remains.
            if solved and (change < _LAST_CORRECTION * precision or previous / 4 < change < _ACCEPTABLE_NOISE):
                probabilities = np.empty(len(weights))
                probabilities[self._order] = weights / weights.sum()
                probabilities[probabilities < 1e-305] = 0
                return probabilities
            previous = change
            sweeps = 1 if change < _LARGE_CHANGE else min(2 * sweeps + 2, _MAX_SWEEPS)
        raise NotConverged

    def _sweep(self, weights: Floats, both_ways: bool = False) -> Floats:
        """Make one Gauss-Seidel sweep in place, and return `weights`."""
        checkpoint()
        if both_ways or self._is_deep:
            for rows, block in reversed(self._layers):
                weights[rows] = block @ weights
        for rows, block in self._layers:
            weights[rows] = block @ weights
        return weights

    def _sweep_repeatedly(self, weights: Floats, sweeps: int) -> float:
        """Sweep in place, and return the largest relative change that the last sweep made."""
        before = weights
        for _ in range(sweeps):
            before = weights.copy()
            self._sweep(weights, both_ways=sweeps > 1)
            weights *= _TOTAL / weights.sum()
        return float(np.max(np.abs(weights - before) / (weights + before + _FLOOR)))

    def _correct(self, weights: Floats, precision: float) -> tuple[float, bool]:
        """Apply one correction in place. Return its largest relative size, and whether its equations were solved.

        With the sweep S and the weights w, the relative correction x solves x − S(w·x)/w = (S(w) − w)/w.
        """
        scale = weights + _FLOOR
        shares = scale / scale.sum()

        def defect(relative: Floats) -> Floats:
            # The last term pins the total, which the balance equations leave free.
            swept = self._sweep(relative * scale)
            swept /= scale
            swept -= shares @ relative
            return np.subtract(relative, swept, out=swept)

        residual = (self._sweep(weights.copy()) - weights) / scale
        correction, solved = _bicgstab(defect, residual, precision)
        correction -= shares @ correction
        change = float(np.abs(correction).max())
        if not np.isfinite(change):
            return np.inf, False
        # One correction changes a weight by at most a factor of 20, which also keeps it positive.
        weights[:] = np.clip(weights + correction * scale, weights / 20, scale * 20)
        return change, solved


def _share_one_target(targets: Integers) -> bool:
    return len(targets) > 1 and bool(targets[0] == targets[-1])


def _bicgstab(apply: Callable[[Floats], Floats], right: Floats, precision: float) -> tuple[Floats, bool]:
    """Solve apply(x) = `right` with SciPy, to no more digits than `precision` leaves in the right-hand side."""
    from scipy.sparse.linalg import LinearOperator, bicgstab

    largest = float(np.abs(right).max())
    if largest == 0:
        return right, True
    tolerance = min(0.03, max(1e-7, precision / largest))
    operator = LinearOperator((len(right), len(right)), apply, dtype=float)
    with np.errstate(all="ignore"):
        solution, status = bicgstab(operator, right / largest, rtol=tolerance, maxiter=300)
    return solution * largest, status == 0
