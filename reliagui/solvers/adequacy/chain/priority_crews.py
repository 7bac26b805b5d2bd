"""Steady state of a fleet whose crews go by priority, by a direct method whose work grows as the number of states.

While earlier groups hold every crew, a group only fails and derates. Its *moments* diagonalise that: the probability
that a given set of machines all work decays at σ, the sum of their failure rates. Repairs disturb this only in the
*free* states of the earlier groups, which have fewer failed machines than there are crews. Those states are few, so
the repairs are a correction of low rank (Hager, "Updating the inverse of a matrix", SIAM Review 31, 1989).

For each moment of the groups after k, the first k groups obey u·(σ − Q) = f + s. Here Q is their generator, f is the
right-hand side, and the source s lies on their free states. On those states u = g + s·G, where g is the solution
without a source and the small matrix G is the Green's function. The g and G of k groups follow from those of k − 1.
One pass up the groups gives g, one pass down gives s, and with no group left u = (f + s)/σ. A common cause adds its
rate to every σ.

Going back from moments to states subtracts, which spoils small probabilities. So the solve is repeated on the residual
of the balance equations, until every state's inflow equals its outflow to the last digits of its own size.

Inside this module the first group is the highest digit of a state, and the last axis of an array runs over the
moments of the later groups. Rates are per hour.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.chain.states import FleetStates, GroupStates
from reliagui.solvers.adequacy.machines import Fleet, MachineGroup
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.markov.iterative import NotConverged

_ROUNDING_ERROR = 2e-15
_LEAST_GAIN = 30
"""A round of refinement that divides the residual by less than this has stalled."""
_MAX_STALLS = 5
_SMALLEST_PROBABILITY = 1e-280
_BLOCK_STATES = 32
"""Neighbouring groups are merged into one dense matrix while it has no more rows than this."""
_SMALL_MATRIX = 10
"""Up to this size, stacked matrices are handled by array operations and not by BLAS or LAPACK."""
_LARGEST_GROUP = 8
_WIDEST_RATE_RATIO = 1e4


def applies(fleet: Fleet) -> bool:
    """Return whether the method can solve this fleet accurately.

    It needs priority crews. It also needs small groups, since the moments of a large group cancel too much, and rates
    of similar size, since the residual of fast machines would hide the errors of a slow one.
    """
    if not fleet.crews or fleet.crews_are_shared:
        return False
    rates = [rate for group in fleet.groups for rate in group.relaxation_rates()]
    are_small = all(group.failure_rate and group.count <= _LARGEST_GROUP for group in fleet.groups)
    return are_small and max(rates) < _WIDEST_RATE_RATIO * min(rates)


def effort(states: FleetStates, negligible: float = 0) -> float:
    """Return roughly how many operations `steady_state` takes."""
    fleet, later = states.fleet, states.size
    assert fleet.crews
    free_by_failed, factoring, each_round = np.ones(1), 0.0, 50.0 * states.size
    for own in states.groups:
        later //= own.size
        unknowns = free_by_failed.sum() * own.size
        factoring += later * unknowns**2 * (10 + unknowns / 5)
        each_round += later * unknowns**2 * 4
        free_by_failed = np.convolve(free_by_failed, np.bincount(own.failed))[: fleet.crews]
    # The rarer it is that all are failed, the more rounds that state needs for its digits.
    log_waiting = math.lgamma(fleet.machine_count + 1) - fleet.machine_count * math.log(fleet.crews)
    log_all_failed = sum(
        group.count * math.log(max(group.independent_probabilities().failed, _SMALLEST_PROBABILITY))
        for group in fleet.groups
    )
    rarity = -log_waiting - log_all_failed
    if negligible:
        rarity = min(rarity, -math.log(negligible))
    return float(factoring + each_round * max(2, rarity / 13))


def steady_state(states: FleetStates, negligible: float = 0) -> Floats:
    """Return the probability of each of the `states`. The errors may add up to `negligible`."""
    with np.errstate(all="ignore"):
        try:
            probabilities = _MomentSolver(states).refined_steady_state(negligible)
        except np.linalg.LinAlgError:
            raise NotConverged from None
    # `FleetStates` has the first group as the lowest digit, so the order of the digits is reversed.
    return probabilities.reshape(states.radices).T.ravel()


class _Stage:
    """One stage of the recursion: from the solution for the groups before one group to the solution with that group.

    `factor` must be called first, on each stage in order. `with_repairs` is then the pass up, and `source_before` the
    pass down. In the subscripts and shapes, x and y are free states of the earlier groups, e and f are moments of this
    group, b is a moment of the later groups, and s counts right-hand sides.
    """

    def __init__(
        self, group: MachineGroup, group_states: GroupStates, crews: int, free: Integers, failed_ahead: Integers
    ) -> None:
        """`free` are the free states of the earlier groups, and `failed_ahead` is the number failed in each."""
        self.size, self.free = group_states.size, free
        self.crewless_rates, is_repair = _crewless_rates_and_repairs(group, group_states)
        self.to_moments, self.decay_rates = _moments(group, group_states)
        self.to_states: Floats = np.asarray(np.linalg.inv(self.to_moments), float)
        self.repair_rates = group.repair_rate * np.minimum(group_states.failed, crews - failed_ahead[:, None])
        self.repairs = self.repair_rates[:, :, None] * is_repair
        generators = self.repair_rates[:, :, None] * (is_repair - np.eye(self.size))
        # A repair keeps the total, which is moment 0.
        self._moment_repairs = (self.to_states @ generators @ self.to_moments)[:, :, 1:]
        # The pairs of an earlier free state and a state of this group that are still free.
        self._earlier, self._own_state = np.nonzero(failed_ahead[:, None] + group_states.failed < crews)
        self.next_free = free[self._earlier] * self.size + self._own_state
        self.next_failed_ahead = failed_ahead[self._earlier] + group_states.failed[self._own_state]

    def factor(self, green: Floats) -> Floats:
        """Return the G with this group, from the G of the earlier groups. G has the shape (free, free, later)."""
        free = len(self.free)
        self._green = green.reshape(free, free, self.size, -1)
        unknowns = free * (self.size - 1)
        loop = np.einsum("xyeb,yef->xeyfb", self._green[:, :, 1:], -self._moment_repairs[:, 1:], order="C")
        loop = loop.reshape(unknowns, unknowns, -1)
        loop[range(unknowns), range(unknowns)] += 1
        self._feedback = _stacked_inverse(loop)
        from_each_free = self._green[self._earlier]
        from_each_free *= self.to_moments[self._own_state][:, None, :, None]
        return self.with_repairs(from_each_free)

    def with_repairs(self, unrepaired: Floats) -> Floats:
        """Return u on the free states with this group, with the shape (s, free, b).

        `unrepaired` is u on the earlier free states if this group had no repairs, as (s, x, e, b). It is overwritten.
        """
        source = self._source_of_repairs(unrepaired)
        for moment in range(1, self.size):
            unrepaired[:, :, moment] += _stacked_product(source[:, :, moment - 1], self._green[:, :, moment])
        found = np.empty((len(unrepaired), len(self._own_state), unrepaired.shape[-1]))
        for place, (earlier, own) in enumerate(zip(self._earlier.tolist(), self._own_state.tolist(), strict=True)):
            np.matmul(self.to_states[:, own], unrepaired[:, earlier], out=found[:, place])
        return found

    def source_before(self, unforced: Floats, source: Floats) -> Floats:
        """Return s on the earlier free states, from g on those states and s on the free states with this group."""
        by_state = np.zeros(unforced.shape[1:])
        by_state[self._earlier, self._own_state] = source
        before = self.to_moments.T @ by_state
        unrepaired = unforced + np.einsum("xeb,xyeb->yeb", before, self._green)
        before[:, 1:] += self._source_of_repairs(unrepaired)[0]
        return np.asarray(before.reshape(len(before), -1))

    def _source_of_repairs(self, unrepaired: Floats) -> Floats:
        """Return the source on the earlier free states that stands for this group's repairs, as (s, x, f, b)."""
        first = np.einsum("sxeb,xef->sxfb", unrepaired, self._moment_repairs)
        return _stacked_product(first.reshape(len(first), -1, first.shape[-1]), self._feedback).reshape(first.shape)


