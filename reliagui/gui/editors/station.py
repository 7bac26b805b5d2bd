"""The editor of a station: the table of machines, the load, and collapsible sections for the rarer inputs."""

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
_PLACEHOLDERS_OF_RARE_INPUTS = {
    "repair_crews": "one per machine",
    "crew_rule": "",
    "common_cause": "",
    "load_uncertainty": "none",
    "capacity_step": "no rounding",
}
_WEEK_KEYS = ("overhaul_window", "overhaul_weeks")


class _FailureColumn(GridColumn):
    """One column that edits either of two keys of a row. Writing one of them removes the other.

    A value in % is stored as `forced_outage_rate`. Any other is stored as `failure`, which is a rate or a mean time.
    `GridColumn` says what each method is for.
    """

    def __init__(self, rate: GridColumn, outage: GridColumn) -> None:
        super().__init__(rate.field, rate.keys, weight=12)
        self._outage_rate_column = outage

    @property
    def units(self) -> tuple[str, ...]:
        return *super().units, "%"

    def stored(self, row: AsTyped) -> object:
        """Return the value of the key that the row has. A forced outage rate gets its % sign: 0.04 becomes "4 %"."""
        share = self._outage_rate_column.stored(row)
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
        if stored is None:
            return _without_failure(row)
        key = "forced_outage_rate" if unit_of(stored) == "%" else "failure"
        return {**_without_failure(row), key: stored}

    @property
    def link_fields(self) -> list[Numeric]:
        return [*super().link_fields, *self._outage_rate_column.link_fields]

    def linked(self, row: AsTyped, link: Link, value: object) -> AsTyped:
        """Choose the key by the unit of the linked value. If that value is not known yet, its result key tells."""
        if isinstance(value, Resolved):
            is_rate_or_time = unit_of(value) not in ("", "%")
        else:
            is_rate_or_time = bool(unit_of_key(link.result))
        key = "failure" if is_rate_or_time else "forced_outage_rate"
        return {**_without_failure(row), key: link.stored}

    def unlinked(self, row: AsTyped, value: object) -> AsTyped:
        return {**row, "failure" if "failure" in row else "forced_outage_rate": value}

    def owns(self, keys: Location) -> bool:
        return super().owns(keys) or self._outage_rate_column.owns(keys)


def _without_failure(row: AsTyped) -> AsTyped:
    return {key: value for key, value in row.items() if key not in ("failure", "forced_outage_rate")}


class _OverhaulColumn(GridColumn):
    """The length of an overhaul. Emptying it also removes the row's overhaul window and its pinned weeks."""

    def written(self, row: AsTyped, text: str) -> AsTyped:
        changed = super().written(row, text)
        return {key: value for key, value in changed.items() if "overhaul" in changed or key not in _WEEK_KEYS}


class _WeeksColumn(GridColumn):
    """The window or the pinned weeks, which only a row with an overhaul can be given."""

    def applies_to(self, row: AsTyped) -> bool:
        return "overhaul" in row or self.stored(row) is not None


def _as_markov_model(result: Any) -> AsTyped:
    # Imported late, because it loads two more kinds of study, which would slow the start of the app.
    from reliagui.studies.markov.conversions import from_station

    return from_station(result)


def _row_summaries(grid: Grid, rows: Sequence[AsTyped]) -> list[str]:
    """Return a line such as "Unit 1: Pinned weeks 7, 28" for each row that has a value besides its name."""
    name, *others = grid.model.columns
    lines = []
    for machine in rows:
        values = [f"{item.heading} {text}" for item in others if (text := item.text(machine))]
        if values:
            lines.append(f"{name.text(machine)}: {', '.join(values)}")
    return lines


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
        for key, placeholder in _PLACEHOLDERS_OF_RARE_INPUTS.items():
            rare.add(key, placeholder=placeholder)
        self.more = CollapsibleSection.around(case, "Repair crews, common cause and more", rare)
        costs = Form(case, _LABEL_WIDTH)
        for key in ("lost_load", "lost_output", "fixed"):
            costs.add("costs", key)
        self.costs, self.weeks = CollapsibleSection.around(case, "Costs", costs), self._weeks_section()
        self._priority_note = Label(
            "Row numbers are the repair priority: move a row up to serve it sooner.", tone="muted", wrap=True
        )

        convert = row(self.offer_conversion("markov", _as_markov_model, "Open as Markov model"), None)
        sections = self.weeks, self.more, self._derated_section(), self.costs
        layout = column(self.machines, self._priority_note, form, *sections, convert, None)
        layout.setStretch(0, 1000)  # Spare height goes to the table of machines, before the gap at the end.
        self.machines.fit_height_to_rows()
        self.set_scrolling_layout(layout)
        case.changed.connect(self._refresh)

    def _rows_with_fixed_names(self) -> tuple[GridRows, GridColumn]:
        """Return the rows and the name column for a further table of the machines, which cannot add or rename any."""
        rows = GridRows(self.case.kind, "machines")
        rows.can_grow = False
        name = rows.column("name")
        name.read_only = True
        return rows, name

    def _weeks_section(self) -> CollapsibleSection:
        rows, name = self._rows_with_fixed_names()
        grid = Grid(self.case, rows, [name, *(_WeeksColumn(rows.column(key).field, (key,)) for key in _WEEK_KEYS)])
        grid.table.setObjectName("overhaul_weeks")
        grid.table.setFixedHeight(grid.table.height_for(3))
        limit = Form(self.case, _LABEL_WIDTH)
        limit.add("overhauls_at_once", placeholder="any number")

        def summary_lines() -> list[str]:
            return _row_summaries(grid, rows.get(self.case.shown))

        def contains_input(location: Location) -> bool:
            return any(key in location for key in ("overhauls_at_once", *_WEEK_KEYS))

        return CollapsibleSection(
            self.case, "Overhaul windows and weeks", column(limit, grid), contains_input, self._has_weeks, summary_lines
        )

    def _has_weeks(self) -> bool:
        """Return whether the case sets any input of the section on overhaul weeks."""
        machines = self.case.get(("machines",), [])
        return "overhauls_at_once" in self.case.raw or any(key in row for row in machines for key in _WEEK_KEYS)

    def _derated_section(self) -> CollapsibleSection:
        rows, name = self._rows_with_fixed_names()
        columns = [rows.column("derated", key) for key in ("capacity", "failure", "repair")]
        columns[0].label = "Capacity"
        self.derated = Grid(self.case, rows, [name, *columns])
        self.derated.table.setObjectName("derated")
        self.derated.table.setFixedHeight(self.derated.table.height_for(3))

        def in_use() -> bool:
            return any("derated" in machine for machine in rows.get(self.case.raw))

        def contains_input(location: Location) -> bool:
            return "derated" in location

        def summary_lines() -> list[str]:
            return _row_summaries(self.derated, rows.get(self.case.shown))

        return CollapsibleSection(
            self.case, "Derated state", column(self.derated), contains_input, in_use, summary_lines
        )

    def _refresh(self) -> None:
        """Show the section on overhaul weeks and the note on repair priority only where they apply."""
        raw = self.case.raw
        self.weeks.setVisible(self._has_weeks() or any("overhaul" in row for row in raw.get("machines", [])))
        self._priority_note.setVisible("repair_crews" in raw and raw.get("crew_rule", "priority") == "priority")
