"""The base class of the block-diagram and fault-tree editors.

The user edits the diagram directly. Under it are the properties of the selection, and tables for entering many rows. A
*part* is a component or a basic event, and a *branch* is a group or a gate.

An *occurrence* is one of the places in which a name is drawn. Its `place` is (the name of the parent, the index among
its members), such as ("Line", 0), or None at the root. The *top* is the name whose failure is studied. The *root* is
the name from which the diagram is drawn: `Folding.root`, or the top if that is "".

A *closed* branch is drawn without its members. Either the editor has *folded* it to fit the view, which is not saved,
or the user has *collapsed* it, which is an edit of the case. An `Outline` is the structure of the case as it was typed.
Its `leaves` are the parts and its `causes` are the common causes, both by name.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QLayout

from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.canvas import LEGIBLE_SCALE, SMALLEST_SCALE, OutlineCanvas
from reliagui.gui.editors.logic.commands import StructureCommands
from reliagui.gui.editors.logic.drops import Drop
from reliagui.gui.editors.logic.folding import Folding
from reliagui.gui.editors.logic.name_search import NameFinder
from reliagui.gui.editors.logic.panes import STARTING_ADVICE, LowerPane, StatusLine
from reliagui.gui.editors.logic.properties import PropertiesPanel
from reliagui.gui.editors.logic.tables import parts_grid
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.results.diagram_view import enlarge
from reliagui.gui.widgets.basic import action, button, column, panel, row
from reliagui.gui.widgets.icons import Icon
from reliagui.report.diagrams.diagram import Diagram, Point, keys_in
from reliagui.studies.logic.drawing.markings import highlighted_by
from reliagui.studies.logic.edits import placing
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.edits.placing import Way
from reliagui.studies.logic.inputs.law_forms import LawForm
from reliagui.studies.logic.inputs.outline import Outline, OutlineTerms

_MARGINS = 44
"""The pixels that the margins of the diagram and a scroll bar take from the width."""


class LogicEditor(BaseEditor):
    """Keeps the canvas, the properties panel and the tables in step with the case and with each other."""

    width_share = 54
    words: ClassVar[OutlineTerms]
    """The keys and nouns of this kind of case. For a block diagram, `words.leaves` is "components"."""
    laws: ClassVar[tuple[LawForm, ...]]
    kinds: ClassVar[Mapping[str, str]]
    """The label of each kind of branch, by its key."""
    leaf_stem: ClassVar[str]
    """The name of the first new part. Later parts count on from it."""
    reuse_ways: ClassVar[Sequence[tuple[Way, str]]]
    """The places that the Reuse dialog offers, each with its label."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        # Connect first, since Qt calls slots in order. The panel then has the right row before its fields refresh.
        for signal in (case.changed, case.checked, case.annotated):
            signal.connect(self._redraw)
        self.canvas = OutlineCanvas()
        self.status = StatusLine()
        self.outline = Outline({}, self.words)
        self._folding = Folding()
        self._is_starting_view = True
        """True until the user edits or selects something. Until then, a resize fits the diagram again."""
        self._is_drawn = False
        """False until the present case and root have been drawn. The first drawing folds and fits the diagram."""
        self._finder = NameFinder()
        self.finder = self._finder.box
        self.commands = StructureCommands(self)
        self.back = action(self, "Up", self._go_up, None, "Show the level above, or the top", icon=Icon.UP)
        self._collapse = self.commands.add_command("Collapse", self._toggle_collapsed, "Space")
        self.addAction(action(self, "Find", self._finder.start, "Ctrl+F"))

        self.properties = PropertiesPanel(case, self.words, self.laws, self.kinds)
        self.tables = LowerPane(case, self.properties)
        self.parts = parts_grid(case, self.words, self.laws, self.leaf_stem)
        self.tables.add_table(self.words.leaves.capitalize(), self.words.leaves, self.parts)

        self.finder.textActivated.connect(self.go_to)
        self.canvas.picked.connect(case.select)
        self.canvas.picked.connect(self._on_pick)
        self.canvas.picked.connect(self.parts.follow_selection)
        self.canvas.fit_action.triggered.connect(self._unfold)
        self.canvas.typed.connect(self._type_name)
        self.canvas.double_clicked.connect(self._on_double_click)
        self.canvas.resized.connect(self._on_resize, Qt.ConnectionType.QueuedConnection)
        self.properties.left.connect(self.canvas.setFocus)
        self.properties.renamed.connect(self._follow_name)
        self.parts.table.selectionModel().selectionChanged.connect(self._select_rows_on_canvas)
        case.selected.connect(self._on_select)
        case.switched.connect(self._reset)

    def draw(self, outline: Outline, root: str, faults: Mapping[str, str], folded: Collection[str]) -> Diagram:
        """Return the diagram from `root` down. `faults` has a message for each name that has a problem."""
        raise NotImplementedError

    def drop_at(self, point: Point) -> Drop | None:
        """Return where the selection would land if it were dropped at this point of the diagram."""
        raise NotImplementedError

    def too_wide(self, outline: Outline, root: str, width: float) -> set[str]:
        """Return the branches to fold so that the diagram fits in this width."""
        return set()

    def arrange(self, settings: QLayout, adding_actions: Sequence[QAction]) -> None:
        """Lay out the editor. A subclass calls it last, with its row of fields and its commands that add things."""
        commands, canvas = self.commands, self.canvas
        properties = action(canvas, "Properties", self.edit_properties, local=True)
        properties.setShortcuts([QKeySequence(keys) for keys in ("Return", "Enter", "F2")])
        others = [
            properties,
            action(canvas, f"Select all {self.words.leaves}", self._select_all, "Ctrl+A", local=True),
            self._collapse,
            commands.add_command(
                "Show from here", lambda: self._show_from(self.current_occurrence.name), "Ctrl+Return"
            ),
            commands.add_command(
                "Make this the top", lambda: self.case.set(("top",), self.current_occurrence.name or None, "top")
            ),
        ]
        self.menu, self.toolbar = commands.build_menu_and_toolbar(adding_actions, others)

        self._back_button = button(self.back)
        larger = action(canvas, "Enlarge", self._enlarge, None, "Fill the window", icon=Icon.ENLARGE)
        views = [button(command, labelled=False) for command in (canvas.fit_action, larger)]
        under = row(self.status, self._back_button, self.finder, *views, spacing=2)
        under.setStretch(0, 1)
        drawing = column(self.toolbar, canvas, under, spacing=2)
        drawing.setStretch(1, 1)
        layout = column(settings, self.tables.under(panel(drawing)), spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @property
    def is_empty(self) -> bool:
        return not self._folding.root and not self.outline.row(self.outline.top)

    @property
    def current_occurrence(self) -> Occurrence:
        """The occurrence that was selected last. Its name is empty if nothing is selected."""
        shape = self.canvas.shape
        return Occurrence(shape.key, shape.place) if shape else Occurrence("")

    @property
    def selected_occurrences(self) -> list[Occurrence]:
        """The selected parts and branches in the diagram, without those that are inside a selected branch."""
        drawn = {shape.key for shape in self.canvas.diagram.shapes}
        names = drawn.intersection(self.canvas.selected_names) - self.outline.causes.keys()
        shapes = filter(None, map(self.canvas.shape_of, names))
        occurrences = [self.where_used(Occurrence(shape.key, shape.place)) for shape in shapes]
        return placing.outermost(self.outline, occurrences) if len(occurrences) > 1 else occurrences

    def where_used(self, occurrence: Occurrence) -> Occurrence:
        """Return the place of a branch in its parent, if the branch is shown by itself. An edit applies there."""
        is_shown_alone = occurrence.place is None and occurrence.name != self.outline.top
        return Occurrence(occurrence.name, self.outline.place_of(occurrence.name)) if is_shown_alone else occurrence

    def show_remark(self, remark: str) -> None:
        self.status.show_remark(remark)

    def show_and_choose(self, occurrence: Occurrence, others: Sequence[str] = ()) -> None:
        """Bring an occurrence into view, and select it together with the names in `others`."""
        if occurrence.place and occurrence.place[0] in self._folding.folded:
            self._folding.folded.remove(occurrence.place[0])
            self._redraw()
        if self.outline.row(occurrence.name) and not self.canvas.shape_of(occurrence.name):
            place = occurrence.place or self.outline.place_of(occurrence.name)
            self._show_from(place[0] if place and occurrence.name not in self.outline.branches else occurrence.name)
        self.canvas.setFocus()
        self.canvas.choose(occurrence, others)

    def go_to(self, name: str) -> None:
        self.show_and_choose(Occurrence(name))
        self.finder.setCurrentIndex(-1)

    def edit_properties(self, key: str = "name", typed: str = "") -> None:
        """Move the focus to a field of the properties panel, and start it with the text `typed`."""
        if self.properties.fields:
            self.tables.setCurrentWidget(self.properties)
            self.properties.begin(key, typed)

    def _type_name(self, typed: str) -> None:
        self.edit_properties(typed=typed)

    def _follow_name(self, old: str, new: str) -> None:
        self.canvas.follow_name(old, new)
        self._folding.follow_name(old, new)

    def _on_resize(self) -> None:
        self.tables.share_height()
        if self._is_starting_view:
            self._show_from(self._folding.root)

    def _reset(self) -> None:
        self._folding.root = self.canvas.selection = ""
        self.canvas.also_selected = []
        self._clear_diagram()

    def _clear_diagram(self) -> None:
        self.canvas.diagram, self._is_drawn = Diagram("", []), False

    def _redraw(self) -> None:
        case, canvas, is_first = self.case, self.canvas, not self._is_drawn
        if case.raw is not self.outline.raw:
            self._set_outline(Outline(case.raw, self.words))
        outline = self.outline
        self._folding.drop_lost_root(outline)
        if is_first:
            self._folding.start(self._too_wide_for_view())
        self._is_drawn = True
        canvas.show_diagram(self._diagram_with(self._folding.closed), refit=is_first)
        if is_first:
            canvas.show_start()
            self._is_starting_view = True
            self.status.show_advice(is_folded=bool(self._folding.folded))
        # In a new, unedited case, select the first part so that the user can type its name at once.
        if is_first and {**case.raw, "name": ""} == {**case.kind.blank, "name": ""}:
            canvas.choose(Occurrence(next(iter(outline.leaves))))
            canvas.setFocus()
            self.show_remark(STARTING_ADVICE)
        self._back_button.setVisible(bool(self._folding.root))
        self._follow_selection()

    def _too_wide_for_view(self) -> set[str]:
        """Return the branches to fold: none if the diagram can shrink to fit, and otherwise enough to be legible."""
        root, width = self._folding.root or self.outline.top, self.canvas.maximumViewportSize().width() - _MARGINS
        is_too_wide = self.too_wide(self._outline_to_draw, root, width / SMALLEST_SCALE)
        return self.too_wide(self._outline_to_draw, root, width / LEGIBLE_SCALE) if is_too_wide else set()

    @property
    def _outline_to_draw(self) -> Outline:
        return self._folding.with_root_open(self.outline, self.case.shown)

    def _diagram_with(self, folded: Collection[str]) -> Diagram:
        return self.draw(self._outline_to_draw, self._folding.root, self.outline.faulty(self.case.problems), folded)

    def _enlarge(self) -> None:
        enlarge(self.canvas, self._diagram_with(self._folding.closed_in_overview(self.outline)))

    def _unfold(self) -> None:
        """Fit the whole diagram into the view. A small one is unfolded first, and a large one keeps its folds."""
        self._folding.folded, self._is_starting_view = self._folding.closed_in_overview(self.outline), False
        self._redraw()
        self.canvas.fit(whole=True)

    def _set_outline(self, outline: Outline) -> None:
        """Take the structure of the case after an edit. The selection and the folding follow a single rename."""
        before, after = [*self.outline.names, *self.outline.causes], [*outline.names, *outline.causes]
        # An edit counts as a rename if exactly one name is gone, and a new name stands at its position.
        if len(before) == len(after) and len(gone := set(before) - set(after)) == 1 and self._is_drawn:
            old = gone.pop()
            if (new := after[before.index(old)]) not in before:
                self._follow_name(old, new)  # The rename was made in a table, or by Undo.
        self._folding.fold_large_paste(self.outline, outline)
        self.outline, self._is_starting_view = outline, False
        self.status.show_advice(is_empty=not outline.top)
        self._finder.offer(after)

    def _on_select(self, key: str) -> None:
        """Show the selection of the case. `key` is one name, or stands for several, such as a cut set (`keys_in`)."""
        may_open = self._folding.folded and not self.canvas.hasFocus()
        if may_open and self._folding.open_temporarily(self.outline, keys_in(key) or [key]):
            self._is_starting_view = False
            self._redraw()
        self.canvas.select(key)
        self._follow_selection()
        self.status.list_highlighted(members := keys_in(key))
        for shape in filter(None, map(self.canvas.shape_of, reversed(members))):
            self.canvas.reveal(shape)

    def _on_pick(self) -> None:
        self._folding.keep_open()
        self._is_starting_view = False
        self._follow_selection()

    def _follow_selection(self) -> None:
        outline, name = self.outline, self.current_occurrence.name
        self.canvas.highlighted = highlighted_by(outline, self.canvas.diagram, keys_in(self.canvas.selection))
        self.properties.show_for(outline, self.canvas.selected_names)
        self.commands.enable()
        self._collapse.setEnabled(name in outline.branches)
        self._collapse.setText("Expand" if self._is_closed(name) else "Collapse")

    def _show_from(self, name: str) -> None:
        """Show the diagram from this branch down, or from the top if the name is empty."""
        self._folding.root = name
        self._clear_diagram()
        self._redraw()

    def _select_rows_on_canvas(self) -> None:
        if self.parts.table.hasFocus():
            names = [self.parts.model.rows[number].get("name", "") for number in self.parts.table.selected_rows()]
            self.canvas.also_selected = [name for name in names if name != self.canvas.selection and len(names) > 1]
            self.canvas.viewport().update()
            self._follow_selection()

    def _select_all(self) -> None:
        """Select all the parts of the selected branch, or else of the whole case."""
        outline, name = self.outline, self.current_occurrence.name
        # `upwards` lists the branch and all the names under it.
        inside = outline.upwards([name]) if name in outline.branches else outline.leaves
        if parts := [name for name in inside if name in outline.leaves]:
            self.canvas.choose(Occurrence(parts[-1]), parts)

    def _is_closed(self, name: str) -> bool:
        """Return whether a branch has members, but none of them is drawn under it."""
        is_open = any(shape.place and shape.place[0] == name for shape in self.canvas.diagram.shapes)
        return bool(self.outline.members.get(name)) and not is_open

    def _on_double_click(self) -> None:
        if self._is_closed(self.current_occurrence.name):
            self._toggle_collapsed()
        else:
            self.edit_properties()

    def _go_up(self) -> None:
        parent, _ = self.outline.place_of(self._folding.root) or ("", 0)
        self._show_from(parent)

    def _toggle_collapsed(self) -> None:
        """Collapse the selected branch, or open it. If it is still drawn closed after that, it becomes the root."""
        name = self.current_occurrence.name
        location = (*self.outline.location(name), "collapsed")
        if not self._is_closed(name):
            self.case.set(location, True, "collapse")
            return
        self._folding.folded.discard(name)
        self.case.set(location, None, "expand")
        self._redraw()
        if self._is_closed(name):
            self._show_from(name)
        elif shape := self.canvas.shape:
            self.canvas.reveal_branch(shape)
