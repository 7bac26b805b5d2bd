"""The editor of an outage log: its period, its events and units, and Make a station.

A *unit* is a generating unit, and each *event* names one. A *register* is an outage log in the form of an imported
table. *Pooled* figures are those of all the units taken together. `case.raw` is the log as it was typed, and
`case.shown` is the same with each link replaced by its value.
"""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from reliagui.core.problems import Refusal
from reliagui.files.importers.outage_log.reader import OUTAGE_LOG
from reliagui.files.tables.questions import Answers
from reliagui.gui.document.case import Case
from reliagui.gui.editors.record_grid import RecordGrid
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.form import Form
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.inputs.import_dialog import Source
from reliagui.gui.inputs.units.selector import UnitEdit
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, button, column, row
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.fields import Value, try_to
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import AsTyped
from reliagui.studies.records.outage_log.analysis import OutageLogResult
from reliagui.studies.records.outage_log.conversions import has_outage_figures, station_from
from reliagui.studies.records.outage_log.editing import with_register, with_units_renamed, without_events_of
from reliagui.studies.records.outage_log.inputs import GeneratingUnit
from reliagui.studies.station.inputs.station import Machine

_EVENT_COLUMNS = {"unit": 15, "kind": 15, "start": 25, "end": 25, "available": 1, "cause": 15}
"""The key of each column of the events, with its weight in sharing out the width of the table."""
_MAX_UNITS_IN_VIEW = 5
_MAX_CAPACITIES_ASKED = 12


class _UnitRows(GridRows):
    """The rows of the units. Renaming a unit renames it in its events, and removing a unit removes its events."""

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        return super().renamed(with_units_renamed(raw, names), names)

    def removed(self, raw: AsTyped, names: set[str]) -> AsTyped:
        return without_events_of(raw, names)


class _EventGrid(RecordGrid):
    importer = OUTAGE_LOG

    def _import(self, source: Source, file_name: str = "") -> None:
        """Preview a register, and put it into the log unless the user cancels.

        The user chooses whether its events are added to those of the log (`is_added`) or replace them. The events are
        `reading.values`, and the period and the units are in `reading.case`.
        """
        raw = self.model.case.raw
        if imported := self._preview(source, self._answers_from_case()):
            reading, is_added = imported
            self._take(with_register(raw, {**reading.case, "events": reading.values}, is_added), file_name)

    def _answers_from_case(self) -> Answers:
        """Return what the case already tells the importer: the capacities of its units, and perhaps its period.

        The period counts only if the user has typed it and the log has no events yet.
        """
        case, read = self.model.case, value_field(GeneratingUnit, ("capacity",)).read
        capacities = {unit.get("name"): try_to(read, unit.get("capacity")) for unit in case.shown.get("units", [])}
        first, last = (str(case.raw.get(key, "")) for key in ("from", "to"))
        if self.model.rows or (first, last) == (case.kind.blank["from"], case.kind.blank["to"]):
            first = last = ""
        return Answers(first_date=first, last_date=last, known_capacities=capacities)


class MissingInputsDialog(dialogs.FormDialog):
    """Asks for the inputs of a station that the log does not have. `fields` gives each one's label and field."""

    def __init__(self, parent: QWidget, explanation: str, fields: Mapping[str, tuple[str, Value]]) -> None:
        super().__init__(parent, "Make a station", explanation)
        self._fields = fields
        self.edits = {key: UnitEdit(field) for key, (_, field) in fields.items()}
        for key, (label, _) in fields.items():
            self.edits[key].setAccessibleName(label)
            self.form.addRow(Label(label), self.edits[key])

    def typed(self) -> AsTyped:
        return {key: edit.units.stored for key, edit in self.edits.items()}

    def check(self) -> None:
        for key, stored in self.typed().items():
            label, field = self._fields[key]
            try:
                field.read("" if stored is None else stored)
            except Refusal as refusal:
                raise Refusal(*refusal.placed(label)) from None


def assumed_figures_dialog(parent: QWidget) -> MissingInputsDialog:
    explanation = (
        "The log has no forced outage, or no service, so it gives no outage rate and no repair time. "
        "Enter those of similar units. The overhauls still come from the log."
    )
    fields = {key: value_field(Machine, (key,)) for key in ("forced_outage_rate", "repair")}
    return MissingInputsDialog(parent, explanation, {key: (field.label, field) for key, field in fields.items()})


