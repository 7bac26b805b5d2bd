from collections.abc import Sequence
from typing import ClassVar

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QWidget

from reliagui.gui.case import Case
from reliagui.gui.widgets import column, panel


class BaseEditor(QWidget):
    """Edits one case. It keeps no inputs of its own: it shows `case.raw` and sends changes to `case`."""

    width_share: ClassVar[int] = 38
    """Percent of the window's width that it starts with."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self.study_actions: Sequence[QAction] = ()
        """Commands of its own for the Study menu."""

    def set_scrolling_layout(self, layout: QLayout) -> None:
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(panel(layout))
        self.setLayout(column(area))
