"""The state probabilities of a chain over time, p(t) = p(0)·exp(Q·t). Times are in hours and rates per hour.

Uniformisation writes the generator as Q = Λ·(P − I), where Λ is the fastest rate out of any state and P is the matrix
of one jump. Then

    exp(Q·t) = exp(−Λ·t)·Σ_k (Λ·t)^k / k! · P^k.

No term is negative, so small probabilities keep their relative accuracy, unlike in `scipy.linalg.expm`. The series is
summed for a short step, and the result is squared repeatedly, so the cost grows only with log(Λ·t). A chain that is too
large for dense products is uniformised over the whole time, which is practical only when it is not stiff.

References: W. J. Stewart, Introduction to the Numerical Solution of Markov Chains, Princeton, 1994, chapter 8. For the
mean over time, C. F. Van Loan, "Computing integrals involving the matrix exponential", IEEE Transactions on Automatic
Control 23(3), 1978.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.solvers.arrays import Floats
from reliagui.solvers.markov.chain import Chain

DENSE_STATES = 1000
"""The most states for which dense matrices are multiplied."""
_SPARSE_STATES = 200
"""With more states than this, sparse products can be the quicker ones."""
_MAX_SPARSE_WORK = 1e10
"""The most multiplications for uniformising the whole time. More would take minutes."""
_STEP_OVERHEAD = 25_000
"""The fixed cost of one sparse product, in multiplications."""
_NEGLIGIBLE = 2.3e-308
"""Smaller floats are subnormal, and arithmetic with them is a hundred times slower. They are set to 0."""


def propagator(rates: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Return the transition matrix exp(Q·t), and its mean (1/t)·∫₀ᵗ exp(Q·u) du, for many small chains or many times.

    `rates` has the shape (…, n, n) of `Chain.dense`, and its leading axes broadcast with the shape of `times`. Both
    results have the shape (…, n, n).
    """
    size = rates.shape[-1]
    fastest = float(rates.sum(axis=-1).max()) or 1.0
    squarings = _squarings(fastest, float(times.max()))
    # The top row of exp([[Q, I/t], [0, 0]]·t) holds both. Shifted by the fastest rate, its series has no negative term.
    step = (np.ldexp(times, -squarings) * fastest)[..., None, None]
    scaled = step * _jump_matrix(rates, fastest)
    term, mean_term = np.broadcast_to(np.eye(size), scaled.shape), np.zeros(scaled.shape)
    transition, mean = term.copy(), mean_term.copy()
    for order in range(1, size + 20):
        term, mean_term = term @ scaled, term + step * mean_term
        for addend, total in ((term, transition), (mean_term, mean)):
            addend /= order
            total += addend
        if order % 3 == 0 and np.all(term <= 1e-18 * transition) and np.all(mean_term <= 1e-18 * mean):
            break
    transition, mean = _with_unit_row_sums(transition), _with_unit_row_sums(mean)
    for _ in range(squarings):
        mean = _with_unit_row_sums(mean + transition @ mean)
        transition = _with_unit_row_sums(transition @ transition)
    return transition, mean


def propagator_at_rising_times(rates: Floats, times: Floats) -> tuple[Floats, Floats]:
    """Return the same as `propagator`, shape (k, draws, n, n), for `rates` (draws, n, n) and `times` (k, draws).

    Each time is the one before plus a gap. With A(t) = exp(Q·t) and its integral S(t),

        A(t + g) = A(t)·A(g)   and   S(t + g) = S(t) + A(t)·S(g),

    so only the distinct gaps need an exponential. The times must be positive, and rise along their first axis.
    """
    gaps, gap_of = np.unique(np.diff(times, axis=0, prepend=0), axis=0, return_inverse=True)
    gap_transitions, gap_means = propagator(rates, gaps)
    gap_integrals = gap_means * gaps[..., None, None]
    first, *later = gap_of.ravel()
    transitions, integrals = [gap_transitions[first]], [gap_integrals[first]]
    for gap in later:
        integrals.append(integrals[-1] + transitions[-1] @ gap_integrals[gap])
        transitions.append(transitions[-1] @ gap_transitions[gap])
    return np.array(transitions), np.array(integrals) / times[..., None, None]


def over_time(chain: Chain, start: int, horizon: float, steps: int, readings: Floats) -> Floats:
    """Return p(t) @ `readings` at `steps` + 1 equally spaced times from 0 to `horizon`, from the state `start`.

    Each column of `readings`, shape (size, columns), gives every state a value, such as 1 if it is failed. The result
    has the shape (…, steps + 1, columns), where … is the chain's optional axis of draws.
    """
    state = _initial_probabilities(chain, start)
    fastest = float(chain.leaving.max(initial=0))
    if fastest * horizon == 0:
        return np.stack([state @ readings] * (steps + 1), axis=-2)
    if chain.has_draws:
        transition, _ = _propagator_of_draws(chain, horizon / steps)
    elif _needs_uniformisation(chain, fastest * horizon):
        return _uniformised_readings(chain, state, np.linspace(0, fastest * horizon, steps + 1), readings)
    else:
        # Only the last matrix is wanted, and the deque holds no other in memory.
        transition = deque(_doubling_transition_matrices(chain, fastest, horizon / steps), maxlen=1).pop()
    rows = [state[..., None, :]]
    for _ in range(steps):
        rows.append(rows[-1] @ transition)
    return np.concatenate(rows, axis=-2) @ readings


