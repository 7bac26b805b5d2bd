from PySide6.QtWidgets import QWidget

from reliagui.core.formatting import percent
from reliagui.core.problems import Location, Refusal
from reliagui.gui.document.case import Case
from reliagui.gui.editors.replaced import replaced_inputs
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.form import Form, Picker
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, button, column, row
from reliagui.inputs.links import Link
from reliagui.inputs.typed import AsTyped
from reliagui.project.graph import CaseId
from reliagui.studies.records.field_record import carrying
from reliagui.studies.records.field_record.analysis import RecordResult


class CarryDialog(dialogs.FormDialog):
    def __init__(self, parent: QWidget, result: RecordResult, content: AsTyped, device: int) -> None:
        super().__init__(
            parent,
            "Use in a model",
            "Links an input of another case to a measured figure. It then follows this record.",
        )
        self._result, self._content = result, content
        self.device, self.figure, self.bound, self.target = map(Picker, ("Device", "Figure", "Take", "Into"))
        self.device.offer([(index, item.name) for index, item in enumerate(result.study.devices)], device)
        self.figure.offer(list(carrying.FIGURES.items()), "refusal_probability")
        self.bound.offer(
            [(False, "the estimate"), (True, f"the upper bound at {percent(result.study.confidence)}")], False
        )
        self.value, self.replaced = Label(bold=True, wrap=True), Label(wrap=True)
        self._chosen: Location | None = None
        self.target.picked.connect(self._choose)
        for picker in (self.device, self.figure, self.bound, self.target):
            self.form.addRow(picker.accessibleName(), picker)
            picker.picked.connect(self._refresh)
        self.form.addRow("Value now", self.value)
        self.form.addRow("Replaces", self.replaced)
        self._refresh()

    def measured(self) -> tuple[Link, str]:
        device = self._result.study.devices[self.device.currentIndex()]
        return carrying.measured(self._result, device, str(self.figure.value), bool(self.bound.value))

    def carried(self) -> tuple[AsTyped, CaseId]:
        """The file with the link in it, and the case that took it."""
        target = self._targets[self.target.currentIndex()]
        content = carrying.carried(self._content, target, self.measured()[0])
        return content, CaseId(str(target.location[0]), int(target.location[1]))

    def check(self) -> None:
        self.measured()

    def _choose(self, position: int) -> None:
        self._chosen = self._targets[position].location

    def _refresh(self) -> None:
        self._targets = carrying.targets_in(self._content, str(self.figure.value))
        locations = [target.location for target in self._targets]
        if self._chosen is None or self._chosen not in locations:
            position = carrying.likely_target(self._content, self._targets, self.device.currentText())
        else:
            position = locations.index(self._chosen)
        self.target.offer(list(enumerate(target.title for target in self._targets)), position)
        try:
            self.value.say(self.measured()[1], "ink")
            self.replaced.setText(replaced_inputs(self._content, self.carried()[0], locations[position]))
        except Refusal as refusal:
            self.value.say(str(refusal), "warning")
            self.replaced.clear()
        self.make_room()


class Editor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows = GridRows(case.kind, "devices", stem="Device")
        counts = [rows.column(key, weight=7) for key in ("correct", "false", "refused", "in_service")]
        self.devices = Grid(case, rows, [rows.column("name", weight=18), *counts], Label("Actions", bold=True))
        self.devices.hug_rows()
        form = Form(case, 90)
        form.add("period")
        form.add("confidence")
        carry = action(
            self, "Use in a model…", self._carry, None, "Link another case to a measured rate or probability"
        )
        self.study_actions.append(carry)
        layout = column(form, self.devices, row(button(carry), None), None)
        layout.setStretch(1, 1000)
        self.set_scrolling_layout(layout)

    def _carry(self) -> None:
        case, document = self.case, self.case.document
        try:
            with document.project.naming(case.id):
                result = document.project.result(case.id)
        except Refusal as refusal:
            dialogs.show_refusal(self, "The record has to be put right first.", refusal)
            return
        assert isinstance(result, RecordResult)
        dialog = CarryDialog(self, result, document.content, next(iter(self.devices.table.selected_rows()), 0))
        if dialog.run():
            document.edit("use in a model", *dialog.carried())
