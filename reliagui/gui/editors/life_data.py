from PySide6.QtWidgets import QWidget

from reliagui.core.formatting import duration, number
from reliagui.core.problems import Refusal
from reliagui.files.importers.registry import LIFE_DATA
from reliagui.files.tables.columns import LIVES
from reliagui.gui.document.case import Case
from reliagui.gui.editors.record_dialog import RecordGrid, ask_records
from reliagui.gui.editors.replaced import replaced_inputs
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.form import Form, Picker
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.inputs.import_dialog import Source
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, button, column, row
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.typed import AsTyped
from reliagui.project.graph import CaseId
from reliagui.studies.records.life_data.analysis import LifeResult
from reliagui.studies.records.life_data.feeding import fed, parts_in

_COLUMNS = {"age": 10, "failed": 6, "count": 6, "label": 12}


class _Items(RecordGrid):
    meanings = LIVES

    def _import(self, source: Source, file_name: str = "") -> None:
        if taken := ask_records(self, source, LIFE_DATA, bool(self.model.rows)):
            reading, is_added = taken
            items = [*(self.model.rows if is_added else []), *reading.values]
            self._take({**self.model.case.raw, "items": items}, file_name)


class FeedDialog(dialogs.FormDialog):
    def __init__(self, parent: QWidget, result: LifeResult, content: AsTyped) -> None:
        super().__init__(parent, "Use in a model", "Links a part to these data, so that it follows them as they grow.")
        self._content, self._source, self._parts = content, result.study.name, parts_in(content)
        self.law, self.part = Picker("Law"), Picker("Into")
        laws = [(False, f"constant rate: {number(result.failures_per_yr)} /yr")]
        if result.fit:
            laws.insert(0, (True, f"Weibull: shape {number(result.shape)}, scale {duration(result.scale_h)}"))
        self.law.offer(laws, bool(result.fit))
        self.part.offer(list(enumerate(part.title for part in self._parts)), 0)
        for picker in (self.law, self.part):
            self.form.addRow(picker.accessibleName(), picker)
            picker.picked.connect(self._refresh)
        self.replaced = Label(wrap=True)
        self.form.addRow("Replaces", self.replaced)
        self._refresh()

    def fed(self) -> tuple[AsTyped, CaseId]:
        """The file with the links in it, and the case that took them."""
        part = self._parts[self.part.currentIndex()]
        return fed(self._content, self._source, part, bool(self.law.value)), CaseId(part.kind, part.case)

    def _refresh(self) -> None:
        part = self._parts[self.part.currentIndex()]
        self.replaced.setText(replaced_inputs(self._content, self.fed()[0], part.location))
        self.make_room()


class Editor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows = GridRows(case.kind, "items")
        columns = [rows.column(key, weight=weight) for key, weight in _COLUMNS.items()]
        bring = action(self, "Import…", lambda: self.items.import_file(), None, "Read ages, or dates, from a table")
        self.items: _Items = _Items(case, rows, columns, Label("Items", bold=True), button(bring))
        form = Form(case)
        form.add("costs", "planned", placeholder="cost")
        form.add("costs", "failure", placeholder="cost")
        form.add("confidence")
        feed = action(self, "Use in a model…", self._feed, None, "Give this law to a part of a diagram or a tree")
        self.study_actions.append(feed)
        layout = column(self.items, form, row(button(feed), None))
        layout.setStretch(0, 1)
        self.set_scrolling_layout(layout)

    def _feed(self) -> None:
        document, case = self.case.document, self.case.id
        project = document.project

        def fitted() -> LifeResult:
            with project.naming(case):
                result = project.result(case)
            assert isinstance(result, LifeResult)
            if not (result.fit or result.failures):
                upper = f"{number(result.failures_per_yr_bounds[1], 3)} /yr"
                raise Refusal(f"No item has failed, and 0 would claim that none can. Enter the upper bound, {upper}")
            return result

        if not (result := wait_for(self, "Fitting", fitted, "There is no law to use yet.")):
            return
        dialog = FeedDialog(self, result, document.content)
        if dialog.run():
            document.edit("use in a model", *dialog.fed())
