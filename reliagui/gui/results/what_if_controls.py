"""Sets up the What if of a case."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from reliagui.core.quantities import unit_of
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import ChoiceBox, FieldEdit, Picker
from reliagui.gui.results.case_controls import CaseControls, FigurePicker
from reliagui.gui.widgets.basic import Label, panel, row, tooltip
from reliagui.inputs.variables import Variable
from reliagui.studies.base import Study
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.sweep_range import suggested_range


class _VariationRow:
    def __init__(self, case: Case, side: str, figure: FigurePicker, grid: QGridLayout) -> None:
        self._case, self._location, self._figure = case, ("what_if", side), figure
        self._variables: dict[object, Variable] = {}
        self._base: BaseCase | None = None
        self.input = Picker(side.capitalize(), "The input to vary. The case itself is not changed.")
        self.input.setObjectName(f"what_if.{side}.input")
        self.input.picked.connect(self._choose)
        self._spacing = ChoiceBox(case, (*self._location, "spacing"))
        self._list = FieldEdit(case, (*self._location, "values"), "1; 2; 5")
        self._edits = [FieldEdit(case, (*self._location, key)) for key in ("start", "stop", "points")]
        self._edits[2].setFixedWidth(44)
        self._range = panel(row(self._edits[0], Label("to"), self._edits[1], Label("in"), self._edits[2], spacing=4))
        line = grid.rowCount()
        cells: list[QWidget] = [
            Label(side.capitalize()),
            self.input,
            self._spacing,
            panel(row(self._list, self._range)),
        ]
        for position, widget in enumerate(cells):
            grid.addWidget(widget, line, position)

    def refresh(self, variables: list[Variable], base: BaseCase) -> None:
        self._base = base
        plan = self._case.get(self._location, {})
        self._variables = {(variable.key, variable.row): variable for variable in variables}
        options = [(("", None), "nothing"), *((key, variable.label) for key, variable in self._variables.items())]
        self.input.offer(options, (plan.get("input", ""), plan.get("row")))
        listed, chosen = plan.get("spacing", "list") == "list", bool(plan.get("input"))
        self._spacing.setVisible(chosen)
        self._list.setVisible(chosen and listed)
        self._range.setVisible(chosen and not listed)
        self._spacing.refresh()
        if variable := self._variables.get((plan.get("input", ""), plan.get("row"))):
            own = variable.field.shown_unit(variable.stored(base.raw))
            typed = (unit_of(text) for text in str(plan.get("values", "")).split(";"))
            self._list.take_values_of(variable.field, next(filter(None, typed), own))
            for end in self._edits[:2]:
                # An end that has no unit takes that of the other end.
                end.take_values_of(variable.field, unit_of(plan.get("start")) or unit_of(plan.get("stop")) or own)
        for edit in (self._list, *self._edits):
            if not edit.hasFocus():
                edit.refresh()

    def _choose(self, key: tuple[str, str | None]) -> None:
        plan = None
        if self._base and (variable := self._variables.get(tuple(key))):
            plan = {"input": variable.key, **suggested_range(variable, self._base)}
            plan |= {"row": variable.row} if variable.row else {}
            plan |= {"points": "3"} if self._location[1] == "against" else {}
        self._figure.set_beside(self._location[1], plan, "what if")


class WhatIfControls(CaseControls):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.figure = FigurePicker(case, ("what_if", "figure"))
        self.all_figures = QCheckBox("Tabulate all key figures")
        self.all_figures.setToolTip(tooltip("List every key figure for each point, not only the one that is drawn."))
        self.all_figures.clicked.connect(self._tabulate_all)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(1, 4)
        grid.setColumnStretch(3, 5)
        grid.addWidget(Label("Show"), 0, 0)
        grid.addWidget(self.figure, 0, 1)
        grid.addWidget(self.all_figures, 0, 2, 1, 2)
        self.rows = [_VariationRow(case, side, self.figure, grid) for side in ("vary", "against")]

    def refresh(self, study: Study) -> None:
        self.figure.refresh(study, study.what_if_figure)
        self.all_figures.setChecked(study.what_if.all_figures)
        base = self.base or BaseCase(study)
        variables = base.variables
        for line in self.rows:
            line.refresh(variables, base)

    def _tabulate_all(self) -> None:
        self.case.set(("what_if", "all_figures"), self.all_figures.isChecked() or None, "what if")
