"""The page that edits the file's named values and lists their uses, and the dialog that imports named values."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from reliagui.core.formatting import counted
from reliagui.core.problems import Location, Problem, Refusal
from reliagui.files import value_lists
from reliagui.files.value_lists import ImportStatus, IncomingValue
from reliagui.gui.document.case import Case
from reliagui.gui.document.document import Document
from reliagui.gui.document.linked_values import link_values_of
from reliagui.gui.document.runner import Job, Runner
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridRows, ValueColumn
from reliagui.gui.widgets import dialogs
from reliagui.gui.widgets.basic import Label, Splitter, action, button, column, panel, sentence, tooltip
from reliagui.gui.widgets.dialogs import FormDialog
from reliagui.gui.widgets.icons import Icon
from reliagui.gui.widgets.waiting import wait_for
from reliagui.inputs.fields import Described
from reliagui.inputs.links import VALUES, Link, link_in
from reliagui.inputs.named_values import NamedValue
from reliagui.inputs.schema import place_of
from reliagui.inputs.typed import AsTyped, value_at
from reliagui.project.graph import model_of
from reliagui.project.link_terms import noun_of
from reliagui.project.project import CaseId, Project
from reliagui.report.model import Report
from reliagui.studies.base import Result, Study
from reliagui.studies.kind import Kind

_ABOUT = (
    "Type a rate or a time here once, with where it comes from. Then type = in any numeric field to link to it. "
    "Every case that uses it follows when it changes."
)


class _NamedValuesStudy(Study):
    """The list of named values in the shape of a study, so that a Grid can edit it. It is never solved."""

    kind: ClassVar[str] = VALUES

    value: Annotated[tuple[NamedValue, ...], Described("Named values", noun="named value")] = ()


class _ValuesCase(Case):
    """Presents the named values of the file to the Grid as if they were a case."""

    can_name_values = False

    def __init__(self, document: Document, parent: QWidget) -> None:
        # Only the input model of this Kind is used. The other arguments are placeholders, since nothing is solved.
        kind = Kind("Named values", _NamedValuesStudy, Result, lambda _: (), lambda _: Report((), tuple, (), ()), {})
        super().__init__(document, kind, parent)

    def follow_document(self) -> None:
        self.raw = {VALUES: self.document.cases(VALUES)}
        self.shown = self.with_values_shown(self.raw)
        self.changed.emit()

    def user_at(self, row: int) -> CaseId | None:
        return CaseId(VALUES, row) if row < len(self.raw[VALUES]) else None

    def replace(self, raw: AsTyped, label: str, gesture: object = None) -> None:
        if (rows := raw.get(VALUES, [])) != self.document.cases(VALUES):
            self.document.edit(label, {**self.document.content, VALUES: rows}, CaseId(VALUES, 0), gesture)


class _NamedValueRows(GridRows):
    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        """Update the links from one named value to another. The document updates the links of the cases."""

        def followed(row: AsTyped) -> AsTyped:
            link = link_in(row.get("value"))
            is_renamed = link and link.kind == VALUES and link.name in names
            return {**row, "value": Link(VALUES, names[link.name]).stored} if link and is_renamed else row

        return self.put(raw, list(map(followed, self.get(raw)))) if names else raw


class ValuesPage(QWidget):
    """The table of named values, beside the list of the inputs that link to the selected value."""

    def __init__(self, document: Document, runner: Runner) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self.case = _ValuesCase(document, self)
        rows = _NamedValueRows(self.case.kind, VALUES, stem="Value")
        value = ValueColumn(rows.column("value").field, ("value",), weight=14)
        import_action = action(
            self,
            "Import from a study file…",
            self._import,
            None,
            "Copy named values from another file",
            icon=Icon.IMPORT,
        )
        columns = [rows.column("name", weight=22), value, rows.column("notes", weight=40)]
        self.grid = Grid(self.case, rows, columns, button(import_action))
        self.heading = Label(bold=True, wrap=True)
        self.uses = QTreeWidget()
        self.uses.setAccessibleName("Uses")
        self.uses.setHeaderLabels(["Case", "Input"])
        self.uses.setRootIsDecorated(False)
        self.uses.itemActivated.connect(self._go_to_use)
        self._users: list[tuple[CaseId, str]] = []
        """For each line of `uses`: the case that has the link, and the name of its row or ""."""
        left = column(Label(_ABOUT, "muted", wrap=True), self.grid, margin=6)
        left.setStretch(1, 1)
        right = column(self.heading, self.uses, Label("Double-click a use to go there.", "muted"), margin=6)
        self.setLayout(column(Splitter(VALUES, Qt.Orientation.Horizontal, [panel(left), panel(right)], [62, 38])))
        self.grid.table.selectionModel().currentRowChanged.connect(self._list_uses)
        document.changed.connect(self._refresh)
        document.replaced.connect(self.case.about_to_switch)
        document.replaced.connect(self.case.switched)

    def show_value(self, position: int) -> None:
        self.grid.table.setCurrentIndex(self.grid.model.index(position, 1))
        self.grid.table.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():
            self.case.follow_document()
            self._list_uses()
            self._runner.start(Job(partial(self._check, self._document.project), self._end))

    def _check(self, project: Project) -> Iterator[Callable[[], None]]:
        """Find the problems of the values. This runs in the background, because a value may link to a result."""
        problems: list[Problem] = []
        for position in range(len(project.content.get(VALUES, []))):
            try:
                project.named_value(position)
            except Refusal as refusal:
                problems += (replace(p, location=(VALUES, position, *p.location)) for p in refusal.problems)
            if found := link_values_of(project, CaseId(VALUES, position)):
                yield partial(self._document.linked.learn, project.graph, found)
        yield partial(self.case.mark, problems)

    @staticmethod
    def _end(outcome: BaseException | None) -> None:
        if isinstance(outcome, Exception):
            dialogs.show_unexpected(outcome)

    def _list_uses(self) -> None:
        graph = self._document.project.graph
        name = self.grid.model.row_at(self.grid.table.currentIndex().row()).get("name")
        self.uses.clear()
        self._users = []
        for node, use, link in graph.links() if name else ():
            if link == Link(VALUES, name or ""):
                typed = graph.typed(node)
                place = place_of(model_of(node.kind), typed, use.location, labels=True)
                QTreeWidgetItem(self.uses, [f"{noun_of(node.kind)}: {typed.get('name', '')}", sentence(place)])
                self._users.append((node, _row_name(typed, use.location)))
        self.uses.resizeColumnToContents(0)
        if not name:
            self.heading.say("Select a value to see where it is used")
        elif self._users:
            self.heading.say(f"{name} is used by {counted(len(self._users), 'input')}")
        else:
            self.heading.say(f"{name} is used by no input")

    def _go_to_use(self, item: QTreeWidgetItem) -> None:
        node, row = self._users[self.uses.indexOfTopLevelItem(item)]
        self._document.revealed.emit(*node, row)

    def _import(self) -> None:
        for path in dialogs.files_to_open(self, "Import named values", "ReliaGUI studies (*.relia);;All files (*)"):
            if incoming := wait_for(self, "Reading", partial(value_lists.values_in, path), "Nothing was imported."):
                present = self._document.cases(VALUES)
                dialog = ValueImportDialog(self, path.name, value_lists.compared(present, incoming))
                if dialog.run():
                    self.grid.model.rearrange(value_lists.with_rows_taken(present, dialog.taken()), "import values")


def _row_name(typed: AsTyped, location: Location) -> str:
    """Return the name of the table row that holds this location, or "" if it is not in a table."""
    row = value_at(typed, location[:2]) if len(location) > 2 else None
    return str(row.get("name", "")) if isinstance(row, dict) else ""


class ValueImportDialog(FormDialog):
    """Lets the user tick the named values to copy from another study file."""

    def __init__(self, parent: QWidget, file_name: str, offers: list[IncomingValue]) -> None:
        explanation = (
            f"The ticked values of {file_name} are copied into this file. "
            "One that replaces a value of the same name moves every input that links to it."
        )
        super().__init__(parent, "Import named values", explanation)
        self.list = QTreeWidget()
        self.list.setAccessibleName("Named values to import")
        self.list.setHeaderLabels(["Name", "Value", "In this file", "Source"])
        self.list.setRootIsDecorated(False)
        # Qt derives the outline of a check box from the Window colour, which is invisible in the dark theme.
        palette = self.list.palette()
        palette.setColor(QPalette.ColorRole.Window, palette.color(QPalette.ColorRole.PlaceholderText))
        self.list.header().setPalette(self.palette())
        self.list.setPalette(palette)
        self._rows: list[tuple[QTreeWidgetItem, AsTyped]] = []
        for row, status, present in offers:
            item = QTreeWidgetItem(
                self.list, [row["name"], str(row["value"]), _state_here(status, present), row["notes"]]
            )
            item.setToolTip(3, tooltip(row["notes"]))
            # Nothing of the user's own is replaced unless they tick it.
            item.setCheckState(0, Qt.CheckState.Checked if status is ImportStatus.NEW else Qt.CheckState.Unchecked)
            item.setDisabled(status is ImportStatus.SAME)
            self._rows.append((item, row))
        for position in range(3):
            self.list.resizeColumnToContents(position)
        self.form.addRow(self.list)
        self.buttons.addButton("Tick &all", self.buttons.ButtonRole.ActionRole).clicked.connect(self._tick_all)
        self.resize(720, 380)

    def taken(self) -> list[AsTyped]:
        return [row for item, row in self._rows if item.checkState(0) == Qt.CheckState.Checked]

    def check(self) -> None:
        if not self.taken():
            raise Refusal("None is ticked.")

    def _tick_all(self) -> None:
        for item, _ in self._rows:
            if not item.isDisabled():
                item.setCheckState(0, Qt.CheckState.Checked)


def _state_here(status: ImportStatus, present: object) -> str:
    """Return how an imported value compares with `present`, the value of the same name in the open file."""
    if status is not ImportStatus.DIFFERENT:
        return str(status.value)
    if link_in(present):
        return "is a link now"
    return f"is {present} now" if present else "is empty now"
