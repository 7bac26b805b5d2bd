"""State probabilities over time, from sums and products of non-negative numbers only.

A short uniformised step is squared repeatedly, so the cost grows with the logarithm of the stiffness. Chains too
large for dense products are uniformised over the whole time, which is practical only when they are not stiff.
"""

import math
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from reliagui.formatting import whole
from reliagui.problems import TooLarge
from reliagui.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.chain import Chain

DENSE_STATES = 1000
_SPARSE_WORK = 1e10
_STEP_OVERHEAD = 25_000
# Products of two entries above this stay normal floats; below it, arithmetic is a hundred times slower.
_NEGLIGIBLE = 2.3e-308


def propagator(rates: Floats, times: Floats) -> tuple[Floats, Floats]:
    """For each time t, exp(Q·t) and its average over (0, t).

    For small chains, in one batch: `rates` is (..., n, n), and its leading axes broadcast with those of `times`.
    """
    size = rates.shape[-1]
    fastest = float(rates.sum(axis=-1).max()) or 1.0
    squarings = _squarings(fastest, float(times.max()))
    # The top row of exp([[Q, I/t], [0, 0]]·t) holds both. Shifted by the fastest rate, its series has no negative term.
    step = (np.ldexp(times, -squarings) * fastest)[..., None, None]
    scaled = step * _jump_matrix(rates, fastest)
    term, mean_term = np.broadcast_to(np.eye(size), scaled.shape), np.zeros(scaled.shape)
    ahead, average = term.copy(), mean_term.copy()
    for order in range(1, size + 20):
        term, mean_term = term @ scaled, term + step * mean_term
        for addend, total in ((term, ahead), (mean_term, average)):
            addend /= order
            total += addend
        if order % 3 == 0 and np.all(term <= 1e-18 * ahead) and np.all(mean_term <= 1e-18 * average):
            break
    ahead, average = _stochastic(ahead), _stochastic(average)
    for _ in range(squarings):
        average = _stochastic(average + ahead @ average)
        ahead = _stochastic(ahead @ ahead)
    return ahead, average


def over_time(chain: Chain, start: int, horizon: float, steps: int, readings: Floats) -> Floats:
    """`p(t) @ readings` at steps + 1 equally spaced times from 0 to `horizon`."""
    state = np.zeros(chain.size)
    state[start] = 1
    fastest = float(chain.leaving.max(initial=0))
    if fastest * horizon == 0:
        return np.tile(state @ readings, (steps + 1, 1))
    if _is_stepped(chain, fastest * horizon):
        return _uniformised(chain, state, np.linspace(0, fastest * horizon, steps + 1), readings)
    ahead = deque(_doubling_steps(chain, fastest, horizon / steps), maxlen=1).pop()
    values = [state @ readings]
    for _ in range(steps):
        state = state @ ahead
        values.append(state @ readings)
    return np.array(values)


def mean_over(chain: Chain, start: int, horizon: float) -> Floats:
    """Each state's probability averaged over (0, horizon).

    The mean over a step of twice the length is (mean + mean·exp(Q·step))/2.
    """
    state = np.zeros(chain.size)
    state[start] = 1
    fastest = float(chain.leaving.max(initial=0))
    if fastest * horizon < 1e-300:
        return state
    if _is_stepped(chain, fastest * horizon):
        return _uniformised_mean(chain, state, fastest * horizon)
    doublings = _doublings(fastest, horizon)
    mean = _uniformised_mean(chain, state, math.ldexp(fastest * horizon, -doublings))
    for ahead in islice(_doubling_steps(chain, fastest, horizon), doublings):
        mean = (mean + mean @ ahead) / 2
    return np.asarray(mean / mean.sum())