class _MomentSolver:
    """The factored balance equations of one fleet."""

    def __init__(self, states: FleetStates) -> None:
        fleet = states.fleet
        assert fleet.crews
        self._stages: list[_Stage] = []
        self._common_cause_rate: float = fleet.common_cause_rate
        free = failed_ahead = np.zeros(1, int)
        for group, own in zip(fleet.groups, states.groups, strict=True):
            self._stages.append(stage := _Stage(group, own, fleet.crews, free, failed_ahead))
            free, failed_ahead = stage.next_free, stage.next_failed_ahead
        blocks = list(_in_blocks(self._stages))
        self._to_moments = [reduce(_kron, (stage.to_moments for stage in block)) for block in blocks]
        self._to_states = [reduce(_kron, (stage.to_states for stage in block)) for block in blocks]
        self._crewless_rates = [reduce(_kron_sum, (stage.crewless_rates for stage in block)) for block in blocks]
        self._exit_rates = _totals([rates.sum(axis=1) for rates in self._crewless_rates]) + self._common_cause_rate
        for stage, leaving in zip(self._stages, self._by_stage(self._exit_rates), strict=True):
            leaving[stage.free] += stage.repair_rates[:, :, None]
        # This is 1/σ. Moment 0 is the total: it has no equation, and no source reaches it.
        self._decay_times = 1 / (_totals([stage.decay_rates for stage in self._stages]) + self._common_cause_rate)
        self._decay_times[0] = 0
        green = self._decay_times
        for stage in self._stages:
            checkpoint("Solving the chain")
            green = stage.factor(green)

    def refined_steady_state(self, negligible: float) -> Floats:
        """Solve, and then use iterative refinement until each state balances or the errors are `negligible`.

        One balance equation is redundant, so that of the most probable state, the `anchor`, is not checked. The loop
        raises `NotConverged` once it has stalled too often.
        """
        # Moment 0, the total probability, is 1.
        probabilities = self._solve(np.eye(1, len(self._decay_times))[0])
        anchor, least_unbalanced, stalls = int(probabilities.argmax()), math.inf, 0
        while True:
            outflow = probabilities * self._exit_rates
            residual = self._inflow(probabilities) - outflow
            # The rounding of probable states would drown the errors of improbable ones.
            residual *= np.abs(residual) > _ROUNDING_ERROR * outflow  # Zeroes what is only rounding.
            residual[anchor] = 0
            errors = np.abs(residual) / self._exit_rates
            unbalanced = float(errors.sum())
            # Among millions of states, the rounding of a few is always just over the threshold.
            is_balanced = unbalanced <= negligible or (errors <= 2 * _ROUNDING_ERROR * probabilities).all()
            if is_balanced and (negligible or probabilities.min() > _SMALLEST_PROBABILITY):
                return np.asarray(np.maximum(probabilities, 0) / probabilities.sum())
            # A correction can tip the rounding of a probable state over the threshold, so a few stalls are usual.
            if unbalanced > least_unbalanced / _LEAST_GAIN:
                stalls += 1
            if stalls > _MAX_STALLS or not _SMALLEST_PROBABILITY < unbalanced < 1:
                raise NotConverged
            least_unbalanced = min(least_unbalanced, unbalanced)
            residual[anchor] = -residual.sum()
            probabilities += self._solve(_apply_kronecker(residual, self._to_moments) * self._decay_times)

    def _solve(self, unforced: Floats) -> Floats:
        """Return u by state, from f/σ by moment."""
        checkpoint()
        by_stage, found = [], unforced
        for stage in self._stages:
            by_stage.append(found.reshape(1, len(stage.free), stage.size, -1))
            found = stage.with_repairs(by_stage[-1].copy())
        source = np.zeros(found.shape[1:])
        for stage in reversed(self._stages):
            source = stage.source_before(by_stage.pop(), source)
        return _apply_kronecker(unforced + source[0] * self._decay_times, self._to_states)

    def _inflow(self, probabilities: Floats) -> Floats:
        """Return the flow into each state, per hour."""
        inflow, earlier = np.zeros(len(probabilities)), 1
        for rates in self._crewless_rates:
            inflow += _apply_to_digit(probabilities, rates, earlier)
            earlier *= len(rates)
        for stage, sources, into in zip(
            self._stages, self._by_stage(probabilities), self._by_stage(inflow), strict=True
        ):
            into[stage.free] += stage.repairs.transpose(0, 2, 1) @ sources[stage.free]
        inflow[-1] += self._common_cause_rate * probabilities.sum()
        return inflow

    def _by_stage(self, values: Floats) -> Iterator[Floats]:
        """Yield, for each group, a view of `values` as (earlier groups, this group, later groups)."""
        earlier = 1
        for stage in self._stages:
            yield values.reshape(earlier, stage.size, -1)
            earlier *= stage.size


