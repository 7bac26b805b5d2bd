"""The editor of a test plan: the budget, the register of lines, the relay types, the weights and the common causes.

`raw` is the case as it was typed. Each of its "lines" names two of its "relays" (the relay types), under the keys in
`SIDES`: "primary" and "backup". A `GridRows` connects a table to one list of the case: `get(raw)` returns the rows, and
`put(raw, rows)` returns a new case. A grid's `model.source` is its `GridRows`, while the `source` of an import is the
file or the pasted table.
"""

import datetime
from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from reliagui.core.formatting import counted, listed
from reliagui.core.problems import quoted
from reliagui.files.importers.lines import lines_importer, respelling, unknown_types, with_types_renamed
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.collapsible import CollapsibleSection
from reliagui.gui.inputs.forms.form import FIELD_WIDTH, FieldEdit, Form
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.importing import rows_after_import
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.inputs.import_dialog import Source, ask_import
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, button, column, row
from reliagui.gui.widgets.icons import Icon
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.studies.protection.test_plan.analysis import PlanResult
from reliagui.studies.protection.test_plan.conversions import single_line
from reliagui.studies.protection.test_plan.inputs import SIDES, FleetCommonCause, Weights

_LABEL_WIDTH = 130
_LINE_COLUMNS = {
    "name": 16,
    "line_faults": 12,
    "primary": 14,
    "backup": 14,
    "importance": 4,
    "interval": 6,
    "last_tested": 14,
    "longest_interval": 6,
    "count": 3,
}
"""The columns in order, each with its share of the width."""
_RELAY_COLUMNS = {"name": 20, "failure": 9, "monitoring": 8, "test": 7, "repair": 7, "longest_interval": 7}


def _relay_types_in(raw: AsTyped) -> list[str]:
    return [relay["name"] for relay in raw.get("relays", []) if relay.get("name")]


class _RelayRows(GridRows):
    """The relay types. When one is renamed, the lines that use it follow."""

    def key_of(self, row: AsTyped, index: int) -> str:
        """Return no key, because only lines are selected, and a type may share its name with a line."""
        return ""

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        lines = with_types_renamed(raw.get("lines", []), names)
        return super().renamed({**raw, "lines": lines} if names and lines else raw, names)


class _LineRows(GridRows):
    """The lines of the register."""

    def put(self, raw: AsTyped, rows: list[AsTyped]) -> AsTyped:
        """Return the case with these rows. With its first date, a plan gets today as its as-of date."""
        is_first_date = _has_dates(rows) and not _has_dates(self.get(raw)) and "as_of" not in raw
        return super().put({**raw, "as_of": datetime.date.today()} if is_first_date else raw, rows)


def _has_dates(lines: Sequence[AsTyped]) -> bool:
    return any("last_tested" in line for line in lines)


class _RelayGrid(Grid):
    """The table of relay types. After an import, the lines take the spelling of the imported types."""

    def _import(self, source: Source) -> None:
        if (rows := rows_after_import(self, self.model, source)) is not None:
            raw = self.model.source.put(self.model.case.raw, rows)
            if new_spellings := respelling(raw.get("lines", []), _relay_types_in(raw)):
                raw = {**raw, "lines": with_types_renamed(raw["lines"], new_spellings)}
            self.model.commit_import(raw)


class _LineGrid(Grid):
    """The table of lines. An import offers to add the relay types that the case does not have yet."""

    def _import(self, source: Source) -> None:
        case, line_rows = self.model.case, self.model.source
        types = _relay_types_in(case.raw)
        if not (imported := ask_import(self, source, lines_importer(types), can_append=bool(self.model.rows))):
            return
        reading, is_appended = imported  # `reading.values` are the imported rows.
        raw = line_rows.put(case.raw, [*(self.model.rows if is_appended else []), *reading.values])
        if (new := unknown_types(reading.values, types)) and self._confirm_new_types(new):
            raw = with_value(raw, ("relays",), [*raw.get("relays", []), *({"name": name} for name in new)])
        self.model.commit_import(raw)

    def _confirm_new_types(self, types: Sequence[str]) -> bool:
        question = (
            f"The register has {counted(len(types), 'new relay type')}: {listed(list(map(quoted, types)))}. "
            "Add a row for each, for you to enter its MTBF?"
        )
        return dialogs.confirm(self, question, "Add", "Do not add")


