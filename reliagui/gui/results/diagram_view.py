from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QToolButton, QWidget

from reliagui.gui.results.block_view import BlockView
from reliagui.gui.results.diagram_canvas import DiagramCanvas
from reliagui.gui.widgets.basic import action, button, column
from reliagui.gui.widgets.icons import Icon
from reliagui.report.diagrams.diagram import Diagram


class DiagramView(BlockView):
    picked = Signal(str)

    def __init__(self, can_enlarge: bool = True) -> None:
        super().__init__()
        self.canvas = DiagramCanvas()
        self.canvas.picked.connect(self.picked)
        shown = [self.canvas.fit_action]
        if can_enlarge:
            shown.append(
                action(
                    self,
                    "Enlarge",
                    lambda: enlarge(self, self.canvas.diagram),
                    None,
                    "Fill the window",
                    icon=Icon.ENLARGE,
                )
            )
        self.arrange(self.canvas, self.canvas.picture_actions, shown)

    def show_block(self, block: Diagram) -> None:
        self.canvas.show_diagram(block, refit=block.title != self.canvas.diagram.title)
        picking = " Click a state to pick out its arcs." * any(
            link.arrow for link in block.links[:1] if len(block.links) > 12
        )
        self.caption(block.title, block.note + picking)

    def select(self, key: str) -> None:
        self.canvas.select(key)


def view_buttons(canvas: DiagramCanvas) -> list[QToolButton]:
    """Fit and Enlarge, for a diagram inside an editor."""
    larger = action(
        canvas, "Enlarge", lambda: enlarge(canvas, canvas.diagram), None, "Fill the window", icon=Icon.ENLARGE
    )
    return [button(canvas.fit_action, labelled=False), button(larger, labelled=False)]


def enlarge(parent: QWidget, diagram: Diagram) -> None:
    dialog, view = QDialog(parent.window()), DiagramView(can_enlarge=False)
    dialog.setWindowTitle(diagram.title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setLayout(column(view, margin=6))
    dialog.resize(parent.window().size() * 0.96)
    view.show_block(diagram)
    dialog.open()
