"""Cold standby of parts with constant rates: a chain that moves from member to member, and then to lost.

exp(Q·t) is a product of exp(Q·2^j) over the binary digits of t, and of a short uniformised step for the rest. No term
is negative, and the diagonal of each factor is set exactly, so every probability keeps its own digits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law

# In mean lives of the slowest member: when r is below every float, and when the hazard rate has stopped changing.
_ALL_LOST = 2000
_SETTLED = 1e9


@dataclass(frozen=True)
class ExponentialStandby(Law):
    rates: tuple[float, ...]
    success: float

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        return [(-math.log(rate), 1.0) for rate in self.rates]

    def at(self, times: Floats) -> Floats:
        states = self._to_lost.states_at(times)
        lost, working = np.minimum([states[:, -1], states[:, :-1].sum(axis=1)], 1)
        return np.array([lost, working, states[:, :-1] @ self._losing])

    def survival(self, times: Floats) -> Floats:
        """Two rows: log r, and the hazard rate. The slowest decay is taken out, so that neither underflows."""
        slowest = min(self.rates)
        states = self._without_decay.states_at(times)
        working = states.sum(axis=1)
        return np.array([np.log(working) - slowest * times, states @ self._losing / working])

    @cached_property
    def _losing(self) -> Floats:
        return np.append((1 - self.success) * np.array(self.rates[:-1]), self.rates[-1])

    @cached_property
    def _changeovers(self) -> Floats:
        return np.diag(self.success * np.array(self.rates[:-1]), 1)

    @cached_property
    def _to_lost(self) -> "_Triangular":
        moves = np.pad(self._changeovers, (0, 1))
        moves[:-1, -1] = self._losing
        return _Triangular(moves, np.append(self.rates, 0), _ALL_LOST / min(self.rates))

    @cached_property
    def _without_decay(self) -> "_Triangular":
        slowest = min(self.rates)
        return _Triangular(self._changeovers, np.array(self.rates) - slowest, _SETTLED / slowest)


class _Triangular:
    """The first row of exp((moves − diag(leaving))·t). Times past the horizon count as the horizon."""

    def __init__(self, moves: Floats, leaving: Floats, horizon: float) -> None:
        self._fastest, self._horizon = float(max(leaving.max(), moves.max())), horizon
        self._jumps = (moves + np.diag(self._fastest - leaving)) / self._fastest
        step = 2.0 ** math.floor(-math.log2(self._fastest))
        ahead = self._short_step(np.eye(len(leaving)), np.full(len(leaving), step))
        self._powers: list[tuple[float, Floats]] = []
        while step <= horizon:
            np.fill_diagonal(ahead, np.exp(-leaving * step))
            self._powers.append((step, ahead))
            step, ahead = 2 * step, ahead @ ahead

    def states_at(self, times: Floats) -> Floats:
        left = np.minimum(times, self._horizon)
        states = np.zeros((len(times), len(self._jumps)))
        states[:, 0] = 1
        for step, ahead in reversed(self._powers):
            checkpoint()
            if (taking := left >= step).any():
                states[taking] = states[taking] @ ahead
                left[taking] -= step
        return self._short_step(states, left)

    def _short_step(self, states: Floats, times: Floats) -> Floats:
        jumps = self._fastest * times[:, None]
        total = states.copy()
        for order in range(1, len(self._jumps) + 22):
            states = states @ self._jumps * (jumps / order)
            total += states
        return np.asarray(total * np.exp(-jumps))
