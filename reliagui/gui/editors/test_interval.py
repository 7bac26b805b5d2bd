"""The editor of a test-interval study: the line, its two protections, and folded sections for the rarer inputs."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.collapsible import CollapsibleSection
from reliagui.gui.inputs.forms.form import FIELD_WIDTH, FieldEdit, Form
from reliagui.gui.widgets.basic import Label, column, row, tooltip
from reliagui.inputs.fields import Numeric
from reliagui.inputs.schema import fields_of
from reliagui.studies.markov.conversions import from_test_interval
from reliagui.studies.protection.test_interval.inputs import EventCosts, LineCommonCause, Protection

_LABEL_WIDTH = 116


class IntervalEditor(BaseEditor):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        line = self._form(("line_faults",), ("line_repair",))
        line.add("interval", placeholder="not given")
        line.add("longest_interval", placeholder="no limit")
        assumptions = self._form(("schedule",), ("model",))
        costs = self._form(*(("costs", key) for key in fields_of(EventCosts)))
        common = self._form(*(("common_cause", key) for key in fields_of(LineCommonCause)))
        rare = self._form(("joint_repair",), ("second_backup_clearing",), ("manual_switching",))
        protections = self._protections()
        sections = {"Common causes": common, "Costs": costs, "Joint repair and switching": rare}
        folds = [CollapsibleSection.around(case, title, form) for title, form in sections.items()]
        convert = self.offer_conversion("markov", from_test_interval, "Open as Markov model")
        self.set_scrolling_layout(column(line, protections, assumptions, *folds, row(convert, None), None, spacing=4))

    def _form(self, *locations: tuple[str, ...]) -> Form:
        form = Form(self.case, _LABEL_WIDTH)
        for location in locations:
            form.add(*location)
        return form

    def _protections(self) -> QGridLayout:
        """Return the fields of the two protections side by side, each with its value in other units under it."""
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        grid.setColumnMinimumWidth(0, _LABEL_WIDTH)
        for line, (key, declared) in enumerate(fields_of(Protection).items()):
            assert isinstance(declared.field, Numeric)
            label = Label(declared.field.label)
            label.setToolTip(tooltip(declared.field.help))
            grid.addWidget(label, 2 * line + 1, 0)
            for position, side in enumerate(("primary", "backup"), 1):
                location: Location = (side, key)
                edit = FieldEdit(self.case, location)
                edit.setAccessibleName(f"{side} {declared.field.label}")
                edit.setFixedWidth(FIELD_WIDTH)
                edit.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
                edit.hint.setContentsMargins(0, 0, 0, 3)
                grid.addWidget(edit, 2 * line + 1, position)
                grid.addWidget(edit.hint, 2 * line + 2, position)
        for position, title in enumerate(("Primary", "Back-up"), 1):
            grid.addWidget(Label(title, bold=True), 0, position)
        grid.setColumnStretch(3, 1)
        return grid
