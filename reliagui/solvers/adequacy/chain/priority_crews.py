"""Steady state of a fleet whose crews go by priority, by a direct method whose work grows as the number of states.

While earlier banks hold every crew, a bank only fails and derates. Its *moments* diagonalise that: the chance that a
given set of machines all work decays at σ, the sum of their failure rates. Repairs disturb this only in the *free*
states of the earlier banks, those with fewer failed than there are crews, and these are few.

So, for each moment of the banks after k, the first k banks obey u·(σ − Q) = f + s, where the source s lies on their
free states. There u = g + s·G with a small matrix G, and the g and G of k banks follow from those of k − 1. One pass up
the banks gives g, one pass down gives s, and with no bank left u = (f + s)/σ. A common cause adds its rate to every σ.

Going back from moments to states subtracts, which spoils small probabilities. So the solve is repeated on what is left
of the balance equations, until every state's inflow equals its outflow to the last digits of its own size.

Here the first bank is the highest digit of a state, and the last axis of an array runs over the later banks.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.markov.iterative import NotConverged

Conditions = tuple[Integers, Integers]
"""How many of a bank are failed, and how many derated, in each of its own states."""

_ROUNDING = 2e-15
_LEAST_GAIN = 30
_MOST_STALLS = 5
_SMALLEST = 1e-280
_GROUP_STATES = 32
_SMALL_MATRIX = 10
_LONGEST_ROW = 8
_SPREAD = 1e4


def suits(banks: Sequence[Bank]) -> bool:
    """The moments of a long row cancel too much. Beside far faster machines, a slow one would hide its errors."""
    speeds = [bank.failure + bank.repair for bank in banks]
    speeds += [bank.failure + bank.derating + bank.restoring for bank in banks if bank.derating]
    return all(bank.failure and bank.count <= _LONGEST_ROW for bank in banks) and max(speeds) < _SPREAD * min(speeds)


def effort(banks: Sequence[Bank], conditions: Sequence[Conditions], crews: int, negligible: float = 0) -> float:
    """Roughly how many operations a solve takes."""
    size = later = math.prod(len(failed) for failed, _ in conditions)
    free_by_failed, factoring, each_round = np.ones(1), 0.0, 50.0 * size
    for failed, _ in conditions:
        later //= len(failed)
        unknowns = free_by_failed.sum() * len(failed)
        factoring += later * unknowns**2 * (10 + unknowns / 5)
        each_round += later * unknowns**2 * 4
        free_by_failed = np.convolve(free_by_failed, np.bincount(failed))[:crews]
    # The rarer it is that all are failed, the more rounds that state needs for its digits.
    machines = sum(bank.count for bank in banks)
    waiting = math.lgamma(machines + 1) - machines * math.log(crews)
    rarity = -waiting - sum(bank.count * math.log(max(bank.alone()[2], _SMALLEST)) for bank in banks)
    rarity = min(rarity, -math.log(negligible)) if negligible else rarity
    return float(factoring + each_round * max(2, rarity / 13))


def steady_state(
    banks: Sequence[Bank], conditions: Sequence[Conditions], crews: int, common_cause: float, negligible: float = 0
) -> Floats:
    """With the first bank as the lowest digit. The probabilities may be off by `negligible` in all."""
    with np.errstate(all="ignore"):
        try:
            probabilities = _Queue(banks, conditions, crews, common_cause).refined(negligible)
        except np.linalg.LinAlgError:
            raise NotConverged from None
    return probabilities.reshape([len(failed) for failed, _ in conditions]).T.ravel()


class _Stage:
    """One bank, behind earlier ones whose free states have these `places` and this many failed `ahead`."""

    def __init__(self, bank: Bank, conditions: Conditions, crews: int, places: Integers, ahead: Integers) -> None:
        failed, derated = conditions
        self.size, self.places = len(failed), places
        self.wear, repaired = bank.wear_and_repair(failed, derated)
        self.to_moments, self.decay = _moments(bank, failed, derated)
        self.to_states: Floats = np.asarray(np.linalg.inv(self.to_moments), float)
        self.repair_rates = bank.repair * np.minimum(failed, crews - ahead[:, None])
        self.repairs = self.repair_rates[:, :, None] * repaired
        generators = self.repair_rates[:, :, None] * (repaired - np.eye(self.size))
        # A repair keeps the total, which is moment 0.
        self._moment_repairs = (self.to_states @ generators @ self.to_moments)[:, :, 1:]
        self._earlier, self._own = np.nonzero(ahead[:, None] + failed < crews)
        self.next_places = places[self._earlier] * self.size + self._own
        self.next_ahead = ahead[self._earlier] + failed[self._own]

    def factor(self, green: Floats) -> Floats:
        """From the G of the earlier banks, the G with this one."""
        free = len(self.places)
        self._green = green.reshape(free, free, self.size, -1)
        unknowns = free * (self.size - 1)
        loop = np.einsum("xyeb,yef->xeyfb", self._green[:, :, 1:], -self._moment_repairs[:, 1:], order="C")
        loop = loop.reshape(unknowns, unknowns, -1)
        loop[range(unknowns), range(unknowns)] += 1
        self._feedback = _inverse(loop)
        from_each_free = self._green[self._earlier]
        from_each_free *= self.to_moments[self._own][:, None, :, None]
        return self.with_repairs(from_each_free)

    def with_repairs(self, unrepaired: Floats) -> Floats:
        """From u on the earlier free states if this bank had no repairs, u on the free states with it. Overwrites."""
        source = self._source_of_repairs(unrepaired)
        for moment in range(1, self.size):
            unrepaired[:, :, moment] += _product(source[:, :, moment - 1], self._green[:, :, moment])
        found = np.empty((len(unrepaired), len(self._own), unrepaired.shape[-1]))
        for place, (earlier, own) in enumerate(zip(self._earlier.tolist(), self._own.tolist(), strict=True)):
            np.matmul(self.to_states[:, own], unrepaired[:, earlier], out=found[:, place])
        return found

    def source_before(self, unforced: Floats, source: Floats) -> Floats:
        """From g on the earlier free states, and s on those with this bank: s on the earlier ones."""
        by_state = np.zeros(unforced.shape[1:])
        by_state[self._earlier, self._own] = source
        before = self.to_moments.T @ by_state
        unrepaired = unforced + np.einsum("xeb,xyeb->yeb", before, self._green)
        before[:, 1:] += self._source_of_repairs(unrepaired)[0]
        return np.asarray(before.reshape(len(before), -1))

    def _source_of_repairs(self, unrepaired: Floats) -> Floats:
        first = np.einsum("sxeb,xef->sxfb", unrepaired, self._moment_repairs)
        return _product(first.reshape(len(first), -1, first.shape[-1]), self._feedback).reshape(first.shape)


class _Queue:
    def __init__(
        self, banks: Sequence[Bank], conditions: Sequence[Conditions], crews: int, common_cause: float
    ) -> None:
        self._stages: list[_Stage] = []
        self._common_cause = common_cause
        places = ahead = np.zeros(1, int)
        for bank, own in zip(banks, conditions, strict=True):
            self._stages.append(stage := _Stage(bank, own, crews, places, ahead))
            places, ahead = stage.next_places, stage.next_ahead
        groups = list(_grouped(self._stages))
        self._to_moments = [reduce(_kron, (stage.to_moments for stage in group)) for group in groups]
        self._to_states = [reduce(_kron, (stage.to_states for stage in group)) for group in groups]
        self._wear = [reduce(_kron_sum, (stage.wear for stage in group)) for group in groups]
        self._leaving = _totals([wear.sum(axis=1) for wear in self._wear]) + common_cause
        for stage, leaving in zip(self._stages, self._by_stage(self._leaving), strict=True):
            leaving[stage.places] += stage.repair_rates[:, :, None]
        # Moment 0 is the total. It has no equation, and no source reaches it.
        self._lasting = 1 / (_totals([stage.decay for stage in self._stages]) + common_cause)
        self._lasting[0] = 0
        green = self._lasting
        for stage in self._stages:
            checkpoint("Solving the chain")
            green = stage.factor(green)

    def refined(self, negligible: float) -> Floats:
        probabilities = self._states_from(np.eye(1, len(self._lasting))[0])
        anchor, least, stalls = int(probabilities.argmax()), math.inf, 0
        while True:
            outflow = probabilities * self._leaving
            excess = self._inflow(probabilities) - outflow
            # The rounding of probable states would drown the errors of improbable ones.
            excess *= np.abs(excess) > _ROUNDING * outflow
            excess[anchor] = 0
            errors = np.abs(excess) / self._leaving
            unbalanced = float(errors.sum())
            # Among millions of states, the rounding of a few is always just over the threshold.
            is_balanced = unbalanced <= negligible or (errors <= 2 * _ROUNDING * probabilities).all()
            if is_balanced and (negligible or probabilities.min() > _SMALLEST):
                return np.asarray(np.maximum(probabilities, 0) / probabilities.sum())
            # A correction can tip the rounding of a probable state over the threshold, so a few stalls are usual.
            stalls += unbalanced > least / _LEAST_GAIN
            if stalls > _MOST_STALLS or not _SMALLEST < unbalanced < 1:
                raise NotConverged
            least = min(least, unbalanced)
            excess[anchor] = -excess.sum()
            probabilities += self._states_from(_transformed(excess, self._to_moments) * self._lasting)

    def _states_from(self, unforced: Floats) -> Floats:
        """From f/σ."""
        checkpoint()
        by_stage, found = [], unforced
        for stage in self._stages:
            by_stage.append(found.reshape(1, len(stage.places), stage.size, -1))
            found = stage.with_repairs(by_stage[-1].copy())
        source = np.zeros(found.shape[1:])
        for stage in reversed(self._stages):
            source = stage.source_before(by_stage.pop(), source)
        return _transformed(unforced + source[0] * self._lasting, self._to_states)

    def _inflow(self, probabilities: Floats) -> Floats:
        inflow, earlier = np.zeros(len(probabilities)), 1
        for wear in self._wear:
            inflow += _along(probabilities, wear, earlier)
            earlier *= len(wear)
        for stage, chances, into in zip(
            self._stages, self._by_stage(probabilities), self._by_stage(inflow), strict=True
        ):
            into[stage.places] += stage.repairs.transpose(0, 2, 1) @ chances[stage.places]
        inflow[-1] += self._common_cause * probabilities.sum()
        return inflow

    def _by_stage(self, values: Floats) -> Iterator[Floats]:
        """Views as (earlier banks, this bank, later banks)."""
        earlier = 1
        for stage in self._stages:
            yield values.reshape(earlier, stage.size, -1)
            earlier *= stage.size


def _moments(bank: Bank, failed: Integers, derated: Integers) -> tuple[Floats, Floats]:
    """The eigenvectors of a bank without repairs, by state and moment, and their rates of decay.

    One machine has two besides the constant: that it works, and how far it leans to running or to derated. Moment
    (i, j) sums the products of the first over i machines and of the second over j others.
    """
    switching = bank.derating + bank.restoring
    vectors = np.empty((len(failed), len(failed)))
    for state, (down, reduced) in enumerate(zip(failed.tolist(), derated.tolist(), strict=True)):
        terms = np.zeros((bank.count + 2, bank.count + 2))
        terms[1, 1] = 1
        for lean in [bank.derating] * (bank.count - down - reduced) + [-bank.restoring] * reduced:
            terms[1:, 1:] += terms[:-1, 1:] + terms[1:, :-1] * (lean / (switching or 1))
        vectors[state] = terms[failed + 1, derated + 1]
    return vectors, (failed + derated) * bank.failure + derated * switching


def _grouped(stages: Sequence[_Stage]) -> Iterator[list[_Stage]]:
    """Neighbours whose joint matrix is small, since one dense product is quicker than a pass for each."""
    group: list[_Stage] = []
    for stage in stages:
        if group and stage.size * math.prod(each.size for each in group) > _GROUP_STATES:
            yield group
            group = []
        group.append(stage)
    yield group


def _kron(first: Floats, second: Floats) -> Floats:
    return (first[:, None, :, None] * second[:, None, :]).reshape(len(first) * len(second), -1)


def _kron_sum(first: Floats, second: Floats) -> Floats:
    return _kron(first, np.eye(len(second))) + _kron(np.eye(len(first)), second)


def _totals(by_digit: Sequence[Floats]) -> Floats:
    return reduce(lambda later, own: np.add.outer(own, later).ravel(), reversed(by_digit))


def _along(values: Floats, matrix: Floats, earlier: int) -> Floats:
    """The product with a matrix for the digit that has `earlier` states above it."""
    if earlier * len(matrix) == len(values):
        return (values.reshape(earlier, -1) @ matrix).ravel()
    return (matrix.T @ values.reshape(earlier, len(matrix), -1)).ravel()


def _transformed(values: Floats, by_digit: Sequence[Floats]) -> Floats:
    for matrix in by_digit:  # Each product moves the highest digit to the lowest place.
        values = (values.reshape(len(matrix), -1).T @ matrix).ravel()
    return values


def _product(left: Floats, right: Floats) -> Floats:
    """Of many pairs of matrices, stacked along the last axis."""
    if min(len(left), len(right)) <= _SMALL_MATRIX:
        return np.asarray(np.einsum("ijb,jkb->ikb", left, right))
    stacks = [np.ascontiguousarray(np.moveaxis(side, -1, 0)) for side in (left, right)]
    return np.moveaxis(stacks[0] @ stacks[1], 0, -1)


def _inverse(matrices: Floats) -> Floats:
    """Overwrites. LAPACK takes longer over a call than Gauss-Jordan over a small matrix, for all at once."""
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
