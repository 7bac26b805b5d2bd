"""The settings that stand above the pages of the tools: What if, What matters most, Compare and Uncertainty.

What if varies one input, or two against each other. The *plan* for each is stored in the case at ("what_if", "vary") or
("what_if", "against"). Its "input" is the key of the input, and its "row" is the name of the row, if it has one. With
the "spacing" "list", which is the default, its "values" are a text such as "1; 2; 5". Any other spacing uses "start",
"stop" and "points".
"""

import math
from functools import partial

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QMenu, QPushButton, QSizePolicy, QWidget

from reliagui.core.formatting import counted, listed, plain
from reliagui.core.problems import Location, Refusal
from reliagui.core.quantities import are_bare_numbers, unit_of
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import ChoiceBox, FieldEdit, Picker, location_name
from reliagui.gui.inputs.typed_text import split_unit
from reliagui.gui.results.solving import Solved
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, menu_text, panel, row, tooltip
from reliagui.inputs.fields import Numeric, try_to
from reliagui.inputs.typed import with_value
from reliagui.inputs.variables import Variable
from reliagui.project.default_ranges import rates_to_range, with_rates_ranged
from reliagui.studies.base import Study
from reliagui.tools.evaluate import BaseCase
from reliagui.tools.sweeps import suggested_range


class CaseControls(QWidget):
    """Settings that stand above one page of results and are saved with the case.

    The results panel sets `base` and `solved` before each call of `refresh`.
    """

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self.base: BaseCase | None = None
        """The case that the tools vary, which has the study that `refresh` is given."""
        self.solved: Solved | None = None
        """The solved case. While an input is refused, it is older than the document."""

    def refresh(self, study: Study) -> None:
        """Show the settings that this study has."""
        raise NotImplementedError


class FigurePicker(Picker):
    """Chooses the key figure that a tool looks at, and stores it at a location of the case."""

    def __init__(self, case: Case, location: Location) -> None:
        super().__init__("Key figure", "The key figure to look at.")
        self._case, self._location, self._figure_in_view = case, location, ""
        self.setObjectName(location_name(location))
        self.picked.connect(lambda key: case.set(location, key, "key figure"))

    def refresh(self, study: Study, shown: str) -> None:
        """Offer the study's key figures. `shown` is the key of the one in view, or "" for the leading one."""
        self._figure_in_view = shown
        options = [(measure.key, measure.label) for measure in self._case.kind.measures(study)]
        self.offer(options, self._case.get(self._location) or shown or options[0][0])

    def set_beside(self, key: str, value: object, label: str) -> None:
        """Change another setting of the tool, and store the figure in view so that the tool stays on it."""
        raw = self._case.raw
        if self._figure_in_view and not self._case.get(self._location):
            raw = with_value(raw, self._location, self._figure_in_view)
        self._case.replace(with_value(raw, (*self._location[:-1], key), value), label)


_CONVERTED_DIGITS = 6


class _RangeEnds:
    """The two ends of a range, which share one unit. Its selector stands at the upper end."""

    def __init__(self, case: Case, location: Location) -> None:
        self._case = case
        self.start, self.stop = (FieldEdit(case, (*location, key)) for key in ("start", "stop"))
        self._input: tuple[Numeric, str] | None = None
        """The input that is varied, and the unit that the case has it in."""
        for end, other in ((self.start, self.stop), (self.stop, self.start)):
            end.editingFinished.connect(partial(self._share_unit, end, other))
            end.units.entered.connect(partial(self._share_unit, end, other))

    def take_values_of(self, field: Numeric, own_unit: str) -> None:
        """Make both ends accept values of this field. `own_unit` is the unit that the case has it in."""
        self._input = field, own_unit
        units = [unit_of(self._case.get(end.location)) for end in (self.start, self.stop)]
        shared = units[0] or units[1] or own_unit
        for end in (self.start, self.stop):
            end.take_values_of(field, shared)
        # A file may have another unit at each end, and then each end shows its own.
        self.start.units.set_shown_elsewhere(all(unit in ("", shared) for unit in units))

    def _share_unit(self, end: FieldEdit, other: FieldEdit, entered: str = "") -> None:
        """Bring the other end to the unit of this end.

        `entered` is the text that the selector of units has entered, or "" after typing. If it is a bare number, the
        other end keeps its number: "2 d" becomes "2 h". Otherwise it keeps its value: "2 d" becomes "48 h".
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
    """The controls of one varied input. `side` is its key in the file: "vary", or "against" for the second."""

    def __init__(self, case: Case, side: str, figure: FigurePicker, grid: QGridLayout) -> None:
        self._case, self._location, self._figure = case, ("what_if", side), figure
        self._variables: dict[object, Variable] = {}
        """The inputs that can be varied, by (key, name of the row or None)."""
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
        is_list, has_input = plan.get("spacing", "list") == "list", bool(plan.get("input"))
        self._spacing.setVisible(has_input)
        self._list.setVisible(has_input and is_list)
        self._range.setVisible(has_input and not is_list)
        self._spacing.refresh()
        if variable := self._variables.get((plan.get("input", ""), plan.get("row"))):
            own_unit = variable.field.shown_unit(variable.stored(base.raw))
            typed = (unit_of(text) for text in str(plan.get("values", "")).split(";"))
            self._list.take_values_of(variable.field, next(filter(None, typed), own_unit))
            self._ends.take_values_of(variable.field, own_unit)
        for edit in (self._list, self._ends.start, self._ends.stop, self._points):
            if not edit.hasFocus():
                edit.refresh()

    def _choose(self, key: tuple[str, str | None]) -> None:
        """Store a suggested plan for the input (key, row). The entry "nothing" removes the plan."""
        plan = None
        if self._base and (variable := self._variables.get(tuple(key))):
            plan = {"input": variable.key, **suggested_range(variable, self._base)}
            if variable.row:
                plan["row"] = variable.row
            if self._location[1] == "against":
                plan["points"] = "3"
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
        # None removes the key, so that the file does not store the default.
        self.case.set(("what_if", "all_figures"), self.all_figures.isChecked() or None, "what if")


class TornadoControls(CaseControls):
    """The settings of What matters most."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.figure = FigurePicker(case, ("what_matters", "figure"))
        self.factor = FieldEdit(case, ("what_matters", "factor"))
        self.factor.setFixedWidth(60)
        self.in_reports = QCheckBox("In reports")
        self.in_reports.setToolTip(tooltip("Put this chart into the PDF and the workbook."))
        self.in_reports.clicked.connect(
            lambda on: self.figure.set_beside("in_reports", on or None, "what matters most")
        )
        layout = row(Label("Effect on"), self.figure, Label("of a factor"), self.factor, self.in_reports)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def refresh(self, study: Study) -> None:
        self.figure.refresh(study, study.what_matters_figure)
        self.in_reports.setChecked(study.what_matters.in_reports)
        if not self.factor.hasFocus():
            self.factor.refresh()