class PlanEditor(BaseEditor):
    width_share = 48  # The editor's part of the width of the tab, in per cent.

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        settings = self._settings()
        self.lines = self._line_grid()
        types = _RelayRows(case.kind, "relays", stem="Type")
        columns = [types.column(key, weight=weight) for key, weight in _RELAY_COLUMNS.items()]
        import_action = action(
            self,
            "Import…",
            lambda: self.relays.import_file(),
            None,
            "Read the types from a spreadsheet",
            icon=Icon.IMPORT,
        )
        import_action.setIconText("Import types")
        self.relays: Grid = _RelayGrid(case, types, columns, Label("Relay types", bold=True), button(import_action))
        self.relays.model.dataChanged.connect(self._fit_relays)
        weights = self._collapsible_section("Weights or costs", "costs", Weights)
        causes = self._collapsible_section("Common causes", "common_cause", FleetCommonCause)
        layout = column(settings, self.lines, self.relays, weights, causes, spacing=2)
        layout.setStretch(1, 1)
        self.set_scrolling_layout(layout)
        case.selected.connect(self._refresh)
        case.changed.connect(self._refresh)

    def _settings(self) -> Form:
        form = Form(self.case)
        budget = FieldEdit(self.case, ("budget",), "tests")
        beside = row(budget.hint, Label("Primary and back-up are a test each.", tone="muted", wrap=True))
        beside.setStretch(1, 1)
        form.add_row(budget.field.label, budget, beside)
        intervals = FieldEdit(self.case, ("intervals",))
        intervals.setMaximumWidth(3 * FIELD_WIDTH)
        form.addWidget(Label(intervals.field.label), form.rowCount(), 0)
        form.addWidget(intervals, form.rowCount() - 1, 1, 1, 2)
        as_of = FieldEdit(self.case, ("as_of",), "the latest test")
        today = action(self, "Today", self._set_today, None, "Start the due list from today", icon=Icon.TODAY)
        beside = row(button(today), as_of.hint)
        beside.setStretch(1, 1)
        form.add_row(as_of.field.label, as_of, beside)
        return form

    def _line_grid(self) -> Grid:
        lines = _LineRows(self.case.kind, "lines", stem="Line")
        columns = {key: lines.column(key, weight=weight) for key, weight in _LINE_COLUMNS.items()}
        for side in SIDES:
            columns[side].suggestions = lambda: _relay_types_in(self.case.raw)
        import_action = action(
            self,
            "Import…",
            lambda: self.lines.import_file(),
            None,
            "Read the lines from a spreadsheet",
            icon=Icon.IMPORT,
        )
        extras: list[QWidget] = [Label("Lines", bold=True), button(import_action)]
        extras.append(self.offer_conversion("test_interval", self._selected_line, "Open as single line"))
        self._open_line = self.study_actions[-1]  # The action that `offer_conversion` has just added.
        self._open_line.setIconText("Open line")
        self._open_line.setToolTip("Add the selected line as a test-interval case, at its planned interval")
        return _LineGrid(self.case, lines, list(columns.values()), *extras)

    def _collapsible_section(self, title: str, table: str, model: type[Inputs]) -> CollapsibleSection:
        form = Form(self.case, _LABEL_WIDTH)
        for key in fields_of(model):
            form.add(table, key)
        return CollapsibleSection.around(self.case, title, form)

    def _selected_line(self, result: PlanResult) -> AsTyped:
        """Return the inputs of a test-interval case for the line whose name is `case.selection`."""
        return single_line(result, [line.name for line in result.study.lines].index(self.case.selection))

    def _set_today(self) -> None:
        self.case.set(("as_of",), datetime.date.today(), "as of")

    def _fit_relays(self) -> None:
        """Give the table of relay types the height of its rows, from two to six, and leave the rest to the lines."""
        table = self.relays.table
        table.setFixedHeight(table.height_for(min(max(self.relays.model.rowCount(), 2), 6)))

    def _refresh(self) -> None:
        names = [line.get("name") for line in self.case.raw.get("lines", [])]
        self._open_line.setEnabled(bool(self.case.selection) and self.case.selection in names)
