"""The editor of a station: its machines, its load, and folds for the rarer inputs."""

from collections.abc import Sequence
from typing import Any

from reliagui.core.problems import Location
from reliagui.core.quantities import are_bare_numbers, unit_of
from reliagui.gui.document.case import Case
from reliagui.gui.editors.station_load import LoadEdit, add_load_rows
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.collapsible import CollapsibleSection
from reliagui.gui.inputs.forms.form import Form
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridColumn, GridRows
from reliagui.gui.inputs.typed_text import stored_for
from reliagui.gui.widgets.basic import Label, column, row
from reliagui.inputs.fields import Numeric, Share
from reliagui.inputs.links import Link, Resolved
from reliagui.inputs.typed import AsTyped
from reliagui.project.result_lookup import unit_of_key

_LABEL_WIDTH = 128
_RARE = ("repair_crews", "crew_rule", "common_cause", "load_uncertainty", "capacity_step")
_WEEK_KEYS = ("overhaul_window", "overhaul_weeks")


class _FailureColumn(GridColumn):
    """One column for two keys: `failure`, which is a rate or a mean time, and `forced_outage_rate`, marked by %."""

    def __init__(self, rate: GridColumn, outage: GridColumn) -> None:
        super().__init__(rate.field, rate.keys, weight=12)
        self._outage = outage

    @property
    def units(self) -> tuple[str, ...]:
        return *super().units, "%"

    def stored(self, row: AsTyped) -> object:
        share = self._outage.stored(row)
        if "failure" in row or share is None:
            return super().stored(row)
        if isinstance(share, int | float):
            return f"{100 * share:.12g} %"
        if isinstance(share, str) and are_bare_numbers(share):
            return Share("").with_implied_unit(share) or share
        return share

    def reading(self, row: AsTyped) -> str:
        return super().reading(row) if "failure" in row or self.stored(row) is None else "forced outage rate"

    def written(self, row: AsTyped, text: str) -> AsTyped:
        stored = stored_for(self.field, text, self.unit)
        rest = {key: value for key, value in row.items() if key not in ("failure", "forced_outage_rate")}
        return (
            rest if stored is None else {**rest, "forced_outage_rate" if unit_of(stored) == "%" else "failure": stored}
        )

    @property
    def link_fields(self) -> list[Numeric]:
        return [*super().link_fields, *self._outage.link_fields]

    def linked(self, row: AsTyped, link: Link, value: object) -> AsTyped:
        is_timed = unit_of(value) not in ("", "%") if isinstance(value, Resolved) else bool(unit_of_key(link.result))
        rest = {key: item for key, item in row.items() if key not in ("failure", "forced_outage_rate")}
        return {**rest, "failure" if is_timed else "forced_outage_rate": link.stored}

    def unlinked(self, row: AsTyped, value: object) -> AsTyped:
        return {**row, "failure" if "failure" in row else "forced_outage_rate": value}

    def owns(self, keys: Location) -> bool:
        return super().owns(keys) or self._outage.owns(keys)


class _OverhaulColumn(GridColumn):
    """The length of an overhaul. Emptying it also takes away the weeks, which would have nothing to apply to."""

    def written(self, row: AsTyped, text: str) -> AsTyped:
        changed = super().written(row, text)
        return {key: value for key, value in changed.items() if "overhaul" in changed or key not in _WEEK_KEYS}


class _WeeksColumn(GridColumn):
    """The window or the pinned weeks, which only a row with an overhaul can be given."""

    def applies_to(self, row: AsTyped) -> bool:
        return "overhaul" in row or self.stored(row) is not None


def _as_markov_model(result: Any) -> AsTyped:
    from reliagui.studies.markov.conversions import from_station  # It loads two more kinds, which would slow the start.

    return from_station(result)


def _in_words(grid: Grid, rows: Sequence[AsTyped]) -> list[str]:
    """Return a line of text for each row that has a value besides its name."""
    name, *others = grid.model.columns
    worded = []
    for machine in rows:
        values = [f"{item.heading} {text}" for item in others if (text := item.text(machine))]
        if values:
            worded.append(f"{name.text(machine)}: {', '.join(values)}")
    return worded


