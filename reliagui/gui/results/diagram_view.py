"""Shows a diagram as a block of a page, or enlarged in a dialog."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QToolButton, QWidget

from reliagui.gui.results.block_view import BlockView
from reliagui.gui.results.diagram_canvas import DiagramCanvas
from reliagui.gui.widgets.basic import action, button, column
from reliagui.gui.widgets.icons import Icon
from reliagui.report.diagrams.diagram import Diagram

_FEW_ARCS = 12
"""A state diagram with more arcs than this gets a hint on how to highlight those of one state."""


class DiagramView(BlockView):
    picked = Signal(str)
    """The key of the shape that the user clicked."""

    def __init__(self, can_enlarge: bool = True) -> None:
        super().__init__()
        self.canvas = DiagramCanvas()
        self.canvas.picked.connect(self.picked)
        button_commands = (
            [self.canvas.fit_action, _enlarge_action(self.canvas)] if can_enlarge else [self.canvas.fit_action]
        )
        self.build_layout(self.canvas, self.canvas.picture_actions, button_commands)

    def show_block(self, block: Diagram) -> None:
        self.canvas.show_diagram(block, refit=block.title != self.canvas.diagram.title)
        if len(block.links) > _FEW_ARCS and block.links[0].arrow:
            self.caption(block.title, f"{block.full_note} Click a state to pick out its arcs.")
        else:
            self.caption(block.title, block.full_note)

    def select(self, key: str) -> None:
        self.canvas.select(key)


def view_buttons(canvas: DiagramCanvas) -> list[QToolButton]:
    """Return the buttons Fit and Enlarge, for a diagram inside an editor."""
    return [button(canvas.fit_action, labelled=False), button(_enlarge_action(canvas), labelled=False)]


def _enlarge_action(canvas: DiagramCanvas) -> QAction:
    return action(
        canvas, "Enlarge", lambda: enlarge(canvas, canvas.diagram), None, "Fill the window", icon=Icon.ENLARGE
    )


def enlarge(parent: QWidget, diagram: Diagram) -> None:
    """Open the diagram in a dialog that fills the window."""
    dialog, view = QDialog(parent.window()), DiagramView(can_enlarge=False)
    dialog.setWindowTitle(diagram.title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setLayout(column(view, margin=6))
    dialog.resize(parent.window().size() * 0.96)
    view.show_block(diagram)
    dialog.open()
