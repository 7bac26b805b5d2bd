from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.base import LogicEditor
from reliagui.gui.editors.logic.tables import ForKinds, KindColumn, NamedRows
from reliagui.gui.inputs.form import FieldEdit, Picker, inline
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.inputs.grid_source import GridColumn, GridRows
from reliagui.gui.widgets.basic import Label, column, panel, row
from reliagui.inputs.fields import Text
from reliagui.inputs.typed import AsTyped
from reliagui.problems import Location
from reliagui.report.diagram import Annotation, Diagram
from reliagui.studies.automation.conversions import from_block_diagram
from reliagui.studies.logic import editing
from reliagui.studies.logic.editing import Edited, Occurrence
from reliagui.studies.logic.law_forms import COMPONENT_LAWS
from reliagui.studies.logic.outline import BLOCKS, Outline
from reliagui.studies.teleprotection.diagram import block_diagram
from reliagui.studies.teleprotection.inputs import KINDS


def _new_part(outline: Outline, spot: Occurrence) -> tuple[Outline, str]:
    like = next((name for name in reversed(outline.upwards([spot.name])) if name in outline.leaves), "")
    return editing.new_leaf(outline, like, "x1")


def _added(kind: str, outline: Outline, spot: Occurrence) -> Edited:
    outline, name = _new_part(outline, spot)
    return editing.beside(outline, spot, name, kind)


def _made(kind: str, outline: Outline, spot: Occurrence) -> Edited:
    """A group changes its kind; a part becomes such a group, with copies of itself."""
    if spot.name in outline.branches:
        return editing.with_kind(outline, spot.name, kind), spot
    if spot.name not in outline.leaves:
        return outline.raw, spot
    copies = []
    for _ in range({"vote": 2, "network": 0}.get(kind, 1)):
        outline, name = editing.copied(outline, spot.name)
        copies.append(name)
    raw, group = editing.wrapped_in(outline, spot, {"name": f"{kind} 1", "kind": "series"}, copies)
    return editing.with_kind(Outline(raw, BLOCKS), group.name, kind), group


class _EndColumn(GridColumn):
    def __init__(self, side: int) -> None:
        super().__init__(
            Text(("Node", "To node")[side], "A substation or junction. Links work both ways."), ("ends", side)
        )
        self._side = side

    def written(self, row: AsTyped, text: str, first: AsTyped) -> AsTyped:
        ends = [*row.get("ends", []), "", ""][:2]
        ends[self._side] = text.strip()
        return {**row, "ends": ends}


class _LinkRows(GridRows):
    def key_of(self, row: AsTyped, index: int) -> str:
        return str(row.get("member", ""))

    def put(self, raw: AsTyped, rows: list[AsTyped]) -> AsTyped:
        """A name that is new becomes a component, so that a network can be typed in one go."""
        before = Outline(raw, BLOCKS)
        raw = super().put(raw, rows)
        for name in dict.fromkeys(
            link["member"] for link in rows if link.get("member") and not before.row(link["member"])
        ):
            raw = editing.with_row(raw, "components", {"name": name})
        return raw

    def new_row(self, raw: AsTyped, rows: Sequence[AsTyped]) -> AsTyped:
        return {"ends": ["", ""]}