def _crewless_rates_and_repairs(group: MachineGroup, own: GroupStates) -> tuple[Floats, Floats]:
    """Return two matrices over a group's states: the rates that need no crew, and a 1 for each repair."""

    def step(more_failed: int, more_derated: int) -> Floats:
        failed_fits = own.failed - own.failed[:, None] == more_failed
        return np.asarray(failed_fits & (own.derated - own.derated[:, None] == more_derated), float)

    from_running = own.running[:, None] * (group.failure_rate * step(1, 0) + group.derating_rate * step(0, 1))
    from_derated = own.derated[:, None] * (group.failure_rate * step(1, -1) + group.restoration_rate * step(0, -1))
    return from_running + from_derated, step(-1, 0)


def _moments(group: MachineGroup, own: GroupStates) -> tuple[Floats, Floats]:
    """Return the eigenvectors of a group without repairs, by state and moment, and their rates of decay.

    One machine has two eigenvectors besides the constant. The first says that it works, and the second how far it
    leans to running or to derated. Moment (i, j) sums the products of the first over i machines and of the second
    over j others. The moments are in the order of the states, with i for `failed` and j for `derated`.
    """
    switching = group.derating_rate + group.restoration_rate
    vectors = np.empty((own.size, own.size))
    for state, (running, derated) in enumerate(zip(own.running.tolist(), own.derated.tolist(), strict=True)):
        terms = np.zeros((group.count + 2, group.count + 2))
        terms[1, 1] = 1
        for lean in [group.derating_rate] * running + [-group.restoration_rate] * derated:
            terms[1:, 1:] += terms[:-1, 1:] + terms[1:, :-1] * (lean / (switching or 1))
        vectors[state] = terms[own.failed + 1, own.derated + 1]
    return vectors, (own.failed + own.derated) * group.failure_rate + own.derated * switching


