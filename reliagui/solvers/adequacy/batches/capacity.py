"""A station's capacity tables in many draws at once: by convolution, or from a small chain for each draw."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reliagui.core.progress import checkpoint
from reliagui.solvers.adequacy.chain.states import Event
from reliagui.solvers.adequacy.machines import Bank
from reliagui.solvers.adequacy.system import Plant
from reliagui.solvers.arrays import Flags, Floats, Integers
from reliagui.solvers.markov.gth import steady_states
from reliagui.studies.draws import Draws
from reliagui.studies.station.inputs.station import Station

Rates = dict[Event, Floats]
"""Each is by row of machines and by draw."""


def rates_in(study: Station, draws: Draws) -> Rates:
    by_row = []
    for row, machine in enumerate(study.machines):
        place, bank = ("machines", row), machine.bank
        failure, repair = draws.at((*place, "failure"), bank.failure), draws.at((*place, "repair"), bank.repair)
        if machine.forced_outage_rate is not None:
            share = draws.at((*place, "forced_outage_rate"), machine.forced_outage_rate)
            failure = repair * share / (1 - share)
        derating = draws.at((*place, "derated", "failure"), bank.derating)
        by_row.append([failure, repair, derating, draws.at((*place, "derated", "repair"), bank.restoring)])
    failure, repair, derating, restoring = np.swapaxes(by_row, 0, 1)
    rates: Rates = {"failure": failure, "repair": repair, "derating": derating, "restoring": restoring}
    return rates | {"common cause": draws.at(("common_cause",), study.common_cause)[None]}


class Convolved:
    """Independent machines that are either running or failed."""

    def __init__(self, plant: Plant, rates: Rates) -> None:
        self._steps, self._counts = [running for running, _ in plant.steps], plant.counts
        failure, repair = rates["failure"], np.where(rates["failure"], rates["repair"], 1)
        self._working, self._failed = repair / (failure + repair), failure / (failure + repair)
        self._flow = self._working * failure

    @property
    def none_failed(self) -> Floats:
        return np.asarray((self._working ** self._counts[:, None]).prod(axis=0))

    def output(self, present: Integers) -> Floats:
        """The expected steps of capacity, by row of `present` and by draw."""
        return np.asarray(present * self._steps @ self._working)

    def tables(self, present: Integers, flows: bool) -> Iterator[Floats]:
        """For each row of `present`, the first one or two rows of `Levels`, by level from 0 and by draw."""
        nothing = np.zeros((1 + flows, 1, self._working.shape[1]))
        nothing[0] = 1
        return self._completed(nothing, present)

    def _completed(self, table: Floats, missing: Integers) -> Iterator[Floats]:
        """What the periods have in common is added once, and so for each half of them."""
        common = missing.min(axis=0)
        for row in np.argsort(self._steps, kind="stable").tolist():
            for _ in range(common[row]):
                table = self._plus(table, row)
        if len(missing) == 1:
            yield table
            return
        for half in np.array_split(missing - common, 2):
            yield from self._completed(table, half)

    def _plus(self, table: Floats, row: int) -> Floats:
        checkpoint()
        (rows, levels, count), step = table.shape, self._steps[row]
        grown = np.empty((rows, levels + step, count))
        grown[:, levels:] = 0
        np.multiply(table, self._failed[row], out=grown[:, :levels])
        grown[:, step:] += table * self._working[row]
        if rows > 1 and step:
            falling = table[0] * self._flow[row]
            grown[1, :levels] += falling
            grown[1, step:] -= falling
        return grown


class Chained:
    """Any station of few states. Every rate of its chain is a fixed multiple of one rate of a machine."""

    def __init__(self, plant: Plant, rates: Rates) -> None:
        self._rates, self._count = rates, rates["failure"].shape[1]
        events: Sequence[Event] = ("failure", "repair", "derating", "restoring")
        banks = [
            Bank(bank.count, *(float(rates[event][row].any()) for event in events))
            for row, bank in enumerate(plant.fleet.banks)
        ]
        self._plant = Plant(
            replace(plant.fleet, banks=banks, common_cause=float(rates["common cause"].any())), plant.steps
        )
        self._solved: dict[bytes, tuple[Integers, Floats, Floats]] = {}

    @property
    def none_failed(self) -> Floats:
        return np.asarray(self._steady(self._plant.counts)[1][self._plant.fleet.failed == 0].sum(axis=0))

    @property
    def state_steps(self) -> Integers:
        return self._plant.state_steps

    def output(self, present: Integers) -> Floats:
        return np.array([steps @ chances for steps, chances, _ in map(self._steady, present)])

    def tables(self, present: Integers, flows: bool) -> Iterator[Floats]:
        for steps, *by_state in map(self._steady, present):
            table = np.zeros((steps.max() + 1, 1 + flows, self._count))
            np.add.at(table, steps, np.stack(by_state[: 1 + flows], axis=1))
            yield table.swapaxes(0, 1)

    def mean_time_to(self, is_short: Flags) -> Floats:
        """From all running. If every loss lasted 1 h and ended there, it would be the odds against a loss."""
        if is_short[0]:
            return np.zeros(self._count)
        from_safe = self._matrices(self._plant.counts)[:, ~is_short]
        renewed = np.pad(from_safe[:, :, ~is_short], [(0, 0), (0, 1), (0, 1)])
        renewed[:, :-1, -1], renewed[:, -1, 0] = from_safe[:, :, is_short].sum(axis=2), 1
        chances = steady_states(renewed)
        with np.errstate(divide="ignore"):
            return np.asarray(chances[:, :-1].sum(axis=1) / chances[:, -1])

    def _steady(self, counts: Integers) -> tuple[Integers, Floats, Floats]:
        """By state: its capacity, and in each draw its probability and its net flow downwards, as in `Levels`."""
        if (key := counts.tobytes()) not in self._solved:
            checkpoint()
            steps, matrices = self._plant.with_only(counts).state_steps, self._matrices(counts)
            chances = steady_states(matrices)
            falling = chances[:, :, None] * matrices * (steps < steps[:, None])
            self._solved[key] = steps, chances.T, (falling.sum(axis=1) - falling.sum(axis=2)).T
        return self._solved[key]

    def _matrices(self, counts: Integers) -> Floats:
        fleet, rows = self._plant.with_only(counts).fleet, np.flatnonzero(counts)
        matrices = np.zeros((self._count, fleet.size, fleet.size))
        for move in fleet.moves():
            rate = self._rates[move.event][0 if move.event == "common cause" else rows[move.bank]]
            matrices[:, move.sources, move.targets] += np.outer(rate, move.rates)
        return matrices
