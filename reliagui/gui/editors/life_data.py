"""The editor of life data: the table of items, the costs, and Use in a model."""

from reliagui.files.importers.lives import LIFE_DATA
from reliagui.gui.document.case import Case
from reliagui.gui.editors.record_grid import RecordGrid
from reliagui.gui.editors.use_in_model import UseInModelDialog
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.form import Form, Picker
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.inputs.import_dialog import Source
from reliagui.gui.widgets.basic import Label, action, button, column, row
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.waiting import wait_for
from reliagui.studies.records.life_data.analysis import LifeDataResult
from reliagui.studies.records.life_data.conversions import measured_laws
from reliagui.studies.records.use_in_model import BLOCK_DIAGRAM, LawType, MeasuredLaw

_COLUMNS = {"age": 10, "failed": 6, "count": 6, "label": 12}
_LAW_TITLES = {LawType.WEIBULL: "Weibull", LawType.CONSTANT_RATE: "Constant rate"}


class _ItemGrid(RecordGrid):
    importer = LIFE_DATA

    def _import(self, source: Source, file_name: str = "") -> None:
        if taken := self._preview(source):
            reading, is_added = taken
            items = [*(self.model.rows if is_added else []), *reading.values]
            self._take({**self.model.case.raw, "items": items}, file_name)


class LifeDataEditor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows = GridRows(case.kind, "items")
        columns = [rows.column(key, weight=weight) for key, weight in _COLUMNS.items()]
        import_table = action(
            self,
            "Import…",
            lambda: self.items.import_file(),
            None,
            "Read ages, or dates, from a table",
            icon=Icon.IMPORT,
        )
        self.items: _ItemGrid = _ItemGrid(case, rows, columns, Label("Items", bold=True), button(import_table))
        form = Form(case)
        form.add("costs", "planned", placeholder="cost")
        form.add("costs", "failure", placeholder="cost")
        form.add("confidence")
        use = action(
            self,
            "Use in a model…",
            self._use_in_model,
            None,
            "Give this law to a part of a diagram or a tree",
            icon=Icon.CONVERT,
        )
        self.study_actions.append(use)
        layout = column(self.items, form, row(button(use), None))
        layout.setStretch(0, 1)
        self.set_scrolling_layout(layout)

    def _use_in_model(self) -> None:
        document, case = self.case.document, self.case.id
        project = document.project

        def fitted_laws() -> dict[LawType, MeasuredLaw]:
            with project.naming(case):
                result = project.result(case)
            assert isinstance(result, LifeDataResult)
            return measured_laws(result)

        if not (laws := wait_for(self, "Fitting", fitted_laws, "There is no law to use yet.")):
            return
        offered, law = list(laws.values()), Picker("Law")
        law.offer([(law_type, _LAW_TITLES[law_type]) for law_type in laws], offered[0].type)
        UseInModelDialog(self, document, [law], lambda: offered[law.currentIndex()], BLOCK_DIAGRAM).run_and_link()
