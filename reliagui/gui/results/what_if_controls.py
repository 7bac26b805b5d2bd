"""Sets up the What if of a case."""

import math
from functools import partial

from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from reliagui.core.formatting import plain
from reliagui.core.problems import Location
from reliagui.core.quantities import are_bare_numbers, unit_of
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import ChoiceBox, FieldEdit, Picker
from reliagui.gui.inputs.typed_text import split_unit
from reliagui.gui.results.case_controls import CaseControls, FigurePicker
from reliagui.gui.widgets.basic import Label, panel, row, tooltip
from reliagui.inputs.fields import Numeric, try_to
from reliagui.inputs.variables import Variable
from reliagui.studies.base import Study
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.sweep_range import suggested_range

_CONVERTED_DIGITS = 6


class _RangeEnds:
    """The two ends of a range, which share one unit. Its selector stands at the upper end."""

    def __init__(self, case: Case, location: Location) -> None:
        self._case = case
        self.start, self.stop = (FieldEdit(case, (*location, key)) for key in ("start", "stop"))
        self._input: tuple[Numeric, str] | None = None
        """The input that is varied, and the unit that the case has it in."""
        for end, other in ((self.start, self.stop), (self.stop, self.start)):
            end.editingFinished.connect(partial(self._give_unit, end, other))
            end.units.entered.connect(partial(self._give_unit, end, other))

    def take_values_of(self, field: Numeric, own_unit: str) -> None:
        self._input = field, own_unit
        units = [unit_of(self._case.get(end.location)) for end in (self.start, self.stop)]
        shared = units[0] or units[1] or own_unit
        for end in (self.start, self.stop):
            end.take_values_of(field, shared)
        # A file may have another unit at each end, and then each end shows its own.
        self.start.units.set_shown_elsewhere(all(unit in ("", shared) for unit in units))

    def _give_unit(self, end: FieldEdit, other: FieldEdit, entered: str = "") -> None:
        """Bring the other end to the unit of this end.

        A choice in the selector enters a bare number, and keeps both numbers. A typed unit converts the other value.
        """
        unit, text = unit_of(self._case.get(end.location)), self._case.get(other.location)
        if not self._input or not unit:
            return
        field = self._input[0]
        if unit_of(text) not in ("", unit) and (parts := split_unit(text)):
            if are_bare_numbers(entered):
                other.write(f"{parts[0]} {unit}")
            elif (amount := try_to(partial(field.amount_in, unit=unit), text)) is not None and math.isfinite(amount):
                other.write(f"{plain(amount, _CONVERTED_DIGITS)} {unit}")
        self.take_values_of(*self._input)
        other.units.forget_choice()
        other.refresh()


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
        self._ends, self._points = _RangeEnds(case, self._location), FieldEdit(case, (*self._location, "points"))
        self._points.setFixedWidth(44)
        self._range = panel(row(self._ends.start, Label("to"), self._ends.stop, Label("in"), self._points, spacing=4))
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
            self._ends.take_values_of(variable.field, own)
        for edit in (self._list, self._ends.start, self._ends.stop, self._points):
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
