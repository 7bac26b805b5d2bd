"""What the outages of each row's machines cost.

Like rows are solved as one bank. Under priority crews they still differ, because a later row waits longer. The total
for a bank's first rows comes from a chain with the bank cut after them, and a row's own figure is the difference of
two totals.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import step
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.present import AllPresent

MOST_CUTS = 300
MOST_CUT_STATES = 2**22
"""Over all the chains that tell like rows apart."""
_UNLUMPED_STATES = 2**14


class Entry(NamedTuple):
    """Rows whose machines have the same figures. They are `rows[first:stop]` of a bank."""

    bank: int
    first: int
    stop: int


class Ranking:
    def __init__(self, result: AllPresent) -> None:
        self._result, study = result, result.study
        self.by_priority = bool(study.crews) and study.crew_rule == "priority"
        self.entries: list[Entry] = []
        for bank, rows in enumerate(result.lumps):
            size = 1 if self.by_priority else len(rows)
            self.entries += [Entry(bank, first, first + size) for first in range(0, len(rows), size)]

    def names(self, entry: Entry) -> list[str]:
        return [self._result.study.machines[row].name for row in self._rows(entry)]

    def count(self, entry: Entry) -> int:
        return sum(self._result.study.machines[row].count for row in self._rows(entry))

    @property
    def longest_waiting(self) -> list[Entry]:
        """Those that can lose the most: the last row of each bank, or all its rows if none of them ever waits."""
        result, banks = self._result, self._result.fleet.banks
        can_fail = np.cumsum([bank.count * bool(bank.failure or result.study.common_cause) for bank in banks])
        return [
            entry
            for entry in self.entries
            if entry.stop == len(result.lumps[entry.bank]) or can_fail[entry.bank] <= (result.study.crews or 0)
        ]

    def outages(self, entries: Sequence[Entry]) -> Floats:
        """For one machine of each entry, on average: the share of time failed, and the MWh a year that it loses."""

        def read(result: AllPresent, bank: int) -> list[float]:
            return [result.shares[bank][2], result.energy_lost_mwh[bank]]

        # No machine waits for a later one, so the later ones need not be in the chain.
        return self._per_machine(entries, read, with_later_rows=False)

    def energy_not_served_mwh(self) -> Floats | None:
        """For one machine of every entry. None when that is past the limits."""
        try:
            return self._per_machine(self.entries, lambda r, bank: [r.energy_not_served_mwh[bank]], True)[:, 0]
        except TooLarge:
            return None

    def _rows(self, entry: Entry) -> list[int]:
        return self._result.lumps[entry.bank][entry.first : entry.stop]

    @cached_property
    def _unlumped(self) -> AllPresent | None:
        """One bank for each row, where that is small enough to be the quicker way."""
        study = self._result.study
        lumps = [[row] for row in range(len(study.machines))]
        return AllPresent(study, lumps) if study.lumped_fleet(lumps).size <= _UNLUMPED_STATES else None

    def _per_machine(
        self, entries: Sequence[Entry], read: Callable[[AllPresent, int], list[float]], with_later_rows: bool
    ) -> Floats:
        result = self._result
        if len(self.entries) == len(result.lumps):
            return np.array([read(result, entry.bank) for entry in entries])
        if self._unlumped:
            return np.array([read(self._unlumped, self._rows(entry)[0]) for entry in entries])
        ends = sorted({(entry.bank, end) for entry in entries for end in (entry.first, entry.stop) if end})
        cuts = {
            (bank, end): self._cut(bank, end, with_later_rows) for bank, end in ends if end < len(result.lumps[bank])
        }
        if len(cuts) > MOST_CUTS or sum(result.study.lumped_fleet(cut).size for cut in cuts.values()) > MOST_CUT_STATES:
            raise TooLarge(
                f"Like rows differ in their wait for a crew, and telling these apart is past the limit of {MOST_CUTS} "
                f"rows or {whole(MOST_CUT_STATES)} states. Enter like machines as one row with a count."
            )
        totals: dict[tuple[int, int], Floats] = {}
        for done, (bank, end) in enumerate(ends):
            with step("Ranking the machines", done / len(ends)):
                part = AllPresent(result.study, cuts[bank, end]) if (bank, end) in cuts else result
                totals[bank, end] = np.array(read(part, bank)) * part.fleet.banks[bank].count
        return np.array(
            [(totals[e.bank, e.stop] - totals.get((e.bank, e.first), 0)) / self.count(e) for e in entries]
        ).clip(min=0)

    def _cut(self, bank: int, end: int, with_later_rows: bool) -> list[list[int]]:
        lumps = self._result.lumps
        later = [lumps[bank][end:], *lumps[bank + 1 :]]
        return [*lumps[:bank], lumps[bank][:end], *(later if with_later_rows else [])]
