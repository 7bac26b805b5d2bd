from collections.abc import Mapping
from functools import partial
from typing import ClassVar

from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.base import LogicEditor
from reliagui.gui.editors.logic.tables import ForKinds, KindColumn, NamedRows
from reliagui.gui.inputs.form import inline
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.inputs.grid_source import GridRows
from reliagui.gui.widgets.basic import row
from reliagui.inputs.typed import AsTyped
from reliagui.report.diagram import Annotation, Diagram
from reliagui.studies.automation.diagram import fault_tree
from reliagui.studies.automation.inputs import KINDS
from reliagui.studies.logic import editing
from reliagui.studies.logic.editing import Edited, Occurrence
from reliagui.studies.logic.law_forms import EVENT_LAWS
from reliagui.studies.logic.outline import TREE, Outline


def _under(outline: Outline, spot: Occurrence, name: str) -> Edited:
    """Under the selected gate, or next to the selected event."""
    if spot.name in outline.branches:
        return editing.appended(outline, spot.name, name)
    if spot.place:
        return editing.appended(outline, spot.place[0], name, spot.place[1])
    top = editing.fresh_name("Top", outline.names)
    gate = {"name": top, "kind": "or", "members": [*([spot.name] if spot.name in outline.leaves else []), name]}
    return {**editing.with_row(outline.raw, "gates", gate), "top": top}, Occurrence(name)


def _with_event(outline: Outline, spot: Occurrence) -> Edited:
    outline, name = editing.new_leaf(outline, spot.name, "E1")
    return _under(outline, spot, name)


def _with_gate(outline: Outline, spot: Occurrence) -> Edited:
    """Of the other kind than its parent, since like under like adds nothing."""
    parent = outline.row(spot.name if spot.name in outline.branches or not spot.place else spot.place[0])
    gate: AsTyped = {
        "name": editing.fresh_name("G1", outline.names),
        "kind": "and" if parent.get("kind") == "or" else "or",
        "members": [],
    }
    return _under(Outline(editing.with_row(outline.raw, "gates", gate), TREE), spot, str(gate["name"]))


def _made(kind: str, outline: Outline, spot: Occurrence) -> Edited:
    """A gate changes its kind; an event gets such a gate above it."""
    if spot.name in outline.branches:
        return editing.with_kind(outline, spot.name, kind), spot
    if spot.name not in outline.leaves:
        return outline.raw, spot
    raw, gate = editing.wrapped_in(outline, spot, {"name": "G1", "kind": "or"}, [])
    return editing.with_kind(Outline(raw, TREE), gate.name, kind), gate


class Editor(LogicEditor):
    words, laws, leaf_stem = TREE, EVENT_LAWS, "E1"
    reuse_ways = (("under", "under the selected gate"), ("instead", "in place of the selection"))
    advice = "Click a gate or event, then a button. Type to rename it."
    split: ClassVar[list[int]] = [70, 30]
    table_may_stand_beside = True

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        gates = NamedRows(case, TREE, "gates", "G1", kind="or")
        columns = [
            gates.column("name", weight=14),
            gates.column("label", weight=20),
            KindColumn(gates.column("kind")),
            gates.column("members", weight=28),
            ForKinds(gates.column("needed", weight=3), "vote"),
        ]
        self.gates = Grid(case, gates, columns, buttons=False)
        self.add_table("Gates", "gates", self.gates)
        causes = GridRows(case.kind, "common_causes", stem="Common cause")
        columns = [
            causes.column("name", weight=16),
            causes.column("members", weight=24),
            causes.column("model"),
            causes.column("factors"),
        ]
        self.add_table("Common causes", "common_causes", Grid(case, causes, columns, buttons=False))

        adding = [
            self.edit_command("+ Event", _with_event, "Ctrl+Down", "Add an event under the selected gate"),
            self.edit_command("+ Gate", _with_gate, "Ctrl+G", "Add a gate under the selected gate"),
        ]
        kinds = [self.edit_command(title, partial(_made, kind)) for kind, title in KINDS.items()]
        fields = [*inline(case, "mission_time", 70), *inline(case, "demand_rate", 70), *inline(case, "functions", None)]
        self.arrange(row(*fields), adding, kinds)
        self.canvas.picked.connect(self._show_table_of)

    def draw(
        self, outline: Outline, root: str, annotations: Mapping[str, Annotation], faults: Mapping[str, str]
    ) -> Diagram:
        return fault_tree(outline, root, annotations, faults)

    def placed(self, outline: Outline, spot: Occurrence, name: str, way: str) -> Edited:
        return _under(outline, spot, name)

    def duplicated(self, outline: Outline, spot: Occurrence) -> Edited:
        if not outline.row(spot.name):
            return outline.raw, spot
        outline, name = editing.copied(outline, spot.name)
        if spot.place:
            return editing.appended(outline, spot.place[0], name, spot.place[1])
        return editing.wrapped_in(outline, spot, {"name": "G1", "kind": "and"}, [name])

    def _show_table_of(self, name: str) -> None:
        if name in self.outline.leaves or self.outline.row(name).get("kind") == "vote":
            self.tables.setCurrentWidget(self.parts if name in self.outline.leaves else self.gates)