def mean_over(chain: Chain, start: int, horizon: float) -> Floats:
    """Return each state's probability averaged over (0, `horizon`), from the state `start`, shape (…, size).

    The mean m over a short step h is doubled up to the horizon by m(2h) = (m(h) + m(h)·exp(Q·h)) / 2.
    """
    state = _initial_probabilities(chain, start)
    fastest = float(chain.leaving.max(initial=0))
    if fastest * horizon < 1e-300:
        return state
    if chain.has_draws:
        return _propagator_of_draws(chain, horizon)[1][:, start]
    if _needs_uniformisation(chain, fastest * horizon):
        return _uniformised_mean(chain, state, fastest * horizon)
    doublings = _doublings(fastest, horizon)
    mean = _uniformised_mean(chain, state, math.ldexp(fastest * horizon, -doublings))
    for transition in islice(_doubling_transition_matrices(chain, fastest, horizon), doublings):
        mean = (mean + mean @ transition) / 2
    return np.asarray(mean / mean.sum())


@lru_cache(2)
def _propagator_of_draws(chain: Chain, time: float) -> tuple[Floats, Floats]:
    """Return `propagator` for a chain with draws. The cache serves both the end of a mission and its mean."""
    return propagator(np.ascontiguousarray(chain.dense()), np.array(time))


def _initial_probabilities(chain: Chain, start: int) -> Floats:
    state = np.zeros(chain.leaving.shape)
    state[..., start] = 1
    return state


def _needs_uniformisation(chain: Chain, jumps: float) -> bool:
    """Return whether to uniformise over the whole time, for which Λ·t is `jumps`. Raises TooLarge if too slow."""
    sparse_work = (jumps + 40 * math.sqrt(jumps) + chain.size) * (len(chain.rates) + chain.size + _STEP_OVERHEAD)
    if chain.size > DENSE_STATES and sparse_work > _MAX_SPARSE_WORK:
        raise TooLarge(
            f"Results over time are left out: with more than {whole(DENSE_STATES)} states the time must be "
            "stepped through, and at these rates that would take minutes. A shorter time or slower top rate helps."
        )
    return chain.size > DENSE_STATES or (chain.size > _SPARSE_STATES and sparse_work < chain.size**3)


def _doublings(fastest: float, time: float) -> int:
    """Return how often a step is doubled to reach `time`. Its Λ·h is at most 1/32, so that its series is short."""
    return _squarings(fastest, time) + 4


def _doubling_transition_matrices(chain: Chain, fastest: float, time: float) -> Iterator[Floats]:
    """Yield exp(Q·h) for a short step h, for twice that, and so on up to `time`."""
    squarings = _doublings(fastest, time)
    scaled = _jump_matrix(chain.dense(), fastest) * math.ldexp(fastest * time, -squarings)
    if chain.size > _SPARSE_STATES:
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
    transition = _with_unit_row_sums(total)
    for done in range(squarings):
        yield transition
        checkpoint("Solving over time", done / squarings)
        # Scaling both factors up keeps the products of tiny entries out of the slow subnormal range.
        scaled_up = transition * 2.0**500
        transition = scaled_up @ scaled_up
        transition[transition < _NEGLIGIBLE * 2.0**1000] = 0
        transition = _with_unit_row_sums(transition)
    yield transition


def _after_each_jump(chain: Chain, state: Floats, mean_jumps: float) -> Iterator[Floats]:
    """Yield p(0)·P^k for k = 0, 1, … as far as the Poisson weights matter, scaled up to avoid subnormal floats."""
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
    """Return the mean of p over (0, t), with Λ·t = `mean_jumps`: Σ_k p(0)·P^k · P(more than k jumps) / (Λ·t)."""
    from scipy.special import gammainc

    total = np.zeros(chain.size)
    for jump, scaled_up in enumerate(_after_each_jump(chain, state, mean_jumps)):
        total += gammainc(jump + 1, mean_jumps) / mean_jumps * scaled_up
    return np.asarray(total / total.sum())


def _uniformised_readings(chain: Chain, state: Floats, mean_jumps: Floats, readings: Floats) -> Floats:
    """Return p(t) @ `readings` for each Λ·t in `mean_jumps`, as a sum over the jumps with Poisson weights."""
    from scipy.special import gammaln, xlogy

    readings_by_jump = np.array(
        [scaled_up @ readings / scaled_up.sum() for scaled_up in _after_each_jump(chain, state, mean_jumps[-1])]
    )
    jump_counts = np.arange(len(readings_by_jump))
    log_factorials = gammaln(jump_counts + 1)
    values = []
    for mean in mean_jumps:
        weights = np.exp(xlogy(jump_counts, mean) - mean - log_factorials)
        values.append(weights @ readings_by_jump / weights.sum())
    return np.array(values)


def _squarings(fastest: float, time: float) -> int:
    """Return how often `time` must be halved for Λ·h to be at most 1/2."""
    return max(0, math.ceil(math.log2(fastest) + math.log2(time)) + 1) if time > 0 else 0


def _jump_matrix(rates: Floats, fastest: float) -> Floats:
    """Return P = I + Q/Λ."""
    jumps, states = rates / fastest, np.arange(rates.shape[-1])
    jumps[..., states, states] += np.maximum(fastest - rates.sum(axis=-1), 0) / fastest
    return jumps


def _with_unit_row_sums(matrix: Floats) -> Floats:
    """Return the rows scaled to sum to 1. This applies the factor exp(−Λ·t), and stops rounding from building up."""
    return np.asarray(matrix / (matrix @ np.ones((matrix.shape[-1], 1))))