def _in_blocks(stages: Sequence[_Stage]) -> Iterator[list[_Stage]]:
    """Yield neighbours whose joint matrix is small, since one dense product is quicker than a pass for each."""
    block: list[_Stage] = []
    for stage in stages:
        if block and stage.size * math.prod(each.size for each in block) > _BLOCK_STATES:
            yield block
            block = []
        block.append(stage)
    yield block


def _kron(first: Floats, second: Floats) -> Floats:
    """Return the Kronecker product. For small matrices this is quicker than `np.kron`."""
    return (first[:, None, :, None] * second[:, None, :]).reshape(len(first) * len(second), -1)


def _kron_sum(first: Floats, second: Floats) -> Floats:
    return _kron(first, np.eye(len(second))) + _kron(np.eye(len(first)), second)


def _totals(by_digit: Sequence[Floats]) -> Floats:
    """Return, for each state, the sum of one value for each of its digits."""
    return reduce(lambda later, own: np.add.outer(own, later).ravel(), reversed(by_digit))


def _apply_to_digit(values: Floats, matrix: Floats, earlier: int) -> Floats:
    """Return the product with a matrix for the digit that has `earlier` states above it."""
    if earlier * len(matrix) == len(values):
        return (values.reshape(earlier, -1) @ matrix).ravel()
    return (matrix.T @ values.reshape(earlier, len(matrix), -1)).ravel()


def _apply_kronecker(values: Floats, by_digit: Sequence[Floats]) -> Floats:
    """Return the product with the Kronecker product of the matrices, without forming it."""
    for matrix in by_digit:  # Each product moves the highest digit to the lowest place.
        values = (values.reshape(len(matrix), -1).T @ matrix).ravel()
    return values


def _stacked_product(left: Floats, right: Floats) -> Floats:
    """Return the products of many pairs of matrices, which are stacked along the last axis."""
    if min(len(left), len(right)) <= _SMALL_MATRIX:
        return np.asarray(np.einsum("ijb,jkb->ikb", left, right))
    stacks = [np.ascontiguousarray(np.moveaxis(side, -1, 0)) for side in (left, right)]
    return np.moveaxis(stacks[0] @ stacks[1], 0, -1)


def _stacked_inverse(matrices: Floats) -> Floats:
    """Return the inverses of matrices that are stacked along the last axis. `matrices` may be overwritten.

    For small matrices, Gauss-Jordan elimination of all at once is quicker than one LAPACK call for each.
    """
    if len(matrices) > _SMALL_MATRIX:
        return np.ascontiguousarray(np.moveaxis(np.linalg.inv(np.moveaxis(matrices, -1, 0)), 0, -1))
    for pivot, row in enumerate(matrices):
        scale = 1 / row[pivot]
        row[pivot] = 1
        row *= scale
        for other in (*matrices[:pivot], *matrices[pivot + 1 :]):
            share = other[pivot].copy()
            other[pivot] = 0
            other -= share * row
    return matrices
