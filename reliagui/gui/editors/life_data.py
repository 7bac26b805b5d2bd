from reliagui.gui.document.case import Case
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.form import Form
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.inputs.grid_source import GridRows
from reliagui.gui.widgets.basic import Label, column


class Editor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        rows = GridRows(case.kind, "items")
        weights = {"age": 10, "failed": 6, "count": 6, "label": 12}
        columns = [rows.column(key, weight=weight) for key, weight in weights.items()]
        self.items = Grid(case, rows, columns, Label("Items", bold=True))
        form = Form(case)
        form.add("costs", "planned", placeholder="cost")
        form.add("costs", "failure", placeholder="cost")
        form.add("confidence")
        layout = column(self.items, form)
        layout.setStretch(0, 1)
        self.set_scrolling_layout(layout)
