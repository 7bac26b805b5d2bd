"""The editor of a reliability block diagram, in the Teleprotection tab."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from reliagui.core.problems import Location
from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.drops import Drop, drop_on_blocks
from reliagui.gui.editors.logic.editor import LogicEditor
from reliagui.gui.editors.logic.tables import ContentWidthGrid, KindColumn, KindSpecificColumn, NamedRows
from reliagui.gui.inputs.forms.form import FieldEdit, Picker, inline
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridColumn, GridRows
from reliagui.gui.widgets.basic import Label, column, row
from reliagui.inputs.fields import Text
from reliagui.inputs.typed import AsTyped
from reliagui.report.diagrams.diagram import Diagram, Point
from reliagui.studies.logic.block_diagram.diagram import block_diagram
from reliagui.studies.logic.block_diagram.inputs import KINDS
from reliagui.studies.logic.edits import editing, operations
from reliagui.studies.logic.fault_tree.conversions import from_block_diagram
from reliagui.studies.logic.inputs.law_forms import COMPONENT_LAWS
from reliagui.studies.logic.inputs.outline import BLOCKS, Outline

_FIELD_WIDTH = 75


class _EndColumn(GridColumn):
    """One of the two end nodes of a network link."""

    def __init__(self, side: int) -> None:
        super().__init__(
            Text(("Node", "To node")[side], "A substation or junction. Links work both ways."), ("ends", side)
        )
        self._side = side

    def written(self, row: AsTyped, text: str) -> AsTyped:
        ends = [*row.get("ends", []), "", ""][:2]
        ends[self._side] = text.strip()
        return {**row, "ends": ends}


class _NetworkLinkRows(GridRows):
    """The links of one network group. Each link is made of a component or a group, its `member`."""

    def key_of(self, row: AsTyped, index: int) -> str:
        return str(row.get("member", ""))

    def put(self, raw: AsTyped, rows: list[AsTyped]) -> AsTyped:
        """Store the links. An unknown name becomes a new component, so that a network can be typed in one table."""
        before = Outline(raw, BLOCKS)
        raw = super().put(raw, rows)
        for name in dict.fromkeys(
            link["member"] for link in rows if link.get("member") and not before.row(link["member"])
        ):
            raw = editing.with_row(raw, "components", {"name": name})
        return raw

    def new_row(self, raw: AsTyped, rows: Sequence[AsTyped]) -> AsTyped:
        return {"ends": ["", ""]}


class _NetworkLinksPage(QWidget):
    """The page that edits the links and the two terminal nodes of one network group."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._case, self._name = case, ""
        self._rows = _NetworkLinkRows(case.kind, "groups", 0, "links")
        member = self._rows.column("member")
        member.suggestions = lambda: Outline(case.raw, BLOCKS).names
        self.picker = Picker("Network")
        self.picker.picked.connect(self.show_network)
        # Connect this before the fields and the table are made, since Qt calls slots in the order of connection.
        # They then point at the right group when they refresh. The index 0 in their locations is only a placeholder.
        case.changed.connect(self._bind_to_network)
        self.ends = [FieldEdit(case, ("groups", 0, key)) for key in ("from", "to")]
        self.grid = Grid(case, self._rows, [_EndColumn(0), _EndColumn(1), member], buttons=False)
        settings = row(Label("Network"), self.picker, Label("joins"), self.ends[0], Label("to"), self.ends[1], margin=2)
        self.setLayout(column(settings, self.grid, spacing=2))

    def show_network(self, name: str) -> None:
        self._name = name
        self._bind_to_network()
        self.grid.model.refresh()
        for edit in self.ends:
            edit.refresh()

    def _bind_to_network(self) -> None:
        """Point the table and the fields at the chosen network, whose position in the case may have changed."""
        groups = self._case.get(("groups",), [])
        networks = {
            group.get("name", ""): index for index, group in enumerate(groups) if group.get("kind") == "network"
        }
        self._name = self._name if self._name in networks else next(iter(networks), "")
        # Without any network, point past the last group, so that the table and the fields are empty.
        location: Location = ("groups", networks.get(self._name, len(groups)))
        self._rows.location = (*location, "links")
        for edit, key in zip(self.ends, ("from", "to"), strict=True):
            edit.location = (*location, key)
        self.picker.offer([(name, name) for name in networks], self._name)