class OutageLogEditor(BaseEditor):
    width_share = 48

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        form = Form(case)
        for key in ("from", "to", "confidence"):
            form.add(key).setFixedWidth(10 * self.fontMetrics().height())
        events = GridRows(case.kind, "events")
        columns = {key: events.column(key, weight=weight) for key, weight in _EVENT_COLUMNS.items()}
        columns["unit"].suggestions = lambda: [unit["name"] for unit in case.raw.get("units", []) if unit.get("name")]
        import_table = action(
            self, "Import…", lambda: self.events.import_file(), None, "Read a register as it is kept", icon=Icon.IMPORT
        )
        extras = (Label("Events", bold=True), button(import_table))
        self.events: _EventGrid = _EventGrid(case, events, list(columns.values()), *extras)
        units = _UnitRows(case.kind, "units", stem="Unit")
        self.units = Grid(case, units, [units.column("name"), units.column("capacity")], Label("Units", bold=True))
        self.units.model.dataChanged.connect(self._fit_units)
        layout = column(form, self.events, self.units, row(self._station_button(), None), spacing=4)
        layout.setStretch(1, 1)
        self.set_scrolling_layout(layout)

    def _station_button(self) -> QToolButton:
        """Return the button. A click gives each machine its unit's figures, and the arrow offers pooled figures."""
        tip = "Add a station with a machine for each unit, linked to this log"
        by_unit = action(self, "Make a station", partial(self._make_station, False), None, tip, icon=Icon.CONVERT)
        tip = "Give every machine the same figures"
        pooled = action(self, "Make a station, pooled", partial(self._make_station, True), None, tip)
        self.study_actions += [by_unit, pooled]
        station_button, menu = button(by_unit), QMenu(self)
        menu.addAction(pooled)
        station_button.setMenu(menu)
        station_button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        return station_button

    def _fit_units(self) -> None:
        table = self.units.table
        table.setFixedHeight(table.height_for(min(max(self.units.model.rowCount(), 2), _MAX_UNITS_IN_VIEW)))

    def _ask_for_capacities(self) -> bool:
        """Ask for the missing capacities and store them. Return False if the user cancels.

        If too many are missing for a dialog, nothing is asked, and the user must enter them in the table of units.
        """
        units = self.case.raw.get("units", [])
        without_capacity = [unit["name"] for unit in units if unit.get("name") and unit.get("capacity") is None]
        if not 0 < len(without_capacity) <= _MAX_CAPACITIES_ASKED:
            return True
        capacity = value_field(GeneratingUnit, ("capacity",))
        explanation = "A station needs each unit's capacity. The log will keep them too."
        dialog = MissingInputsDialog(self, explanation, {name: (name, capacity) for name in without_capacity})
        if not dialog.run():
            return False
        typed = dialog.typed()
        sized = [{**unit, "capacity": typed[unit["name"]]} if unit.get("name") in typed else unit for unit in units]
        self.case.set(("units",), sized, "enter capacities")
        return True

    def _make_station(self, pooled: bool) -> None:
        """Add a station that is linked to this log. First ask for any capacities and outage figures that it lacks."""
        if not self._ask_for_capacities():
            return
        project, case = self.case.document.project, self.case.id
        failure_headline = "The station was not made."

        def solved() -> tuple[OutageLogResult, tuple[AsTyped, str]]:
            """Return (the result of the log, (the typed station, a caution for the user or ""))."""
            with project.naming(case):
                result = project.result(case)
            assert isinstance(result, OutageLogResult)
            return result, station_from(result, pooled)

        if not (done := wait_for(self, "Adding up the log", solved, failure_headline)):
            return
        result, (station, caution) = done
        if not has_outage_figures(result.pooled):
            dialog = assumed_figures_dialog(self)
            if not dialog.run():
                return
            station, caution = station_from(result, pooled, dialog.typed())
        self.case.document.add_cases("station", [station], "make a station")
        if caution:
            dialogs.tell(self.window(), "The station is made. Please note:", [caution])
