"""Cold standby of members with constant failure rates. Times are in hours and rates per hour.

The group is a Markov chain with one state for each member in service, and a last state in which it has failed. Its
generator Q is triangular. exp(Q·t) is a product of exp(Q·2^j) over the binary digits of t, and of a short uniformised
step for the remainder, so one set of matrices serves any number of times. No term is negative, and the diagonal of each
factor is set exactly, so even a tiny probability has a small relative error.

q is the probability that the group has failed, and r is 1 − q.

`markov.transient` is not used, because its rows must sum to 1 and it needs a matrix for each time.

Reference for the exact diagonal: A. H. Al-Mohy and N. J. Higham, "A new scaling and squaring algorithm for the matrix
exponential", SIAM Journal on Matrix Analysis and Applications 31(3), 2009.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.lifetimes.laws import Law

# In mean lives of the slowest member: when r is below every float, and when the hazard rate has stopped changing.
_LIVES_TO_UNDERFLOW = 2000
_LIVES_TO_STEADY_HAZARD = 1e9


@dataclass(frozen=True)
class ExponentialStandby(Law):
    """Members that fail at `rates` while in service, and hand over in order with the probability `success`."""

    rates: tuple[float, ...]
    success: float

    @property
    def scales(self) -> Sequence[tuple[float, float]]:
        """The time scale of each member, as a Weibull's (log of the scale, shape)."""
        return [(-math.log(rate), 1.0) for rate in self.rates]

    def at(self, times: Floats) -> Floats:
        """Return q, r and dq/dt at n times, shape (3, n)."""
        states = self._with_failed_state.states_at(times)
        failed, working = np.minimum([states[:, -1], states[:, :-1].sum(axis=1)], 1)
        return np.array([failed, working, states[:, :-1] @ self._group_failure_rates])

    def survival(self, times: Floats) -> Floats:
        """Return log r and the hazard rate, shape (2, n). The slowest decay is factored out, so neither underflows."""
        slowest = min(self.rates)
        states = self._without_decay.states_at(times)
        working = states.sum(axis=1)
        return np.array([np.log(working) - slowest * times, states @ self._group_failure_rates / working])

    @cached_property
    def _group_failure_rates(self) -> Floats:
        """The rate at which the whole group fails while each member is in service."""
        return np.append((1 - self.success) * np.array(self.rates[:-1]), self.rates[-1])

    @cached_property
    def _changeovers(self) -> Floats:
        """The rates from each member to the next, as a matrix."""
        return np.diag(self.success * np.array(self.rates[:-1]), 1)

    @cached_property
    def _with_failed_state(self) -> "_TriangularExponential":
        """The whole chain, whose last state is the failed group."""
        moves = np.pad(self._changeovers, (0, 1))
        moves[:-1, -1] = self._group_failure_rates
        return _TriangularExponential(moves, np.append(self.rates, 0), _LIVES_TO_UNDERFLOW / min(self.rates))

    @cached_property
    def _without_decay(self) -> "_TriangularExponential":
        """The working states only, with their probabilities multiplied by exp(slowest rate·t)."""
        slowest = min(self.rates)
        return _TriangularExponential(
            self._changeovers, np.array(self.rates) - slowest, _LIVES_TO_STEADY_HAZARD / slowest
        )


class _TriangularExponential:
    """The first row of exp((moves − diag(leaving))·t), where `moves` is upper triangular and not negative.

    `moves` has the rates between states, and `leaving` the total rate out of each. `horizon` is the longest t.
    """

    def __init__(self, moves: Floats, leaving: Floats, horizon: float) -> None:
        self._fastest, self._horizon = float(max(leaving.max(), moves.max())), horizon
        self._jump_matrix = (moves + np.diag(self._fastest - leaving)) / self._fastest
        step = 2.0 ** math.floor(-math.log2(self._fastest))
        power = self._short_step(np.eye(len(leaving)), np.full(len(leaving), step))
        self._powers: list[tuple[float, Floats]] = []  # (t, the matrix exponential at t), for t doubling from `step`.
        while step <= horizon:
            np.fill_diagonal(power, np.exp(-leaving * step))
            self._powers.append((step, power))
            step, power = 2 * step, power @ power

    def states_at(self, times: Floats) -> Floats:
        """Return that row at n times, shape (n, states). A time past the horizon counts as the horizon."""
        remaining = np.minimum(times, self._horizon)
        states = np.zeros((len(times), len(self._jump_matrix)))
        states[:, 0] = 1
        for step, power in reversed(self._powers):
            checkpoint()
            if (taking := remaining >= step).any():
                states[taking] = states[taking] @ power
                remaining[taking] -= step
        return self._short_step(states, remaining)

    def _short_step(self, states: Floats, times: Floats) -> Floats:
        """Advance each row of `states` by its own time, by uniformisation. At most about one jump is expected."""
        jumps = self._fastest * times[:, None]
        total = states.copy()
        # The last state may need a jump for each state. The terms after that fall as 1/k!, and 1/22! is about 1e-21.
        for order in range(1, len(self._jump_matrix) + 22):
            states = states @ self._jump_matrix * (jumps / order)
            total += states
        return np.asarray(total * np.exp(-jumps))
