"""What the outages of each row's machines cost, in lost output and in expected energy not served (EENS).

Rows of identical machines are solved as one *group*. An *entry* of the ranking is usually a whole group. But if the
crews go by priority, a later row waits longer, so each row is an entry. A small plant is then solved with a group for
each row. In a larger one, the total for a group's first rows comes from a *split*, which is a plant in which the group
is cut after those rows. A row's own figure is the difference of two such totals.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliagui.core.formatting import whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import step
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.adequacy.assessment import Assessment
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs.plant import PlantModel

MAX_SPLITS = 300
MAX_SPLIT_STATES = 2**22
"""The limit on the states of all the splits together."""
MAX_STATES_BY_ROW = 2**14
"""Up to this size, one chain with a group for each row is quicker than the splits."""


class RankedRows(NamedTuple):
    """One entry of the ranking: rows whose machines have the same figures. They are `rows[first:stop]` of a group."""

    group: int
    first: int
    stop: int


class Ranking:
    """The figures are for forced outages, with no machine on overhaul."""

    def __init__(self, result: StationResult) -> None:
        self._result, self._model = result, result.model
        self.by_priority = self._model.has_priority
        self.entries: list[RankedRows] = []
        for group, rows in enumerate(self._model.rows_by_group):
            size = 1 if self.by_priority else len(rows)
            self.entries += [RankedRows(group, first, first + size) for first in range(0, len(rows), size)]

    def names(self, entry: RankedRows) -> list[str]:
        return [self._model.machines[row].name for row in self._rows(entry)]

    def count(self, entry: RankedRows) -> int:
        return sum(self._model.machines[row].count for row in self._rows(entry))

    @property
    def longest_waiting(self) -> list[RankedRows]:
        """The entries that can lose the most: the last row of each group, or all its rows if none ever waits."""
        fleet, rows_by_group = self._model.fleet, self._model.rows_by_group
        # By group, how many machines can fail in it and in the groups before it.
        can_fail_up_to = np.cumsum([group.count if fleet.can_fail(group) else 0 for group in fleet.groups])
        return [
            entry
            for entry in self.entries
            if entry.stop == len(rows_by_group[entry.group]) or can_fail_up_to[entry.group] <= (fleet.crews or 0)
        ]

    def outages(self, entries: Sequence[RankedRows]) -> Floats:
        """Return two columns for the average machine of each entry: the share of time failed, and MWh lost a year."""
        # No machine waits for a later one, so the later ones need not be in the chain.
        return self._per_machine(entries, _failed_share_and_lost_mwh, with_later_rows=False)

    def energy_not_served_mwh(self) -> Floats | None:
        """Return the EENS that one machine of each entry causes, or None if that is past the limits."""
        try:
            caused = self._per_machine(
                self.entries, lambda assessment, group: [assessment.eens_caused_mwh[group]], with_later_rows=True
            )
        except TooLarge:
            return None
        return caused[:, 0]

    def _rows(self, entry: RankedRows) -> Sequence[int]:
        return self._model.rows_by_group[entry.group][entry.first : entry.stop]

    @cached_property
    def _assessment_by_row(self) -> Assessment | None:
        """The assessment of the plant with a group for each row, or None if that plant is too large."""
        model = self._model.with_a_group_for_each_row()
        return self._result.assess_without_overhauls(model) if model.state_count <= MAX_STATES_BY_ROW else None

    def _per_machine(
        self, entries: Sequence[RankedRows], figures_of: Callable[[Assessment, int], list[float]], with_later_rows: bool
    ) -> Floats:
        """Return the figures for the average machine of each entry, with the shape (entries, figures).

        `figures_of(assessment, group)` gives them for one machine of a group. `with_later_rows` says whether a split
        must keep the rows after its cut.
        """
        result, rows_by_group = self._result, self._model.rows_by_group
        if len(self.entries) == len(rows_by_group):
            return np.array([figures_of(result.without_overhauls, entry.group) for entry in entries])
        if self._assessment_by_row:
            return np.array([figures_of(self._assessment_by_row, self._rows(entry)[0]) for entry in entries])
        ends = sorted({(entry.group, end) for entry in entries for end in (entry.first, entry.stop) if end})
        splits = {
            (group, end): self._split(group, end, with_later_rows)
            for group, end in ends
            if end < len(rows_by_group[group])
        }
        if len(splits) > MAX_SPLITS or sum(model.state_count for model in splits.values()) > MAX_SPLIT_STATES:
            raise TooLarge(
                f"Like rows differ in their wait for a crew, and telling these apart is past the limit of "
                f"{MAX_SPLITS} rows or {whole(MAX_SPLIT_STATES)} states. Enter like machines as one row with a count."
            )
        totals: dict[tuple[int, int], Floats] = {}
        for done, (group, end) in enumerate(ends):
            with step("Ranking the machines", done / len(ends)):
                # A model keeps its solved chain, so each is removed from `splits` to free that memory.
                model = splits.pop((group, end), None)
                assessment = result.assess_without_overhauls(model) if model else result.without_overhauls
                totals[group, end] = np.array(figures_of(assessment, group)) * assessment.system.plant.counts[group]
        differences = [totals[entry.group, entry.stop] - totals.get((entry.group, entry.first), 0) for entry in entries]
        return np.array([total / self.count(entry) for total, entry in zip(differences, entries, strict=True)]).clip(
            min=0
        )

    def _split(self, group: int, end: int, with_later_rows: bool) -> PlantModel:
        """Return the model in which this group ends after its first `end` rows."""
        groups = self._model.rows_by_group
        later = [groups[group][end:], *groups[group + 1 :]] if with_later_rows else []
        return replace(self._model, grouping=[*groups[:group], groups[group][:end], *later])


def _failed_share_and_lost_mwh(assessment: Assessment, group: int) -> list[float]:
    plant, machine = assessment.system.plant, assessment.capacity.machine_probabilities[group]
    running, derated = plant.ratings[group]
    failed_mw, derated_mw = float(running * plant.increment_mw), float((running - derated) * plant.increment_mw)
    return [machine.failed, HOURS_PER_YEAR * (machine.failed * failed_mw + machine.derated * derated_mw)]