def _is_stepped(chain: Chain, jumps: float) -> bool:
    """Whether to uniformise over the whole time, in which the fastest state would be left `jumps` times."""
    sparse_work = (jumps + 40 * math.sqrt(jumps) + chain.size) * (len(chain.rates) + chain.size + _STEP_OVERHEAD)
    if chain.size > DENSE_STATES and sparse_work > _SPARSE_WORK:
        raise TooLarge(
            f"Results over time are left out: with more than {whole(DENSE_STATES)} states the time must be "
            "stepped through, and at these rates that would take minutes. A shorter time or slower top rate helps."
        )
    return chain.size > DENSE_STATES or (chain.size > 200 and sparse_work < chain.size**3)


def _doublings(fastest: float, time: float) -> int:
    return _squarings(fastest, time) + 4


def _doubling_steps(chain: Chain, fastest: float, time: float) -> Iterator[Floats]:
    """exp(Q·step) for a short step, for twice that, and so on up to `time`."""
    squarings = _doublings(fastest, time)
    scaled = _jump_matrix(chain.dense(), fastest) * math.ldexp(fastest * time, -squarings)
    if chain.size > 200:
        from scipy.sparse import csr_array

        scaled = csr_array(scaled)
    term = np.eye(chain.size)
    total = term.copy()
    # Far states first appear in late terms, so the series runs until no entry changes in its own digits.
    for order in range(1, 200):
        checkpoint("Solving over time", 0)
        term = scaled @ term / order
        term[term < _NEGLIGIBLE] = 0
        total += term
        if np.all(term <= 1e-18 * total):
            break
    ahead = _stochastic(total)
    for done in range(squarings):
        yield ahead
        checkpoint("Solving over time", done / squarings)
        # Scaling both factors up keeps the products of tiny entries out of the slow subnormal range.
        lifted = ahead * 2.0**500
        ahead = lifted @ lifted
        ahead[ahead < _NEGLIGIBLE * 2.0**1000] = 0
        ahead = _stochastic(ahead)
    yield ahead


def _after_each_jump(chain: Chain, state: Floats, mean_jumps: float) -> Iterator[Floats]:
    """The probabilities after 0, 1, … jumps of the uniformised chain, times a constant."""
    from scipy.sparse import csr_array

    fastest = chain.leaving.max()
    moves = csr_array((chain.rates / fastest, (chain.targets, chain.sources)), shape=(chain.size, chain.size))
    stays = (fastest - chain.leaving) / fastest
    count = int(mean_jumps + 40 * math.sqrt(mean_jumps) + 200)
    state = state * 2.0**500
    for jump in range(count):
        checkpoint("Solving over time", jump / count)
        yield state
        state = moves @ state + stays * state


def _uniformised_mean(chain: Chain, state: Floats, mean_jumps: float) -> Floats:
    """The time spent after k jumps is in proportion to the chance of more than k."""
    from scipy.special import gammainc

    total = np.zeros(chain.size)
    for jump, lifted in enumerate(_after_each_jump(chain, state, mean_jumps)):
        total += gammainc(jump + 1, mean_jumps) / mean_jumps * lifted
    return np.asarray(total / total.sum())


def _uniformised(chain: Chain, state: Floats, mean_jumps: Floats, readings: Floats) -> Floats:
    from scipy.special import gammaln, xlogy

    seen = np.array([lifted @ readings / lifted.sum() for lifted in _after_each_jump(chain, state, mean_jumps[-1])])
    numbers = np.arange(len(seen))
    log_factorials = gammaln(numbers + 1)
    values = []
    for mean in mean_jumps:
        weights = np.exp(xlogy(numbers, mean) - mean - log_factorials)
        values.append(weights @ seen / weights.sum())
    return np.array(values)


def _squarings(fastest: float, time: float) -> int:
    return max(0, math.ceil(math.log2(fastest) + math.log2(time)) + 1) if time > 0 else 0


def _jump_matrix(rates: Floats, fastest: float) -> Floats:
    jumps, states = rates / fastest, np.arange(rates.shape[-1])
    jumps[..., states, states] += np.maximum(fastest - rates.sum(axis=-1), 0) / fastest
    return jumps


def _stochastic(matrix: Floats) -> Floats:
    return np.asarray(matrix / (matrix @ np.ones((matrix.shape[-1], 1))))
