"""The state diagram of a Markov model, edited with the mouse and the keyboard."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication, QMenu

from reliagui.gui.document.case import Case
from reliagui.gui.results.diagram_canvas import DiagramCanvas
from reliagui.gui.widgets.basic import action
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.theme import current_theme
from reliagui.inputs.typed import AsTyped
from reliagui.report.diagrams.diagram import Connector, Diagram, Point, Shape
from reliagui.report.diagrams.painter import paint_diagram
from reliagui.studies.markov import editing
from reliagui.studies.markov.diagram import state_diagram, transition_key


class StateCanvas(DiagramCanvas):
    """Dragging a state moves it, or adds a transition if it is dropped on another state.

    Text is typed in the tables: `rate_wanted` and `name_wanted` ask for that, with the row and what was typed so far.
    """

    rate_wanted = Signal(int, str)
    name_wanted = Signal(int, str)

    def __init__(self, case: Case) -> None:
        super().__init__(least_scale=0.5)
        self._case = case
        self._drawn_inputs: object = None
        """The inputs and problems of the diagram in view, to skip needless redraws. It is None for a new case."""
        self._dragged: tuple[Shape, QPoint] | None = None
        """The state that is being dragged, and the position at which the mouse button was pressed."""
        self._preview: Diagram | None = None
        """What is painted over the diagram during a drag: the moved state, or the new arrow."""
        add = action(self, "Add state", self._add_state, "Ins", "Add a state", local=True, icon=Icon.ADD)
        failed = action(
            self, "Failed", self._toggle_failed, "Space", "Mark the selected state as failed, or as working", local=True
        )
        delete = action(
            self,
            "Delete selected",
            self._delete,
            "Del",
            "Delete the selected state or transition",
            local=True,
            icon=Icon.DELETE,
        )
        tidy = action(self, "Tidy", self._tidy, None, "Lay the states out automatically", icon=Icon.TIDY)
        edit = action(self, "Edit", self._edit, "F2", local=True)
        start_here = action(self, "Start here", self._start_here)
        self.tools, self._menu_only = [add, failed, delete, tidy], [edit, start_here]
        self._need_a_state, self._need_a_selection = [failed, start_here], [delete, edit]
        self.picked.connect(case.select)
        self.typed.connect(self._edit)
        case.selected.connect(self.select)
        case.switched.connect(self._reset)
        case.changed.connect(self._redraw)
        case.checked.connect(self._redraw)

    def select(self, key: str) -> None:
        super().select(key)
        is_state = self._state_row() is not None
        for command in self._need_a_state:
            command.setEnabled(is_state)
        for command in self._need_a_selection:
            command.setEnabled(is_state or self._transition_row() is not None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        position = event.position().toPoint()
        shape = self.shape_at(position)
        if shape and event.button() == Qt.MouseButton.LeftButton:
            self.pick_at(position)
            self._dragged = shape, position
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._dragged:
            super().mouseMoveEvent(event)
            return
        shape, _ = self._dragged
        target, (x, y) = self._drop_at(event.position().toPoint())
        if target:
            self._preview = Diagram("", [], [Connector([shape.centre, target.centre], arrow=True, key="new")])
        else:
            self._preview = Diagram("", [replace(shape, x=x - shape.width / 2, y=y - shape.height / 2)])
        self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._dragged:
            super().mouseReleaseEvent(event)
            return
        position, (shape, start) = event.position().toPoint(), self._dragged
        target, centre = self._drop_at(position)
        self._dragged = self._preview = None
        self.viewport().update()
        if target:
            raw, rows = self._with_present_positions(), self._case.get(("transitions",), [])
            self._case.replace({**raw, "transitions": [*rows, {"from": shape.key, "to": target.key}]}, "add transition")
            self.rate_wanted.emit(len(rows), "")
        elif (position - start).manhattanLength() >= QApplication.startDragDistance():
            self._case.replace(
                editing.with_positions(self._with_present_positions(), {shape.key: centre}), "move state"
            )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.pick_at(event.position().toPoint())
        if self.selection:
            self._edit()
        else:
            self._add_state(self.scene_point(event.position().toPoint()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([*self.tools, *self._menu_only])
        menu.addSeparator()
        menu.addActions([self.fit_action, *self.picture_actions])
        menu.popup(event.globalPos())

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self._preview:
            painter.setOpacity(0.65)
            paint_diagram(painter, self._preview, current_theme(), "new")

    def _drop_at(self, position: QPoint) -> tuple[Shape | None, Point]:
        """Return the other state under the pointer, if any, and where the dragged state's centre would go."""
        assert self._dragged
        (shape, start), target = self._dragged, self.shape_at(position)
        (x, y), (x0, y0) = self.scene_point(position), self.scene_point(start)
        centre = shape.centre[0] + x - x0, shape.centre[1] + y - y0
        return (target if target and target.key != shape.key else None), centre

    def _reset(self) -> None:
        self._drawn_inputs, self.selection = None, ""

    def _redraw(self) -> None:
        case = self._case
        problems = [problem for problem in case.problems if problem.location[:1] == ("states",)]
        drawn = [*(case.shown.get(key) for key in ("states", "transitions", "parameters", "initial")), problems]
        if drawn != self._drawn_inputs:
            # Once the user has placed the states, the view must not slide away under the pointer.
            arranged = self._drawn_inputs is not None and all(
                "position" in state for state in case.raw.get("states", [])
            )
            self.show_diagram(
                state_diagram(case.shown, problems), refit=self._drawn_inputs is None, hold_still=arranged
            )
            self._drawn_inputs = drawn
            self.select(self.selection)

    def _with_present_positions(self) -> AsTyped:
        """Return the case with every state fixed where it is now, as it must be once the user arranges anything."""
        return editing.with_positions(self._case.raw, {shape.key: shape.centre for shape in self.diagram.shapes})

    def _state_row(self) -> int | None:
        states = self._case.get(("states",), [])
        return next(
            (row for row, state in enumerate(states) if self.selection and state.get("name") == self.selection), None
        )

    def _transition_row(self) -> int | None:
        rows = range(len(self._case.get(("transitions",), [])))
        return next((row for row in rows if transition_key(row) == self.selection), None)

    def _add_state(self, centre: Point | None = None) -> None:
        raw, name = editing.with_new_state(self._with_present_positions() if centre else self._case.raw)
        self._case.replace(editing.with_positions(raw, {name: centre}) if centre else raw, "add state")
        self._case.select(name)
        self.name_wanted.emit(len(raw["states"]) - 1, "")

    def _edit(self, typed: str = "") -> None:
        if (row := self._state_row()) is not None:
            self.name_wanted.emit(row, typed)
        elif (row := self._transition_row()) is not None:
            self.rate_wanted.emit(row, typed)

    def _toggle_failed(self) -> None:
        if (row := self._state_row()) is not None:
            location = ("states", row, "failed")
            self._case.set(location, None if self._case.get(location) else True, "failed")

    def _start_here(self) -> None:
        self._case.set(("initial",), self.selection, "initial state")

    def _delete(self) -> None:
        if self._state_row() is not None:
            self._case.replace(editing.without_states(self._case.raw, {self.selection}), "delete state")
        elif (row := self._transition_row()) is not None:
            self._case.set(("transitions", row), None, "delete transition")
        self._case.select("")

    def _tidy(self) -> None:
        self._case.replace(editing.without_positions(self._case.raw), "tidy")
        self.fit()
