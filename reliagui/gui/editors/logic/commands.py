"""The commands that change the structure of a block diagram or a fault tree.

A *part* is a component or a basic event, and a *branch* is a group or a gate. An *occurrence* is one of the places in
which a part or a branch is drawn.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import ClassVar, Protocol

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar

from reliagui.core.cache import Cache, Identity
from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal
from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic import branch_clipboard
from reliagui.gui.editors.logic.canvas import OutlineCanvas
from reliagui.gui.editors.logic.drops import Drop, DropAction
from reliagui.gui.editors.logic.name_search import ReuseDialog
from reliagui.gui.editors.logic.panes import StatusLine, toolbar_of
from reliagui.gui.widgets.basic import action, sentence, tooltip
from reliagui.gui.widgets.icons import Icon
from reliagui.report.diagrams.diagram import Point
from reliagui.studies.logic.edits import operations
from reliagui.studies.logic.edits.copying import copy_of
from reliagui.studies.logic.edits.editing import Occurrence
from reliagui.studies.logic.edits.operations import EditResult
from reliagui.studies.logic.edits.placing import Placement, Way
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline, OutlineTerms

Edit = Callable[[Outline, Sequence[Occurrence]], EditResult]
"""A change of structure. It takes the present structure and the selected occurrences."""
_Key = QKeySequence.StandardKey
_VERBS = {"move": "Move", "copy": "Copy", "same": "Reuse"}
_BLOCK_PASTES: tuple[tuple[str, Way, bool, _Key | str], ...] = (
    ("A copy in series", "series", False, _Key.Paste),
    ("A copy in parallel", "parallel", False, "Ctrl+Alt+V"),
    ("The same parts in series", "series", True, "Ctrl+Shift+V"),
    ("The same parts in parallel", "parallel", True, "Ctrl+Alt+Shift+V"),
)
"""The entries of the Paste menu: text, placement, whether the same parts are used again, and shortcut."""
_TREE_PASTES: tuple[tuple[str, Way, bool, _Key | str], ...] = (
    ("A copy", "under", False, _Key.Paste),
    ("The same events", "under", True, "Ctrl+Shift+V"),
)


class CommandHost(Protocol):
    """What the commands need of their editor."""

    words: ClassVar[OutlineTerms]
    kinds: ClassVar[Mapping[str, str]]
    reuse_ways: ClassVar[Sequence[tuple[Way, str]]]
    case: Case
    canvas: OutlineCanvas
    outline: Outline
    status: StatusLine

    @property
    def selected_occurrences(self) -> list[Occurrence]: ...
    @property
    def is_empty(self) -> bool: ...
    def where_used(self, occurrence: Occurrence) -> Occurrence: ...
    def drop_at(self, point: Point) -> Drop | None: ...
    def show_and_choose(self, occurrence: Occurrence, others: Sequence[str]) -> None: ...
    def edit_properties(self, key: str) -> None: ...
    def show_remark(self, remark: str) -> None: ...


class StructureCommands(QObject):
    """Makes the commands, and runs them. Each acts on the selection in the diagram, as one step of undo."""

    def __init__(self, editor: CommandHost) -> None:
        super().__init__(editor.canvas)
        self._editor, self._canvas = editor, editor.canvas
        self._actions_on_selection: list[QAction] = []
        self._actions_for_empty_diagram: list[QAction] = []
        """The commands that also work on an empty diagram."""
        self._pastes = _BLOCK_PASTES if editor.words is BLOCKS else _TREE_PASTES
        self._drop_refusal: Cache[str] = Cache(1)

        self.make = self._menu("Make", "Change how the selection works (Ctrl+M)")
        for kind, title in editor.kinds.items():
            self.make.addAction(self.add_edit(title, f"make {title}", partial(operations.made_into, kind=kind)))
        self.add_command("Make…", self._open_make_menu, "Ctrl+M")
        help_text = "Add a separate copy, as redundancy"
        self.duplicate = self.add_edit("Duplicate", "duplicate", operations.duplicated, "Ctrl+D", help_text, Icon.COPY)
        help_text = "Take the selection out, to paste it somewhere else"
        self.cut = self.add_command("Cut", self._cut, _Key.Cut, help_text, Icon.CUT)
        help_text = "Copy the selection and all that is under it"
        self.copy = self.add_command("Copy", self._copy, _Key.Copy, help_text, Icon.COPY)
        self.paste = self._menu("Paste", "Paste at the selection: as a separate copy (Ctrl+V), or as the same parts")
        for text, way, same_parts, keys in self._pastes:
            self.paste.addAction(self.add_command(text, partial(self._paste, way, same_parts), keys))
        help_text = "Use something that already exists in one more place"
        self.reuse = self.add_command("Reuse…", self._reuse, "Ctrl+R", help_text)
        self._actions_for_empty_diagram += [self.paste.menuAction(), *self.paste.actions(), self.reuse]
        help_text = "Remove the selection from this place"
        self.remove = self.add_edit("Remove", "remove", operations.removed, "Del", help_text, Icon.DELETE)
        help_text = f"Let one cause fail the selected {editor.words.leaves} together"
        self.share = self.add_command("Common cause", self._add_common_cause, "Ctrl+K", help_text)
        self.shifts = [
            self.add_edit("Move earlier", "move earlier", partial(operations.shifted, by=-1)),
            self.add_edit("Move later", "move later", partial(operations.shifted, by=1)),
        ]
        for shift, arrows in zip(self.shifts, (("Alt+Left", "Alt+Up"), ("Alt+Right", "Alt+Down")), strict=True):
            shift.setShortcuts([QKeySequence(keys) for keys in arrows])

        self._canvas.drop_at = self._drop_at
        self._canvas.dropped.connect(self._drop)
        self._canvas.clipboard_wanted.connect(self._from_edit_menu)

    def add_command(
        self,
        text: str,
        run: Callable[[], object],
        keys: _Key | str | None = None,
        help_text: str = "",
        icon: Icon | None = None,
    ) -> QAction:
        """Return a new command that is enabled while something is selected."""
        command = action(self._canvas, text, run, keys, help_text, local=True, icon=icon)
        self._actions_on_selection.append(command)
        return command

    def add_edit(
        self,
        text: str,
        undo_text: str,
        edit: Edit,
        keys: str | None = None,
        help_text: str = "",
        icon: Icon | None = None,
    ) -> QAction:
        """Return a new command that applies `edit` to the selection."""
        return self.add_command(text, partial(self.apply, undo_text, edit), keys, help_text, icon)

    def add_insertion(self, text: str, undo_text: str, edit: Edit, keys: str, help_text: str) -> QAction:
        """Return a new command that adds something to the diagram. It also works on an empty diagram."""
        command = self.add_edit(text, undo_text, edit, keys, help_text)
        self._actions_for_empty_diagram.append(command)
        return command

    def build_menu_and_toolbar(
        self, adding_actions: Sequence[QAction], others: Sequence[QAction]
    ) -> tuple[QMenu, QToolBar]:
        """Return the context menu, which has all the commands, and the toolbar, which has the most used ones."""
        canvas, menu = self._canvas, QMenu("More", self._canvas)
        shaping = [*adding_actions, self.make.menuAction(), self.duplicate, self.share]
        moving = [self.cut, self.copy, self.paste.menuAction(), self.remove, self.reuse, *self.shifts]
        for section in (shaping, moving, others, [canvas.fit_action, *canvas.picture_actions]):
            menu.addActions(section)
            menu.addSeparator()
        canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        canvas.customContextMenuRequested.connect(lambda point: menu.popup(canvas.mapToGlobal(point)))
        return menu, toolbar_of(shaping, [self.remove, menu.menuAction()])

    def enable(self) -> None:
        """Enable the commands that can act on the present selection."""
        editor, has_selection = self._editor, bool(self._editor.selected_occurrences)
        for command in self._actions_on_selection:
            command.setEnabled(has_selection or (editor.is_empty and command in self._actions_for_empty_diagram))
        self.remove.setEnabled(has_selection or self._canvas.selection in editor.outline.causes)

    def apply(self, label: str, edit: Edit) -> bool:
        """Apply an edit to the selection, and return whether it was possible. A refusal is shown in the status line."""
        editor, before = self._editor, self._editor.outline
        try:
            outcome = edit(
                before, editor.selected_occurrences or [Occurrence("" if editor.is_empty else self._canvas.selection)]
            )
        except Refusal as refusal:
            editor.status.say(f"{sentence(str(refusal))}.", "error")
            return False
        editor.case.replace(outcome.raw, label)
        editor.show_and_choose(outcome.selected, outcome.also_selected)
        if outcome.remark:
            editor.show_remark(outcome.remark)
        return True

    def _menu(self, title: str, tip: str) -> QMenu:
        menu = QMenu(title, self._canvas)
        menu.menuAction().setToolTip(tooltip(tip))
        self._actions_on_selection.append(menu.menuAction())
        return menu

    def _open_make_menu(self) -> None:
        self.make.popup(self._canvas.mapToGlobal(self._canvas.rect().topLeft()))

    def _from_edit_menu(self, verb: str) -> None:
        {"cut": self.cut, "copy": self.copy, "paste": self.paste.actions()[0]}[verb].trigger()

    def _copy(self) -> None:
        copied = copy_of(self._editor.outline, self._editor.selected_occurrences)
        branch_clipboard.copy_branch(copied)
        self._editor.status.say(f"Copied {listed(copied.tops, 3)}. Select a place, and paste.", "muted")

    def _cut(self) -> None:
        before, occurrences = self._editor.outline, self._editor.selected_occurrences
        if self.apply("cut", operations.removed) and self._editor.outline is not before:
            branch_clipboard.copy_branch(copy_of(before, occurrences, left=self._editor.outline))

    def _paste(self, way: Way, same_parts: bool) -> None:
        if (copied := branch_clipboard.pasted_branch()) is None:
            self._editor.status.say("There is nothing to paste: first copy a part or a branch.", "warning")
            return

        def pasted(outline: Outline, occurrences: Sequence[Occurrence]) -> EditResult:
            # A gate that is pasted on its original goes beside that, and not inside.
            occurrence = occurrences[-1]
            is_beside = way == "under" and (
                occurrence.name not in outline.branches or is_original(outline, occurrence.name)
            )
            fitting = copied.fitted_to(outline, self._editor.case.kind.model)
            return operations.pasted(outline, fitting, Placement(occurrence, "among" if is_beside else way), same_parts)

        def is_original(outline: Outline, name: str) -> bool:
            return name in copied.tops and outline.row(name) == copied.outline.row(name)

        self.apply("paste", pasted)

    def _reuse(self) -> None:
        outline = self._editor.outline
        unused_first = sorted(outline.leaves, key=lambda name: bool(outline.uses[name]))
        dialog = ReuseDialog(self._canvas, [*unused_first, *outline.branches], self._editor.reuse_ways)
        if dialog.run():
            way = self._editor.reuse_ways[dialog.way.currentIndex()][0]
            self.apply("reuse", partial(operations.reused, name=dialog.name.currentText(), way=way))

    def _add_common_cause(self) -> None:
        members = self._canvas.selected_names
        if self.apply("common cause", lambda outline, _: operations.with_common_cause(outline, members)):
            self._editor.edit_properties(key="beta" if self._editor.words is BLOCKS else "factors")

    def _result_of_drop(
        self, target: Placement, drop_action: DropAction, outline: Outline, occurrences: Sequence[Occurrence]
    ) -> EditResult:
        """Return the result of dropping the selected occurrences at the target."""
        target = target._replace(spot=self._editor.where_used(target.spot))
        if drop_action == "move":
            return operations.moved(outline, occurrences, target)
        return operations.pasted(outline, copy_of(outline, occurrences), target, same_parts=drop_action == "same")

    def _drop_at(self, point: Point, drop_action: DropAction) -> Drop | None:
        """Return the drop at this point. The edit is tried first, so that the mark shows if it would be refused."""
        editor, occurrences = self._editor, self._editor.selected_occurrences
        drop = editor.drop_at(point)
        if drop is None or (drop_action == "move" and drop.target.spot in occurrences):
            return None
        target = drop.target

        def try_drop() -> str:
            try:
                self._result_of_drop(target, drop_action, editor.outline, occurrences)
            except Refusal as refusal:
                return str(refusal)
            return ""

        refusal = self._drop_refusal.get_or_compute(
            (Identity(editor.outline.raw), occurrences, target, drop_action), try_drop
        )
        return drop._replace(caption=f"{_VERBS[drop_action]} {drop.caption}", refusal=refusal)

    def _drop(self, target: Placement, drop_action: DropAction) -> None:
        self.apply(_VERBS[drop_action].lower(), partial(self._result_of_drop, target, drop_action))
