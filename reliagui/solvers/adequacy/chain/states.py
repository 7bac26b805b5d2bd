"""The Markov chain of a fleet of machines that may share repair crews and a common cause.

Identical machines form a bank, whose state is how many are failed and derated. A state of the fleet is a mixed-radix
number with the first bank as its lowest digit, and state 0 has every machine running.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from reliagui.solvers.adequacy.chain import priority_crews
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.arrays import Floats, Integers
from reliagui.solvers.markov import sparse_lu
from reliagui.solvers.markov.chain import Chain
from reliagui.solvers.markov.iterative import LayeredChain, NotConverged

Event = Literal["failure", "repair", "derating", "restoring", "common cause"]
_ELIMINATE_UP_TO = 300
_CAN_ELIMINATE = 6000
_LAST_RESORT = 12_000
_KEEP_MOVES_UP_TO = 2**18
_LONG_ROW = 12
_NARROW, _CAN_FACTOR = 2200, 4500
_MOST_FILL = 5e6


class Move(NamedTuple):
    sources: Integers
    targets: Integers
    rates: Floats
    bank: int
    event: Event


@dataclass(frozen=True, eq=False)
class Fleet:
    banks: Sequence[Bank]
    crews: int | None = None
    shared: bool = False
    common_cause: float = 0.0

    @cached_property
    def radices(self) -> list[int]:
        def states(bank: Bank) -> int:
            ways = bool(bank.derating) + self._can_fail(bank)
            return math.comb(bank.count + ways, ways)

        return [states(bank) for bank in self.banks]

    @cached_property
    def size(self) -> int:
        return math.prod(self.radices)

    @cached_property
    def conditions(self) -> list[tuple[Integers, Integers]]:
        """For each bank, how many are failed and how many derated in each of its own states."""
        tables: list[tuple[Integers, Integers]] = []
        for bank in self.banks:
            failed = np.arange(bank.count + 1 if self._can_fail(bank) else 1)
            widths = bank.count + 1 - failed if bank.derating else np.ones_like(failed)
            derated = np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)
            tables.append((np.repeat(failed, widths).astype(np.int16), derated.astype(np.int16)))
        return tables

    def total(self, by_bank: Sequence[Integers]) -> Integers:
        """For every state of the fleet, the sum of one value for each bank's own state."""
        total = by_bank[0]
        for values in by_bank[1:]:
            total = np.add.outer(values, total).ravel()
        return total

    def by_bank(self, values: Floats, bank: int) -> Floats:
        """A view of one value per state as (later banks, this bank, earlier banks)."""
        return values.reshape(-1, self.radices[bank], math.prod(self.radices[:bank]))

    def digits(self, state: int) -> list[int]:
        digits = []
        for radix in self.radices:
            state, digit = divmod(state, radix)
            digits.append(digit)
        return digits

    @cached_property
    def failed(self) -> Integers:
        return self.total([failed for failed, _ in self.conditions])

    def moves(self) -> Iterator[Move]:
        states = np.arange(self.size)
        failed_ahead = np.zeros(1, dtype=np.int16)
        for index, (bank, (failed, derated)) in enumerate(zip(self.banks, self.conditions, strict=True)):
            running = bank.count - failed - derated
            first_with = np.searchsorted(failed, np.arange(bank.count + 2))
            changes: list[tuple[Event, Integers, float, int, int]] = [
                ("failure", running, bank.failure, 1, 0),
                ("failure", derated, bank.failure, 1, -1),
                ("derating", running, bank.derating, 0, 1),
                ("restoring", derated, bank.restoring, 0, -1),
                ("repair", failed, bank.repair, -1, 0),
            ]
            grid = states.reshape(-1, len(failed), len(failed_ahead))
            for event, machines, rate, more_failed, more_derated in changes:
                if not rate or not len(own := np.flatnonzero(machines)):
                    continue
                shift = (first_with[failed[own] + more_failed] + derated[own] + more_derated - own) * grid.shape[2]
                sources = grid[:, own]
                active = np.broadcast_to(machines[own, None], (len(own), grid.shape[2])).astype(float)
                if event == "repair" and self.crews and self.shared:
                    active = active * np.minimum(1, self.crews / self.failed[sources])
                elif event == "repair" and self.crews:
                    active = np.minimum(active, self.crews - failed_ahead.astype(float))
                    sources, active = sources[..., failed_ahead < self.crews], active[..., failed_ahead < self.crews]
                rates = np.broadcast_to(active * rate, sources.shape).ravel()
                yield Move(sources.ravel(), (sources + shift[:, None]).ravel(), rates, index, event)
            failed_ahead = np.add.outer(failed, failed_ahead).ravel()
        if self.common_cause:
            others = self.size - 1
            yield Move(states[:-1], np.full(others, others), np.full(others, self.common_cause), -1, "common cause")

    def transitions(self) -> Iterator[tuple[Integers, Integers, Floats]]:
        return (move[:3] for move in self.moves())

    @cached_property
    def chain(self) -> Chain:
        columns = list(zip(*self.transitions(), strict=True)) or [(np.zeros(0),)] * 3
        return Chain.of(self.size, *(np.concatenate(column) for column in columns))

    @cached_property
    def probabilities(self) -> Floats:
        """The steady state, each entry right in its own digits."""
        if self.size <= _ELIMINATE_UP_TO:
            return self.chain.long_run()
        if self._has_product_form:
            return self._product_form()
        if self.is_solved_by_moments():
            with contextlib.suppress(NotConverged):
                return self.by_moments()
        if self._is_narrow(_NARROW):
            with contextlib.suppress(NotConverged):
                return self._factored()
        if self.size <= _CAN_ELIMINATE and not self._iteration_pays:
            return self.chain.long_run()
        try:
            return self._iterated()
        except NotConverged:
            if self.size <= _LAST_RESORT:
                return self.chain.long_run()
            if self._is_narrow(_CAN_FACTOR) and not self._is_narrow(_NARROW):
                return self._factored()
            raise NotConverged(long_rows=len(self._sides) > 2 and self._sides[0] > _LONG_ROW) from None

    def is_solved_by_moments(self, negligible: float = 0) -> bool:
        """Whether the direct method for priority crews suits these rates, and is quicker than an iteration."""
        if self.size <= _ELIMINATE_UP_TO or not self.crews or self.shared or not priority_crews.suits(self.banks):
            return False
        return priority_crews.effort(self.banks, self.conditions, self.crews, negligible) < self.effort / 2

    def by_moments(self, negligible: float = 0) -> Floats:
        assert self.crews
        return priority_crews.steady_state(self.banks, self.conditions, self.crews, self.common_cause, negligible)

    @property
    def gains_from_a_guess(self) -> bool:
        """Whether an iteration that starts near the answer is quicker than elimination, a product or an LU."""
        is_quick = self.size <= _CAN_ELIMINATE or self._has_product_form or len(self._sides) <= 2
        return not is_quick and self._speeds_are_alike

    @property
    def is_deep(self) -> bool:
        return self._sides[0] > _LONG_ROW

    @property
    def layer(self) -> Integers:
        """For each state. No move stays within a layer."""
        return self.total([2 * failed + derated for failed, derated in self.conditions])

    @property
    def effort(self) -> float:
        """Roughly how many operations the steady state and its flows take."""
        if self.size <= _ELIMINATE_UP_TO:
            return 5e5 + 3e4 * self.size
        if self._has_product_form:
            return 1e6 + 40 * self.size * len(self._sides)
        if self._is_narrow(_NARROW):
            return 2e6 + 5e3 * self.size * math.prod(self._sides[2:])
        return 1e7 + 150 * self.size * len(self._sides) * self._sides[0] / 2

    @property
    def _has_product_form(self) -> bool:
        return not self.common_cause and (self.shared or not self.crews)

    @cached_property
    def _sides(self) -> list[int]:
        """The states lie in a box with these sides, longest first: one for the failed and the derated of each bank."""
        sides = [bank.count + 1 for bank in self.banks for way in (self._can_fail(bank), bank.derating) if way]
        return sorted(sides, reverse=True)

    def _is_narrow(self, widest: int) -> bool:
        """Long rows stall an iteration, and a small cross-section keeps the fill of a factorisation small."""
        length, fill = self._sides[0], self.size * math.prod(self._sides[2:])
        return length > _LONG_ROW and self.size <= widest * length and fill <= _MOST_FILL * widest / _NARROW

    def _factored(self) -> Floats:
        columns = zip(*(move[:3] for move in self.moves() if move.event != "common cause"), strict=True)
        own_moves = Chain.of(self.size, *(np.concatenate(column) for column in columns))
        return sparse_lu.steady_state(own_moves, self.common_cause, int(self._product_form().argmax()))

    @property
    def _iteration_pays(self) -> bool:
        """Few banks make a narrow band, and rates far apart cost an iteration digits: both favour elimination."""
        return len(self.banks) > 3 and self._speeds_are_alike

    @property
    def _speeds_are_alike(self) -> bool:
        speeds = [bank.failure + bank.repair for bank in self.banks if bank.failure]
        return bool(speeds) and max(speeds) < 1e3 * min(speeds)

    def _iterated(self) -> Floats:
        # The moves are needed three times, and are kept only while they take little memory.
        kept = list(self.moves()) if self.size <= _KEEP_MOVES_UP_TO else None
        chain = LayeredChain(self.layer, lambda: (move[:3] for move in kept or self.moves()), self.is_deep)
        # Sweeps fill a state that is guessed too low at once, but drain one that is guessed too high only slowly.
        is_queued = self.is_deep and self.crews and not self.shared
        guess = np.eye(1, self.size, self._usual_state())[0] if is_queued else self._product_form()
        probabilities = chain.steady_state(guess)
        # A slow machine can be far off while every state looks balanced, so its own flows are checked too.
        flows = np.zeros((len(self.banks), 2))
        for move in kept or self.moves():
            if move.event in ("failure", "repair"):
                flows[move.bank, int(move.event == "repair")] += probabilities[move.sources] @ move.rates
        for index, (bank, (failed, _)) in enumerate(zip(self.banks, self.conditions, strict=True)):
            if self.common_cause:
                own = self.by_bank(probabilities, index).sum(axis=(0, 2))
                flows[index, 0] += self.common_cause * (own @ (bank.count - failed))
        if not np.allclose(flows[:, 0], flows[:, 1], rtol=1e-9, atol=1e-290):
            raise NotConverged
        return probabilities

    def _usual_state(self) -> int:
        """Where failures and repairs balance if each bank, in order, takes the crews that it needs on average."""
        state, free = 0, float(self.crews or 0)
        for index, (bank, (failed, _)) in enumerate(zip(self.banks, self.conditions, strict=True)):
            busy = min(free, bank.count * bank.alone()[2])
            free -= busy
            down = round(bank.count - busy * bank.repair / bank.failure) if bank.failure else 0
            state += int(failed.searchsorted(down)) * math.prod(self.radices[:index])
        return state

    def _product_form(self) -> Floats:
        """Exact for shared crews without a common cause, and a first guess otherwise."""
        count = sum(bank.count for bank in self.banks)
        log_factorial = np.append(0, np.cumsum(np.log(np.arange(1, count + 1))))
        logs = np.zeros(1)
        for bank, (failed, derated) in zip(self.banks, self.conditions, strict=True):
            numbers = np.array([bank.count - failed - derated, derated, failed])
            own = np.log(np.maximum(bank.alone(), 1e-300)) @ numbers - log_factorial[numbers].sum(axis=0)
            logs = np.add.outer(own, logs).ravel()
        waiting = np.log(np.maximum(1, np.arange(count + 1) / (self.crews or count)))
        logs += np.cumsum(waiting)[self.failed]
        weights = np.exp(logs - logs.max())
        return np.asarray(weights / weights.sum())

    def _can_fail(self, bank: Bank) -> bool:
        return bool(bank.failure or self.common_cause)
