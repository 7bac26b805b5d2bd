"""The settings of What matters most, of Compare and of Uncertainty."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QMenu, QPushButton, QSizePolicy

from reliagui.core.formatting import counted, listed
from reliagui.core.problems import Refusal
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.forms.form import FieldEdit, Picker
from reliagui.gui.results.case_controls import CaseControls, FigurePicker
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, action, menu_text, row, tooltip
from reliagui.project.default_ranges import rates_to_range, with_rates_ranged
from reliagui.studies.base import Study


class TornadoControls(CaseControls):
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
        self.figure.setVisible(bool(uncertainty))
        chosen = chosen_measure(uncertainty)
        offered = {**uncertainty.key_figures, chosen.key: chosen}
        offered[uncertainty.judged.key] = uncertainty.measures[uncertainty.judged.key]
        self.figure.offer([(key, measure.label) for key, measure in offered.items()], chosen.key)
        count = len(rates_to_range(self.solved.project, self.solved.case))
        for widget in (self.give, self.factor):
            widget.setEnabled(bool(count))
        what = (
            f"Makes a range of {counted(count, 'value')}: the rates, mean times and chances of failure that are single"
        )
        self.give.setToolTip(tooltip(f"{what} values, also in named values." if count else "No certain rate is left."))

    def _give_ranges(self) -> None:
        document = self.case.document
        try:
            content = with_rates_ranged(document.project, self.case.id, self.factor.value())
        except Refusal as refusal:
            dialogs.show_refusal(self, "No ranges were given. First put this right:", refusal)
            return
        document.edit("ranges", content, self.case.id)
