"""The editor of a field record: its period, the table of actions, and Use in a model."""

from reliagui.core.formatting import percent
from reliagui.core.problems import Refusal
from reliagui.gui.document.case import Case
from reliagui.gui.editors.use_in_model import UseInModelDialog
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.form import Form, Picker
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, button, column, row
from reliagui.gui.widgets.icons import Icon
from reliagui.studies.records.field_record.analysis import FieldRecordResult
from reliagui.studies.records.field_record.conversions import FIGURES, measured_law
from reliagui.studies.records.use_in_model import FAULT_TREE, MeasuredLaw


class FieldRecordEditor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows = GridRows(case.kind, "devices", stem="Device")
        counts = [rows.column(key, weight=7) for key in ("correct", "false", "refused", "in_service")]
        self.devices = Grid(case, rows, [rows.column("name", weight=18), *counts], Label("Actions", bold=True))
        self.devices.fit_height_to_rows()
        form = Form(case, 90)
        form.add("period")
        form.add("confidence")
        use = action(
            self,
            "Use in a model…",
            self._use_in_model,
            None,
            "Link another case to a measured rate or probability",
            icon=Icon.CONVERT,
        )
        self.study_actions.append(use)
        layout = column(form, self.devices, row(button(use), None), None)
        layout.setStretch(1, 1000)  # The table grows to its maximum height before the gap below takes any room.
        self.set_scrolling_layout(layout)

    def _use_in_model(self) -> None:
        case, document = self.case, self.case.document
        try:
            with document.project.naming(case.id):
                result = document.project.result(case.id)
        except Refusal as refusal:
            dialogs.show_refusal(self, "The record has to be put right first.", refusal)
            return
        assert isinstance(result, FieldRecordResult)
        devices = result.study.devices
        device, figure, bound = Picker("Device"), Picker("Figure"), Picker("Take")
        selected = min(next(iter(self.devices.table.selected_rows()), 0), len(devices) - 1)
        device.offer(list(enumerate(item.name for item in devices)), selected)
        figure.offer(list(FIGURES.items()), "refusal_probability")
        bound.offer(
            [(False, "the estimate"), (True, f"the upper bound ({percent(result.study.confidence)}, two-sided)")], False
        )

        def chosen_law() -> MeasuredLaw:
            return measured_law(result, devices[device.currentIndex()], str(figure.value), bool(bound.value))

        UseInModelDialog(self, document, [device, figure, bound], chosen_law, FAULT_TREE).run_and_link()