class StationEditor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows = GridRows(case.kind, "machines", stem="Unit")
        failure = _FailureColumn(rows.column("failure"), rows.column("forced_outage_rate"))
        columns = [rows.column("name", weight=16), rows.column("count", weight=4), rows.column("capacity", weight=2)]
        overhaul = _OverhaulColumn(rows.column("overhaul").field, ("overhaul",), weight=6)
        columns += [failure, rows.column("repair"), overhaul]
        self.machines = Grid(case, rows, columns, Label("Machines", bold=True))

        self.load = LoadEdit(case, ("load",))
        form = Form(case, _LABEL_WIDTH)
        add_load_rows(form, self.load)
        form.add("lole_target")

        rare = Form(case, _LABEL_WIDTH)
        for key, placeholder in zip(_RARE, ("one per machine", "", "", "none", "no rounding"), strict=True):
            rare.add(key, placeholder=placeholder)
        self.more = CollapsibleSection.around(case, "Repair crews, common cause and more", rare)
        costs = Form(case, _LABEL_WIDTH)
        for key in ("lost_load", "lost_output", "fixed"):
            costs.add("costs", key)
        self.costs, self.weeks = CollapsibleSection.around(case, "Costs", costs), self._weeks_fold()
        self._priority = Label("Row numbers are the repair priority: move a row up to serve it sooner.", "muted", True)

        convert = row(self.offer_conversion("markov", _as_markov_model, "Open as Markov model"), None)
        folds = self.weeks, self.more, self._derated_fold(), self.costs
        layout = column(self.machines, self._priority, form, *folds, convert, None)
        layout.setStretch(0, 1000)
        self.machines.hug_rows()
        self.set_scrolling_layout(layout)
        case.changed.connect(self._refresh)

    def _named_rows(self) -> tuple[GridRows, GridColumn]:
        """Return the machines again, with a fixed name, for a table of their rarer inputs."""
        rows = GridRows(self.case.kind, "machines")
        rows.can_grow = False
        name = rows.column("name")
        name.read_only = True
        return rows, name

    def _weeks_fold(self) -> CollapsibleSection:
        rows, name = self._named_rows()
        grid = Grid(self.case, rows, [name, *(_WeeksColumn(rows.column(key).field, (key,)) for key in _WEEK_KEYS)])
        grid.table.setObjectName("overhaul_weeks")
        grid.table.setFixedHeight(grid.table.height_for(3))
        limit = Form(self.case, _LABEL_WIDTH)
        limit.add("overhauls_at_once", placeholder="any number")

        def rows_in_words() -> list[str]:
            return _in_words(grid, rows.get(self.case.shown))

        def holds(location: Location) -> bool:
            return any(key in location for key in ("overhauls_at_once", *_WEEK_KEYS))

        return CollapsibleSection(
            self.case, "Overhaul windows and weeks", column(limit, grid), holds, self._has_weeks, rows_in_words
        )

    def _has_weeks(self) -> bool:
        machines = self.case.get(("machines",), [])
        return "overhauls_at_once" in self.case.raw or any(key in row for row in machines for key in _WEEK_KEYS)

    def _derated_fold(self) -> CollapsibleSection:
        rows, name = self._named_rows()
        columns = [rows.column("derated", key) for key in ("capacity", "failure", "repair")]
        columns[0].label = "Capacity"
        self.derated = Grid(self.case, rows, [name, *columns])
        self.derated.table.setObjectName("derated")
        self.derated.table.setFixedHeight(self.derated.table.height_for(3))

        def in_use() -> bool:
            return any("derated" in machine for machine in rows.get(self.case.raw))

        def holds(location: Location) -> bool:
            return "derated" in location

        def rows_in_words() -> list[str]:
            return _in_words(self.derated, rows.get(self.case.shown))

        return CollapsibleSection(self.case, "Derated state", column(self.derated), holds, in_use, rows_in_words)

    def _refresh(self) -> None:
        raw = self.case.raw
        self.weeks.setVisible(self._has_weeks() or any("overhaul" in row for row in raw.get("machines", [])))
        self._priority.setVisible("repair_crews" in raw and raw.get("crew_rule", "priority") == "priority")
