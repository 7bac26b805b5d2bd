"""The state space machine by machine: the state list, the matrix, the equations and the diagram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from reliagui.core import formatting
from reliagui.report.chain_pages import (
    MATRIX_STATES,
    SYMBOL_STATES,
    Transition,
    equations_table,
    matrix_table,
    too_many_states,
)
from reliagui.report.diagrams.diagram import Diagram
from reliagui.report.diagrams.graph_layout import Arc, Node, graph_diagram
from reliagui.report.model import Block, Cell, Column, Deferred, Note, OnDemand, Style, Table
from reliagui.report.palette import BLUE, GREEN, VERMILION
from reliagui.solvers.adequacy.chain.states import Move
from reliagui.solvers.adequacy.system import MOST_STATES
from reliagui.studies.station.analysis import StationResult

DIAGRAM_STATES = 32
_LISTED_STATES = 2**62
_UNLUMPED_STATES = 2**16
_SYMBOLS = {"failure": "λ", "repair": "μ", "derating": "λd", "restoring": "μd"}


class StateSpace:
    """States are numbered as the binary codes read: 0 has all failed, and the last has all running."""

    def __init__(self, result: StationResult) -> None:
        self.result, study = result, result.study
        bank_of = {row: bank for bank, rows in enumerate(result.lumps) for row in rows}
        rows = [row for row, machine in enumerate(study.machines) for _ in range(machine.count)]
        self.names = [
            machine.name if machine.count == 1 else f"{machine.name} #{copy + 1}"
            for machine in study.machines
            for copy in range(machine.count)
        ]
        self.capacities = [result.capacities[bank_of[row]] for row in rows]
        singles = [replace(study.machines[row].bank, count=1) for row in rows]
        self.fleet = study.fleet_of(singles)
        self.size = self.fleet.size
        self._lumped_only = study.is_coupled and self.size > max(_UNLUMPED_STATES, result.fleet.size)
        if list(result.fleet.banks) == singles:
            self.fleet = result.fleet

    def conditions(self, number: int) -> list[int]:
        """For each machine: 0 running, 1 derated, 2 failed."""
        digits = self.fleet.digits(self.size - 1 - number)
        return [
            2 * int(failed[digit]) + int(derated[digit])
            for digit, (failed, derated) in zip(digits, self.fleet.conditions, strict=True)
        ]

    def code(self, number: int) -> str:
        return "".join("1d0"[condition] for condition in reversed(self.conditions(number)))

    def capacity(self, number: int) -> float:
        pairs = zip(self.capacities, self.conditions(number), strict=True)
        return float(sum((pair[condition] for pair, condition in pairs if condition < 2), Fraction(0)))

    def probability(self, number: int) -> float:
        if self.result.study.is_coupled:
            return float(self.fleet.probabilities[self.size - 1 - number])
        return math.prod(
            shares[condition] for shares, condition in zip(self._alone, self.conditions(number), strict=True)
        )

    @cached_property
    def _alone(self) -> list[tuple[float, float, float]]:
        return [bank.alone() for bank in self.fleet.banks]

    @cached_property
    def transitions(self) -> list[Transition]:
        last = self.size - 1
        return [
            Transition(last - source, last - target, rate, self._symbol(move, rate))
            for move in self.fleet.moves()
            for source, target, rate in zip(*(column.tolist() for column in move[:3]), strict=True)
        ]

    def symbol_rates(self) -> dict[str, float]:
        rates = {"λc": self.fleet.common_cause}
        for number, bank in enumerate(self.fleet.banks, 1):
            own = (bank.failure, bank.repair, bank.derating, bank.restoring)
            rates |= {f"{symbol}{number}": rate for symbol, rate in zip(_SYMBOLS.values(), own, strict=True)}
        return {symbol: rate for symbol, rate in rates.items() if rate}

    def _symbol(self, move: Move, rate: float) -> str:
        if move.event == "common cause":
            return "λc"
        symbol = f"{_SYMBOLS[move.event]}{move.bank + 1}"
        share = Fraction(rate / self.fleet.banks[move.bank].repair if move.event == "repair" else 1).limit_denominator(
            99
        )
        times = f"{share.numerator}*" if share.numerator > 1 else ""
        return symbol if share == 1 else f"{times}{symbol}/{share.denominator}"

    def legend(self) -> str:
        machines = formatting.listed([f"{number} is {name}" for number, name in enumerate(self.names, 1)], 8)
        derated = ", d derated" if any(bank.derating for bank in self.fleet.banks) else ""
        code = f"In a code, 1 is running{derated} and 0 failed; machine 1 is the rightmost digit."
        return f"{code} Machine {machines}.{self._when}"

    @property
    def _when(self) -> str:
        return " The states are for all machines present, with none on overhaul." * self.result.study.has_overhauls

    def list_blocks(self) -> list[Block]:
        if self.result.study.is_coupled and (lumped := self.result.fleet.size) > MOST_STATES:
            return too_many_states("The list of coupled states", MOST_STATES, lumped)
        if self._lumped_only:
            return [self._lumped_list()]
        if self.size > _LISTED_STATES:
            return [Note(f"There are {formatting.whole(self.size)} states, too many to list (the limit is 2^62).")]
        self.probability(0)

        def row(number: int) -> list[Cell]:
            code = self.code(number)
            return [number, code, len(code) - code.count("0"), self.capacity(number), self.probability(number)]

        columns = [Column("State", Style.COUNT), Column("Code", Style.TEXT), *_STATE_COLUMNS]
        keys = self._codes if self.size <= DIAGRAM_STATES else ()
        return [Table("States", columns, OnDemand(self.size, row), self.legend(), keys)]

    def _lumped_list(self) -> Table:
        result, fleet = self.result, self.result.fleet
        capacity, probability, failed = result.state_capacity, fleet.probabilities, fleet.failed
        count = result.study.machine_count

        def row(number: int) -> list[Cell]:
            state = fleet.size - 1 - number
            cells: list[Cell] = []
            for digit, (down, derated) in zip(fleet.digits(state), fleet.conditions, strict=True):
                cells.append(f"{down[digit]} failed" + (f", {derated[digit]} derated" if derated[digit] else ""))
            return [*cells, count - int(failed[state]), float(capacity[state]), float(probability[state])]

        columns = [*(Column(bank_name(result, bank), Style.TEXT) for bank in range(len(fleet.banks))), *_STATE_COLUMNS]
        note = "Like machines are counted together, since there are too many states to list machine by machine."
        return Table("States", columns, OnDemand(fleet.size, row), note + self._when)

    def matrix_blocks(self, symbols: bool) -> list[Block]:
        if not symbols and not self.result.study.has_frequencies:
            return [Note(f"The rates of the matrix are not known, as {self.result.study.without_repair_time}.")]
        most = SYMBOL_STATES if symbols else MATRIX_STATES
        if self.size > most:
            return too_many_states("The matrix in symbols" if symbols else "The matrix", most, self.size)
        matrix = matrix_table(self._codes, self.transitions, symbols)
        return [replace(matrix, note=matrix.note + self._when)]

    def equation_blocks(self) -> list[Block]:
        if self.size > MATRIX_STATES:
            return too_many_states("The list of equations", MATRIX_STATES, self.size)
        return [equations_table(self._codes, self.transitions, True, f"λ is failure and μ repair. {self.legend()}")]

    @cached_property
    def _codes(self) -> Sequence[str]:
        return [self.code(number) for number in range(self.size)]

    def diagram_blocks(self) -> Sequence[Block | Deferred]:
        if self.size > DIAGRAM_STATES:
            return too_many_states("The state diagram", DIAGRAM_STATES, self.size)
        return [Deferred(Diagram, self._diagram)]

    def _diagram(self) -> list[Block]:
        loads, codes = self.result.loads, self._codes
        peak = 0 if loads is None else float(np.max(loads))
        nodes = []
        for number in reversed(range(self.size)):
            capacity, chance = self.capacity(number), formatting.probability(self.probability(number))
            tone = VERMILION if capacity < peak else GREEN if number == self.size - 1 else BLUE
            megawatts = f"{formatting.as_given(capacity, peak)} MW"
            tooltip = f"State {number}: {megawatts}, probability {chance}"
            nodes.append(Node(codes[number], codes[number], megawatts, tooltip, tone))
        arcs, has_rates = [], self.result.study.has_frequencies
        for source, target, rate, symbol in self.transitions:
            value = f" = {formatting.number(rate)} /h" if has_rates else ""
            tooltip = f"{codes[source]} → {codes[target]}: {symbol}{value}"
            arcs.append(Arc(codes[source], codes[target], symbol, tooltip))
        # A common cause reaches the last state in one step, so distance alone would pull it to the front.
        layout = graph_diagram("", nodes, [arc for arc in arcs if arc.label != "λc"])
        note = "Orange states cannot carry the peak load. " if peak else ""
        positions = {shape.key: shape.centre for shape in layout.shapes}
        diagram = graph_diagram(
            "State diagram", nodes, arcs, positions, f"{note}Each arc carries its rate.{self._when}"
        )
        return [diagram]


_STATE_COLUMNS = (
    Column("Working", Style.COUNT),
    Column("Capacity", Style.PRECISE, "MW"),
    Column("Probability", Style.PROBABILITY),
)


def bank_name(result: StationResult, bank: int) -> str:
    return formatting.listed([result.study.machines[row].name for row in result.lumps[bank]], 3)
