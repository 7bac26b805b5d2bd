"""An editor in which the picture is edited, with tables for the numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QInputDialog, QLayout, QMenu, QTabWidget, QToolBar, QToolButton

from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.canvas import OutlineCanvas
from reliagui.gui.editors.logic.dialogs import LawDialog, ReuseDialog, name_finder
from reliagui.gui.editors.logic.tables import LawValueColumn, parts_grid
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.results.diagram_view import view_buttons
from reliagui.gui.widgets.basic import ElidedLabel, Splitter, action, button, column, panel, row, sentence, tooltip
from reliagui.inputs.typed import with_value
from reliagui.problems import Refusal
from reliagui.report.diagram import Annotation, Diagram
from reliagui.studies.logic import editing
from reliagui.studies.logic.editing import Edited, Occurrence
from reliagui.studies.logic.law_forms import LawForm
from reliagui.studies.logic.outline import Outline, Words

Edit = Callable[[Outline, Occurrence], Edited]
_SIDE_BY_SIDE_WIDTH = 1000


class LogicEditor(BaseEditor):
    width_share = 54
    words: ClassVar[Words]
    laws: ClassVar[tuple[LawForm, ...]]
    leaf_stem: ClassVar[str]
    reuse_ways: ClassVar[Sequence[tuple[str, str]]]
    advice: ClassVar[str]
    split: ClassVar[list[int]] = [50, 50]
    table_may_stand_beside: ClassVar[bool] = False

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.canvas = OutlineCanvas()
        self.status = ElidedLabel(tone="muted", scale=0.92)
        self.tables = QTabWidget()
        self.tables.setDocumentMode(True)
        self.outline = Outline({}, self.words)
        self._root = ""
        """A branch that is on show in place of the top."""
        self._commands: list[QAction] = []
        """Each acts on the selection."""
        self._adding: Sequence[QAction] = ()
        """These also begin an empty picture."""
        self._table_keys: dict[Grid, tuple[str, str]] = {}
        self.finder = name_finder()
        self.finder.setAccessibleName("Find")
        self.finder.setToolTip(tooltip("Find anything by name, including what is outside the top (Ctrl+F)."))
        if line := self.finder.lineEdit():
            line.setPlaceholderText("Find…")
        self._listed: list[str] = []
        self.parts = parts_grid(case, self.words, self.laws, self.leaf_stem)
        set_law = action(
            self, "Set law…", self._set_law, None, "Set a law, a shape or a rate for the selected rows, or for all"
        )
        self.parts.table.addAction(set_law)
        self.tables.setCornerWidget(button(set_law))
        self.add_table(self.words.leaves.capitalize(), self.words.leaves, self.parts)

        self.back = action(self, "Up", self._go_up, None, "Show the level above, or the top")
        self._collapse = self.command(
            "Collapse", self._toggle_collapsed, "Space", "Collapse or open the selected branch"
        )
        self.addAction(action(self, "Find", self._start_finding, "Ctrl+F"))
        self.finder.textActivated.connect(self.go_to)
        self.canvas.picked.connect(case.select)
        self.canvas.picked.connect(self._enable)
        self.canvas.picked.connect(self.parts.follow_selection)
        self.canvas.typed.connect(self._type_name)
        self.parts.table.selectionModel().selectionChanged.connect(self._select_rows_on_canvas)
        self.canvas.double_clicked.connect(self._on_double_click)
        case.selected.connect(self.canvas.select)
        case.selected.connect(self._enable)
        case.switched.connect(self._reset)
        for signal in (case.changed, case.checked, case.annotated):
            signal.connect(self._redraw)

    def draw(
        self, outline: Outline, root: str, annotations: Mapping[str, Annotation], faults: Mapping[str, str]
    ) -> Diagram:
        raise NotImplementedError

    def placed(self, outline: Outline, spot: Occurrence, name: str, way: str) -> Edited:
        """Puts something that exists at the selected spot, in one of `reuse_ways`."""
        raise NotImplementedError

    def duplicated(self, outline: Outline, spot: Occurrence) -> Edited:
        raise NotImplementedError

    def arrange(self, settings: QLayout, adding: Sequence[QAction], kinds: Sequence[QAction]) -> None:
        kind_menu = QMenu("Make", self)
        kind_menu.addActions(list(kinds))
        kind_menu.menuAction().setToolTip(tooltip("Change how the selection works (Ctrl+M)"))
        reuse = self.command("Reuse…", self._reuse, "Ctrl+R", "Use something that already exists in one more place")
        shared = [
            self.edit_command("Duplicate", self.duplicated, "Ctrl+D", "Add a separate copy of the selection"),
            reuse,
            self.command("Rename…", self._rename, "F2", "Rename the selection everywhere"),
            self.edit_command("Remove", editing.without, "Del", "Remove the selection from this place"),
            self._collapse,
        ]
        self.command("Make…", lambda: kind_menu.popup(self.canvas.mapToGlobal(self.canvas.rect().topLeft())), "Ctrl+M")
        self._adding = [*adding, reuse]
        self._commands.append(kind_menu.menuAction())
        self.toolbar = QToolBar()
        self.toolbar.addActions([*adding, kind_menu.menuAction(), *shared])
        if isinstance(opener := self.toolbar.widgetForAction(kind_menu.menuAction()), QToolButton):
            opener.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.menu = QMenu(self)
        self.menu.addActions(self.toolbar.actions())
        self.menu.addAction(self.command("Show from here", lambda: self._show_from(self.spot.name), "Return"))
        self.menu.addAction(self.command("Make this the top", self._make_top))
        self.menu.addSeparator()
        self.menu.addActions([self.canvas.fit_action, *self.canvas.picture_actions])
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.canvas.customContextMenuRequested.connect(lambda point: self.menu.popup(self.canvas.mapToGlobal(point)))

        self._back_button = button(self.back, flat=False)
        under = row(self.status, self._back_button, self.finder, *view_buttons(self.canvas), spacing=2)
        under.setStretch(0, 1)
        drawing = column(self.toolbar, self.canvas, under, spacing=2)
        drawing.setStretch(1, 1)
        self._splitter = Splitter(
            f"{self.case.kind.key}-editor", Qt.Orientation.Vertical, [panel(drawing), self.tables], self.split
        )
        layout = column(settings, self._splitter, spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def add_table(self, title: str, key: str, table: Grid) -> None:
        self.tables.addTab(table, title)
        self._table_keys[table] = title, key

    def command(self, text: str, run: Callable[[], object], keys: str | None = None, help_text: str = "") -> QAction:
        self._commands.append(action(self.canvas, text, run, keys, help_text, local=True))
        return self._commands[-1]

    def edit_command(self, text: str, edit: Edit, keys: str | None = None, help_text: str = "") -> QAction:
        return self.command(
            text, partial(self.apply, text.replace("+", "add").replace("&", "").lower(), edit), keys, help_text
        )

    @property
    def spot(self) -> Occurrence:
        """What is selected on the picture. Its name is empty when nothing is."""
        shape = self.canvas.shape
        return Occurrence(shape.key, shape.place) if shape else Occurrence("")

    def apply(self, label: str, edit: Edit) -> None:
        spot = self.spot
        if spot.name and spot.place is None and spot.name != self.outline.top:
            # On show by itself, but the edit belongs where it is used.
            places = (
                (name, members.index(spot.name))
                for name, members in self.outline.members.items()
                if spot.name in members
            )
            spot = Occurrence(spot.name, next(places, None))
        try:
            outline = self.outline
            if self.canvas.also_selected:
                raw, spot = editing.gathered(outline, spot, self.canvas.also_selected)
                outline = Outline(raw, self.words)
            raw, selected = edit(outline, spot)
        except Refusal as refusal:
            self.status.say(f"{sentence(str(refusal))}.", "error")
            return
        new = [name for name in Outline(raw, self.words).leaves if name not in self.outline.leaves]
        if selected.place and Outline(raw, self.words).row(selected.place[0]).get("collapsed"):
            raw = with_value(raw, (*Outline(raw, self.words).location(selected.place[0]), "collapsed"), None)
        self.case.replace(raw, label)
        self.canvas.setFocus()
        if selected.place and not any(shape.key == selected.name for shape in self.canvas.diagram.shapes):
            self._show_from(selected.place[0])
        self.canvas.choose(selected)
        if new and set(self.outline.leaves[new[0]]) - {"name", "label"}:
            self.status.say(f"{new[0]} starts with copied values; check them in the table.", "warning")
        elif (vote := Outline(self.case.shown, self.words).row(selected.name)).get("kind") == "vote":
            self.status.say(f"{selected.name} needs {vote.get('needed')} members; change that under Needed.", "warning")

    def go_to(self, name: str) -> None:
        outline = self.outline
        if outline.row(name) and not any(shape.key == name for shape in self.canvas.diagram.shapes):
            parents = (branch for branch, members in outline.members.items() if name in members)
            self._show_from(name if name in outline.branches else next(parents, ""))
        self.canvas.setFocus()
        self.canvas.choose(Occurrence(name))
        self.finder.setCurrentIndex(-1)

    def _start_finding(self) -> None:
        self.finder.setFocus()
        self.finder.clearEditText()

    def resizeEvent(self, event: QResizeEvent) -> None:
        beside = self.table_may_stand_beside and self.width() >= _SIDE_BY_SIDE_WIDTH
        self._splitter.setOrientation(Qt.Orientation.Horizontal if beside else Qt.Orientation.Vertical)

    def _reset(self) -> None:
        self._root = self.canvas.selection = ""
        self.canvas.also_selected = []
        self.canvas.diagram = Diagram("", [])

    def _redraw(self) -> None:
        case, is_first = self.case, not self.canvas.diagram.title
        if case.raw is not self.outline.raw:
            before, self.outline = list(self.outline.branches), Outline(case.raw, self.words)
            after = list(self.outline.branches)
            if self._root in before and self._root not in after and len(before) == len(after):
                self._root = after[before.index(self._root)]  # It was renamed.
            self.status.say(self.advice, "muted")
        outline = self.outline
        shown = outline if case.shown is case.raw else Outline(case.shown, self.words)
        self._root = self._root if self._root in outline.branches and self._root != outline.top else ""
        if self._root:
            shown = Outline(with_value(case.shown, (*outline.location(self._root), "collapsed"), None), self.words)
        self.canvas.show_diagram(
            self.draw(shown, self._root, case.annotations, outline.faulty(case.problems)), refit=is_first
        )
        if is_first and (root := next((s for s in self.canvas.diagram.shapes if s.key and s.place is None), None)):
            self.canvas.centerOn(root.x + (root.form == "box") * root.width / 2, root.centre[1])
        if is_first and len(outline.names) == 1:
            self.canvas.choose(Occurrence(outline.top))  # In a new case there is nothing else to choose.
        self._back_button.setVisible(bool(self._root))
        if outline.names != self._listed:
            self._listed = outline.names
            self.finder.clear()
            self.finder.addItems(self._listed)
            self.finder.setCurrentIndex(-1)
        for table, (title, key) in self._table_keys.items():
            self.tables.setTabText(self.tables.indexOf(table), f"{title} ⚠" if case.problem_at((key,)) else title)
        self._enable()

    def _enable(self) -> None:
        name, is_empty = self.spot.name, not self._root and not self.outline.row(self.outline.top)
        for command in self._commands:
            command.setEnabled(bool(name) or (is_empty and command in self._adding))
        self._collapse.setEnabled(name in self.outline.branches)
        self._collapse.setText("Expand" if self.outline.row(name).get("collapsed") is True else "Collapse")

    def _show_from(self, name: str) -> None:
        self._root, self.canvas.diagram = name, Diagram("", [])
        self._redraw()

    def _type_name(self, typed: str) -> None:
        if self.outline.row(name := self.spot.name):
            key, number = self.outline.location(name)
            grid = next(table for table, (_, own) in self._table_keys.items() if own == key)
            self.tables.setCurrentWidget(grid)
            grid.begin_editing(int(number), 0, typed, self.canvas)

    def _select_rows_on_canvas(self) -> None:
        if self.parts.table.hasFocus():
            names = [self.parts.model.rows[number].get("name", "") for number in self.parts.table.selected_rows()]
            self.canvas.also_selected = names if len(names) > 1 else []
            self.canvas.viewport().update()

    def _make_top(self) -> None:
        self.case.set(("top",), self.spot.name or None, "top")

    def _on_double_click(self) -> None:
        name = self.canvas.selection
        is_shut = any(shape.key == name and shape.form == "transfer" for shape in self.canvas.diagram.shapes)
        if name in self.outline.leaves:
            self._rename()
        elif is_shut and not self.outline.row(name).get("collapsed"):
            self._show_from(name)
        elif name:
            self._toggle_collapsed()

    def _go_up(self) -> None:
        parents = (branch for branch, members in self.outline.members.items() if self._root in members)
        self._show_from(next(parents, ""))

    def _toggle_collapsed(self) -> None:
        if (name := self.spot.name) in self.outline.branches:
            location = (*self.outline.location(name), "collapsed")
            self.case.set(location, None if self.case.get(location) else True, "collapse")

    def _rename(self) -> None:
        old, self.canvas.also_selected = self.spot.name, []
        if self.outline.row(old):
            new, accepted = QInputDialog.getText(self, "Rename", "Name", text=old)
            if accepted and new.strip() not in ("", old):
                self._root = new.strip() if self._root == old and new.strip() not in self.outline.names else self._root
                self.apply(
                    "rename",
                    lambda outline, spot: (
                        editing.renamed(outline, old, new.strip()),
                        Occurrence(new.strip(), spot.place),
                    ),
                )

    def _reuse(self) -> None:
        unused_first = sorted(self.outline.leaves, key=lambda name: bool(self.outline.uses[name]))
        dialog = ReuseDialog(self, [*unused_first, *self.outline.branches], self.reuse_ways)
        if dialog.run():
            name, way = dialog.name.currentText(), str(dialog.way.value)
            self.apply(
                "reuse",
                lambda o, spot: editing.instead(o, spot, name) if way == "instead" else self.placed(o, spot, name, way),
            )

    def _selected_parts(self) -> list[int]:
        """The table's selection while the user is in it, and otherwise all that the picture's selection holds."""
        if self.parts.table.hasFocus() or self.parts.table.open_editor or not self.spot.name:
            return self.parts.table.selected_rows()
        names = set(self.outline.upwards([self.spot.name, *self.canvas.also_selected]))
        return [number for number, name in enumerate(self.parts.model.keys()) if name in names]

    def _set_law(self) -> None:
        model = self.parts.model
        if model.rows:
            fields = {
                tuple(map(str, item.keys)): item.field for item in model.columns if isinstance(item, LawValueColumn)
            }
            dialog = LawDialog(self, self.case, self.laws, fields, model.rows, self._selected_parts())
            if dialog.run():
                model.rearrange(dialog.changed_rows(), "set law")