class _Networks(QStackedWidget):
    """The links of one network group."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self._case, self._name = case, ""
        self._rows = _LinkRows(case.kind, "groups", 0, "links")
        member = self._rows.column("member")
        member.suggestions = lambda: Outline(case.raw, BLOCKS).names
        self.picker = Picker("Network")
        self.picker.picked.connect(self.look_at)
        # These come first, so that the table and fields already point at the right group when they refresh.
        case.changed.connect(self._point)
        self.ends = [FieldEdit(case, ("groups", 0, key)) for key in ("from", "to")]
        self.grid = Grid(case, self._rows, [_EndColumn(0), _EndColumn(1), member], buttons=False)
        self.addWidget(
            Label("Select a block or group and choose Make ▸ Network, then list its links here.", "muted", True)
        )
        settings = row(Label("Network"), self.picker, Label("joins"), self.ends[0], Label("to"), self.ends[1], margin=2)
        self.addWidget(panel(column(settings, self.grid, spacing=2)))

    def look_at(self, name: str) -> None:
        self._name = name
        self._point()
        self.grid.model.refresh()
        for edit in self.ends:
            edit.refresh()

    def _point(self) -> None:
        groups = self._case.get(("groups",), [])
        networks = {
            group.get("name", ""): index for index, group in enumerate(groups) if group.get("kind") == "network"
        }
        self._name = self._name if self._name in networks else next(iter(networks), "")
        location: Location = ("groups", networks.get(self._name, len(groups)))
        self._rows.location = (*location, "links")
        for edit, key in zip(self.ends, ("from", "to"), strict=True):
            edit.location = (*location, key)
        self.picker.offer([(name, name) for name in networks], self._name)
        self.setCurrentIndex(int(bool(networks)))


class Editor(LogicEditor):
    words, laws, leaf_stem = BLOCKS, COMPONENT_LAWS, "x1"
    reuse_ways = (
        ("series", "in series with the selection"),
        ("parallel", "in parallel with it"),
        ("instead", "in its place"),
    )
    advice = "Click a block or frame, then a button. Ctrl+click for several."

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        groups = NamedRows(case, BLOCKS, "groups", "group 1", kind="series")
        columns = [
            groups.column("name", weight=14),
            KindColumn(groups.column("kind")),
            ForKinds(groups.column("members", weight=34), "series", "parallel", "vote", "standby"),
            ForKinds(groups.column("needed", weight=3), "vote"),
            ForKinds(groups.column("switch_success", weight=3), "standby"),
        ]
        self.groups = Grid(case, groups, columns, buttons=False)
        self.add_table("Groups", "groups", self.groups)
        self.networks = _Networks(case)
        self.tables.addTab(self.networks, "Network links")
        causes = GridRows(case.kind, "common_causes", stem="Common cause")
        columns = [causes.column("name", weight=16), causes.column("members", weight=30), causes.column("beta")]
        self.add_table("Common causes", "common_causes", Grid(case, causes, columns, buttons=False))

        adding = [
            self.edit_command(
                "+ Series", partial(_added, "series"), "Ctrl+Right", "Add a part in series with the selection"
            ),
            self.edit_command(
                "+ Parallel", partial(_added, "parallel"), "Ctrl+Down", "Add a part in parallel with the selection"
            ),
        ]
        kinds = [self.command(title, partial(self._make, kind)) for kind, title in KINDS.items()]
        convert = self.offer_conversion("automation", from_block_diagram, "Open as fault tree")
        self.arrange(
            row(*inline(case, "mission_time"), *inline(case, "reliability_level"), None, convert), adding, kinds
        )
        self.canvas.picked.connect(self._show_table_of)

    def draw(
        self, outline: Outline, root: str, annotations: Mapping[str, Annotation], faults: Mapping[str, str]
    ) -> Diagram:
        return block_diagram(outline, root, annotations, faults)

    def placed(self, outline: Outline, spot: Occurrence, name: str, way: str) -> Edited:
        return editing.beside(outline, spot, name, way)

    def duplicated(self, outline: Outline, spot: Occurrence) -> Edited:
        """As one more member of a redundant group, and otherwise in parallel."""
        if not outline.row(spot.name):
            return outline.raw, spot
        outline, name = editing.copied(outline, spot.name)
        if spot.place and outline.row(spot.place[0]).get("kind") in ("parallel", "vote", "standby"):
            return editing.appended(outline, spot.place[0], name, spot.place[1])
        raw, group = editing.wrapped_in(outline, spot, {"name": "parallel 1", "kind": "parallel"}, [name])
        return raw, Occurrence(name, (group.name, 1))

    def _make(self, kind: str) -> None:
        self.apply(f"make {KINDS[kind].lower()}", partial(_made, kind))

    def _show_table_of(self, name: str) -> None:
        kind = self.outline.row(name).get("kind")
        if kind == "network":
            self.networks.look_at(name)
        tables: dict[object, QWidget] = {"network": self.networks, "vote": self.groups, "standby": self.groups}
        if name in self.outline.leaves or kind in tables:
            self.tables.setCurrentWidget(tables.get(kind, self.parts))
