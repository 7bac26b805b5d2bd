"""The states of a station machine by machine, as they are shown to the user and turned into a Markov model."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from reliagui.core.formatting import listed
from reliagui.report.chain_pages import Transition
from reliagui.solvers.adequacy.chain.states import Cause, FleetStates, TransitionBatch
from reliagui.solvers.adequacy.machines import DERATED, FAILED, RUNNING, MachineProbabilities
from reliagui.solvers.adequacy.system import Plant
from reliagui.studies.station.analysis import StationResult

COMMON_CAUSE_SYMBOL = "λc"
_SYMBOLS = {Cause.FAILURE: "λ", Cause.REPAIR: "μ", Cause.DERATING: "λd", Cause.RESTORATION: "μd"}
_DIGITS = {RUNNING: "1", DERATED: "d", FAILED: "0"}


class StateSpace:
    """The Markov chain in which identical machines are told apart, with no machine on overhaul.

    Each state has a code with one digit for each machine. The states are numbered in the order of those codes: state 0
    has all machines failed, and the last has all running. That is the reverse of the solvers' order, so the state with
    the number n here is their state `size - 1 - n`.
    """

    def __init__(self, result: StationResult) -> None:
        study, model = result.study, result.model
        self._has_overhauls = study.has_overhauls
        rows = [row for row, machine in enumerate(study.machines) for _ in range(machine.count)]
        self._names = [
            machine.name if machine.count == 1 else f"{machine.name} #{copy + 1}"
            for machine in study.machines
            for copy in range(machine.count)
        ]
        self._capacities_mw = [model.capacities_mw[model.group_of_row[row]] for row in rows]
        self._fleet = replace(model.fleet, groups=tuple(replace(study.machines[row].group, count=1) for row in rows))
        self._model = model
        self.size = FleetStates(self._fleet).size

    def code(self, number: int) -> str:
        """Return the code of a state. The first machine is its rightmost digit."""
        return "".join(_DIGITS[state] for state in reversed(self._machine_states(number)))

    def working(self, number: int) -> int:
        """Return how many machines are running or derated in a state."""
        return sum(state != FAILED for state in self._machine_states(number))

    def capacity(self, number: int) -> float:
        """Return the available MW in a state."""
        machines = zip(self._capacities_mw, self._machine_states(number), strict=True)
        return float(sum((capacities[state] for capacities, state in machines if state != FAILED), Fraction(0)))

    def probability(self, number: int) -> float:
        """Return the long-run probability of a state. For independent machines this needs no chain."""
        if not self._fleet.is_independent:
            return float(self._plant.state_probabilities[self.size - 1 - number])
        machines = zip(self._independent_probabilities, self._machine_states(number), strict=True)
        return float(math.prod(probabilities[state] for probabilities, state in machines))

    @cached_property
    def transitions(self) -> list[Transition]:
        last = self.size - 1
        return [
            Transition(last - source, last - target, rate, self._symbol(batch, rate))
            for batch in self._plant.states.batches()
            for source, target, rate in zip(
                batch.sources.tolist(), batch.targets.tolist(), batch.rates.tolist(), strict=True
            )
        ]

    def symbol_rates(self) -> dict[str, float]:
        """Return the rate per hour that each symbol of the `transitions` stands for."""
        rates = {COMMON_CAUSE_SYMBOL: self._fleet.common_cause_rate}
        for number, machine in enumerate(self._fleet.groups, 1):
            rates |= {f"{symbol}{number}": getattr(machine, cause.value) for cause, symbol in _SYMBOLS.items()}
        return {symbol: rate for symbol, rate in rates.items() if rate}

    def legend(self) -> str:
        """Return the sentences that explain the codes."""
        if any(machine.derating_rate for machine in self._fleet.groups):
            code = "In a code, 1 is running, d derated and 0 failed; machine 1 is the rightmost digit."
        else:
            code = "In a code, 1 is running and 0 failed; machine 1 is the rightmost digit."
        machines = listed([f"{number} is {name}" for number, name in enumerate(self._names, 1)], 8)
        return self.with_scope(f"{code} Machine {machines}.")

    def with_scope(self, note: str) -> str:
        """Return a note on the states. If the station has overhauls, it then says that the states leave them out."""
        if self._has_overhauls:
            return f"{note} The states are for all machines present, with none on overhaul."
        return note

    @cached_property
    def _plant(self) -> Plant:
        """The plant with a group for each machine. If the result's plant is one, its solved chain is reused."""
        if self._model.fleet.groups == self._fleet.groups:
            return self._model.plant
        return Plant.of(self._fleet, self._capacities_mw)

    def _machine_states(self, number: int) -> list[int]:
        """Return RUNNING, DERATED or FAILED for each machine."""
        states = self._plant.states
        digits = zip(states.digits(self.size - 1 - number), states.groups, strict=True)
        # Each group has one machine, so its numbers of failed and of derated machines are 0 or 1.
        return [
            FAILED if group.failed[digit] else DERATED if group.derated[digit] else RUNNING for digit, group in digits
        ]

    @cached_property
    def _independent_probabilities(self) -> list[MachineProbabilities]:
        return [machine.independent_probabilities() for machine in self._fleet.groups]

    def _symbol(self, batch: TransitionBatch, rate: float) -> str:
        """Return a rate in symbols, such as "λ2", or "2*μ1/3" for a machine that has two thirds of a shared crew."""
        if batch.cause is Cause.COMMON_CAUSE:
            return COMMON_CAUSE_SYMBOL
        symbol = f"{_SYMBOLS[batch.cause]}{batch.group + 1}"
        if batch.cause is not Cause.REPAIR:
            return symbol
        share = Fraction(rate / self._fleet.groups[batch.group].repair_rate).limit_denominator(99)
        if share == 1:
            return symbol
        if share.numerator > 1:
            return f"{share.numerator}*{symbol}/{share.denominator}"
        return f"{symbol}/{share.denominator}"
