"""The editor of a fault tree, in the Automation tab.

`LogicEditor` provides the `canvas` with the diagram, the `commands`, and the `tables` under it, with the table of
events already in place. Its terms also serve block diagrams: here a *part* or *leaf* is an event, and a *branch* is a
gate. An `Outline` is a view of the typed case that finds these by name. A *folded* gate is drawn without its inputs.
"""

from collections.abc import Collection, Mapping
from functools import partial

from reliagui.gui.document.case import Case
from reliagui.gui.editors.logic.drops import Drop, drop_on_tree
from reliagui.gui.editors.logic.editor import LogicEditor
from reliagui.gui.editors.logic.tables import ContentWidthGrid, KindColumn, KindSpecificColumn, NamedRows
from reliagui.gui.inputs.forms.form import inline
from reliagui.gui.inputs.grids.source import GridRows
from reliagui.gui.widgets.basic import column, panel, row
from reliagui.report.diagrams.diagram import Diagram, Point
from reliagui.studies.logic.edits import operations
from reliagui.studies.logic.fault_tree.diagram import fault_tree, gates_to_fold
from reliagui.studies.logic.fault_tree.inputs import KINDS
from reliagui.studies.logic.inputs.law_forms import EVENT_LAWS
from reliagui.studies.logic.inputs.outline import TREE, Outline


class FaultTreeEditor(LogicEditor):
    """Adds the tables of gates and common causes to the shared editor, and folds gates if the tree is too wide."""

    words = TREE
    """The keys of the case's tables of events and of gates."""
    laws = EVENT_LAWS
    """The failure laws that an event can have."""
    kinds = KINDS
    """The label of each kind of gate, by its key."""
    leaf_stem = "E1"
    """The name of the first new event. Later events count on from it."""
    reuse_ways = (("under", "under the selected gate"), ("instead", "in place of the selection"))
    """The places that the Reuse dialog offers, as (key, label)."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        gates = NamedRows(case, TREE, "gates", "G1", kind="or")
        columns = [
            gates.column("name", weight=14),
            gates.column("label", weight=20),
            KindColumn(gates.column("kind")),
            gates.column("members", weight=28),
            KindSpecificColumn(gates.column("needed", weight=3), "vote"),
        ]
        gate_grid = ContentWidthGrid(case, gates, columns, buttons=False)
        functions = row(*inline(case, "functions", width=None), margin=2)
        # The title of the tab warns of a problem in the gates, and `also` of one in the functions.
        self.tables.add_table("Gates", "gates", panel(column(gate_grid, functions, spacing=0)), also="functions")
        causes = GridRows(case.kind, "common_causes", stem="Common cause")
        columns = [
            causes.column("name", weight=16),
            causes.column("members", weight=24),
            causes.column("model"),
            causes.column("factors"),
        ]
        self.tables.add_table("Common causes", "common_causes", ContentWidthGrid(case, causes, columns, buttons=False))

        add = self.commands.add_insertion
        adding_actions = [
            add(
                "+ Event",
                undo_text="add event",
                edit=partial(operations.with_part, way="under"),
                keys="Ctrl+Down",
                help_text="Add an event at the selection",
            ),
            add(
                "+ Gate",
                undo_text="add gate",
                edit=operations.with_gate,
                keys="Ctrl+G",
                help_text="Add a gate under the selected gate",
            ),
        ]
        fields = (widget for key in ("mission_time", "target", "demand_rate") for widget in inline(case, key))
        # `arrange` lays out the whole editor, so it must come last.
        self.arrange(row(*fields, None), adding_actions)

    def draw(self, outline: Outline, root: str, faults: Mapping[str, str], folded: Collection[str]) -> Diagram:
        """Return the tree from the gate `root` down. `faults` has a message for each name with an input problem."""
        return fault_tree(outline, root, self.case.annotations, faults, folded)

    def drop_at(self, point: Point) -> Drop | None:
        """Return where the selection would land if it were dropped at this point of the diagram."""
        return drop_on_tree(self.outline, self.canvas.diagram, point)

    def too_wide(self, outline: Outline, root: str, width: float) -> set[str]:
        """Return the names of the gates to fold, so that the tree fits in this width."""
        return gates_to_fold(outline, root, width)
