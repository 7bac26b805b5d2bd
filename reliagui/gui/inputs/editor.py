"""The base class of the editors. Each kind of study has one editor, in `gui/editors`."""

from collections.abc import Callable
from typing import Any, ClassVar

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QToolButton, QWidget

from reliagui.core.problems import quoted
from reliagui.gui.document.case import Case
from reliagui.gui.widgets.basic import action, button, column, panel
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.case import origin_note
from reliagui.inputs.links import with_links_back
from reliagui.inputs.ranges import uncertain_in
from reliagui.inputs.typed import AsTyped
from reliagui.studies.kinds import kind_named

_LEAST_WIDTH = 430
"""A form may scroll down, but it should not have to scroll sideways."""


class BaseEditor(QWidget):
    """The editor of one case. It stores no inputs: it shows `case.raw`, and sends every change to `case`."""

    width_share: ClassVar[int] = 38
    """The editor's share of the window's width at the start, in percent."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self.study_actions: list[QAction] = []
        """The commands that the editor adds to the Study menu."""

    def offer_conversion(self, kind_key: str, function: Callable[[Any], AsTyped], title: str) -> QToolButton:
        """Add a command that copies this case as a case of another kind, and return a button for it.

        `function` takes the result of this case and returns the inputs of the new case.
        """

        def convert() -> None:
            project, case = self.case.document.project, self.case.id

            def converted() -> AsTyped:
                with project.naming(case):
                    result = project.result(case)
                    raw = with_links_back(kind_named(kind_key).model, function(result))
                    name, sources = quoted(result.study.name), result.study.notes
                    notes = origin_note(name, raw.get("notes", ""))
                    is_uncertain = uncertain_in(type(result.study), result.study.typed)
                    if is_uncertain and not uncertain_in(kind_named(kind_key).model, raw):
                        notes += " Each range was replaced by its median."
                    if sources:
                        notes += f"\nNotes on {name}: {sources}"
                    return {**raw, "notes": notes}

            if made := wait_for(self, "Converting", converted, "The case was not converted."):
                self.case.document.add_cases(kind_key, [made], title[:1].lower() + title[1:])

        help_text = "Add an editable copy of this case to the other tab"
        self.study_actions.append(action(self, title, convert, None, help_text, icon=Icon.CONVERT))
        return button(self.study_actions[-1])

    def set_scrolling_layout(self, layout: QLayout) -> None:
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(panel(layout))
        area.setMinimumWidth(_LEAST_WIDTH)
        self.setLayout(column(area))