class BlockDiagramEditor(LogicEditor):
    """Adds the tables of groups, common causes and network links to the shared editor."""

    words, laws, kinds, leaf_stem = BLOCKS, COMPONENT_LAWS, KINDS, "x1"
    reuse_ways = (
        ("series", "in series with the selection"),
        ("parallel", "in parallel with it"),
        ("instead", "in its place"),
    )

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        groups = NamedRows(case, BLOCKS, "groups", "group 1", kind="series")
        columns = [
            groups.column("name", weight=14),
            KindColumn(groups.column("kind")),
            KindSpecificColumn(groups.column("members", weight=34), "series", "parallel", "vote", "standby"),
            KindSpecificColumn(groups.column("needed", weight=3), "vote"),
            KindSpecificColumn(groups.column("switch_success", weight=3), "standby"),
        ]
        self.groups = ContentWidthGrid(case, groups, columns, buttons=False)
        self.tables.add_table("Groups", "groups", self.groups)
        causes = GridRows(case.kind, "common_causes", stem="Common cause")
        columns = [causes.column("name", weight=16), causes.column("members", weight=30), causes.column("beta")]
        self.tables.add_table("Common causes", "common_causes", ContentWidthGrid(case, causes, columns, buttons=False))
        self.networks = _NetworkLinksPage(case)
        self.tables.addTab(self.networks, "Network links")

        add = self.commands.add_insertion
        in_series, in_parallel = (
            partial(operations.with_part, way="series"),
            partial(operations.with_part, way="parallel"),
        )
        adding_actions = [
            add("+ Series", "add series", in_series, "Ctrl+Right", "Add a part in series"),
            add("+ Parallel", "add parallel", in_parallel, "Ctrl+Down", "Add a part in parallel"),
        ]
        self._convert = self.offer_conversion("automation", from_block_diagram, "Open as fault tree")
        fields = [
            widget
            for key in ("mission_time", "target", "reliability_level")
            for widget in inline(case, key, _FIELD_WIDTH)
        ]
        self.arrange(row(*fields, None, self._convert), adding_actions)
        self.setMinimumWidth(sum(widget.sizeHint().width() for widget in fields[::2]) + 3 * _FIELD_WIDTH + 40)
        self.canvas.picked.connect(self._show_links_of)
        case.changed.connect(self._update_links_tab)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Hide the conversion button in a narrow window. Its command is still in the Study menu."""
        self._convert.setVisible(self.width() >= self.minimumWidth() + self._convert.sizeHint().width())

    def draw(self, outline: Outline, root: str, faults: Mapping[str, str], folded: Collection[str]) -> Diagram:
        return block_diagram(outline, root, self.case.annotations, faults)

    def drop_at(self, point: Point) -> Drop | None:
        return drop_on_blocks(self.outline, self.canvas.diagram, point)

    def edit_properties(self, key: str = "name", typed: str = "") -> None:
        """Open the properties. For a network, open its links, unless the user has begun to type a name."""
        if self.outline.kind_of(self.canvas.selection) == "network" and not typed:
            self.tables.setCurrentWidget(self.networks)
            self.networks.grid.table.setFocus()
        else:
            super().edit_properties(key, typed)

    def _update_links_tab(self) -> None:
        has_network = "network" in map(self.outline.kind_of, self.outline.branches)
        self.tables.setTabVisible(self.tables.indexOf(self.networks), has_network)

    def _show_links_of(self, name: str) -> None:
        if self.outline.kind_of(name) == "network":
            self.networks.show_network(name)
