"""The settings of What matters most and of Compare."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QSizePolicy

from reliagui.formatting import listed
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.form import FieldEdit
from reliagui.gui.results.case_controls import CaseControls, FigurePicker
from reliagui.gui.widgets.basic import Label, action, menu_text, row, tooltip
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
            lambda on: case.set(("what_matters", "in_reports"), on or None, "what matters most")
        )
        layout = row(Label("Effect on"), self.figure, Label("of a factor"), self.factor, self.in_reports)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def refresh(self, study: Study) -> None:
        self.figure.refresh(study)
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