class CompareControls(CaseControls):
    """Chooses the cases that this one is compared with."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.choices = QMenu(self)
        self._button = QPushButton()
        self._button.setMenu(self.choices)
        self._button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = row(Label("Compare with"), self._button)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def refresh(self, study: Study) -> None:
        self._button.setText(menu_text(listed(study.compare_with, 3)) or "choose cases…")
        self.choices.clear()
        for name in dict.fromkeys([*self.case.other_names(), *study.compare_with]):
            choice = action(self.choices, menu_text(name), partial(self._toggle, name))
            choice.setCheckable(True)
            choice.setChecked(name in study.compare_with)
            self.choices.addAction(choice)
        self._button.setEnabled(not self.choices.isEmpty())

    def _toggle(self, name: str) -> None:
        names = self.case.get(("compare_with",), [])
        chosen = [other for other in names if other != name] if name in names else [*names, name]
        self.case.set(("compare_with",), chosen or None, "compare")


class UncertaintyControls(CaseControls):
    """Chooses the figure whose draws are shown, and offers to give every rate a range."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.figure = Picker("Key figure", "The key figure to look at.")
        self.figure.setObjectName("uncertainty.figure")
        self.figure.picked.connect(lambda key: case.set(("uncertainty", "figure"), key, "key figure"))
        self.factor = QDoubleSpinBox(minimum=1.1, maximum=100, value=2, decimals=1, prefix="÷× ", singleStep=0.5)
        self.factor.setAccessibleName("Factor of the ranges")
        self.factor.setToolTip(tooltip("Each range runs from the value divided by this to the value times this."))
        self.give = QPushButton("Give every rate a range")
        self.give.clicked.connect(self._give_ranges)
        layout = row(self.figure, None, self.give, self.factor)
        layout.setStretch(0, 100)
        self.setLayout(layout)

    def refresh(self, study: Study) -> None:
        from reliagui.tools.uncertainty.bands import Uncertainty
        from reliagui.tools.uncertainty.pages import chosen_measure

        assert self.solved
        uncertainty = Uncertainty(self.solved.result)
        # An `Uncertainty` is false if no input is uncertain. Its `judged` is the figure by which the case is judged.
        self.figure.setVisible(bool(uncertainty))
        chosen = chosen_measure(uncertainty)
        offered = {**uncertainty.key_figures, chosen.key: chosen}
        offered[uncertainty.judged.key] = uncertainty.measures[uncertainty.judged.key]
        self.figure.offer([(key, measure.label) for key, measure in offered.items()], chosen.key)
        count = len(rates_to_range(self.solved.project, self.solved.case))
        for widget in (self.give, self.factor):
            widget.setEnabled(bool(count))
        if count:
            help_text = (
                f"Makes a range of {counted(count, 'value')}: the rates, mean times and chances of failure that are "
                "single values, also in named values."
            )
        else:
            help_text = "No certain rate is left."
        self.give.setToolTip(tooltip(help_text))

    def _give_ranges(self) -> None:
        document = self.case.document
        try:
            content = with_rates_ranged(document.project, self.case.id, self.factor.value())
        except Refusal as refusal:
            dialogs.show_refusal(self, "No ranges were given. First put this right:", refusal)
            return
        document.edit("ranges", content, self.case.id)
