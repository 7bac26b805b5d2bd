"""The editor of a Markov model: the state diagram above tables of the states, the transitions and the parameters.

`raw` is the whole case as it was typed, and a `row` is the dict of one row of a table. The classes of rows and columns
override methods of `GridRows` and `GridColumn`, which the `Grid` calls. They return changed copies.
A *key* of a row names its shape in the diagram: a state's name, a `transition_key`, or "" if there is no shape.
"""

from collections.abc import Collection, Sequence
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QTabWidget

from reliagui.core.formatting import number
from reliagui.core.problems import Location, quoted
from reliagui.core.quantities import TIME_UNITS, are_bare_numbers
from reliagui.gui.document.case import Case
from reliagui.gui.editors.markov_canvas import StateCanvas
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.forms.form import Picker, inline, mark_invalid
from reliagui.gui.inputs.grids.grid import Grid
from reliagui.gui.inputs.grids.source import GridColumn, GridRows, ValueColumn
from reliagui.gui.results.diagram_view import view_buttons
from reliagui.gui.widgets.basic import Label, Splitter, button, column, menu_text, panel, row
from reliagui.inputs.fields import Text
from reliagui.inputs.typed import AsTyped
from reliagui.studies.markov import editing
from reliagui.studies.markov.diagram import transition_key
from reliagui.studies.markov.inputs import PARAMETERS, RATE, rate_in, times_as_rates

_TITLES = {"states": "States", "transitions": "Transitions", "parameters": "Parameters"}
"""The title of each table, by its key in the study file."""
_STATE_NAME_COLUMN, _TRANSITION_RATE_COLUMN = 0, 2


class _StateRows(GridRows):
    """The states. The transitions follow when one is renamed or removed."""

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        return editing.following_states(raw, names)

    def removed(self, raw: AsTyped, names: set[str]) -> AsTyped:
        return editing.without_states(raw, names)


class _TransitionRows(GridRows):
    """The transitions. Selecting a row selects its arrow in the diagram."""

    def key_of(self, row: AsTyped, index: int) -> str:
        return transition_key(index)


class _ParameterRows(GridRows):
    """The parameters as rows. The file holds them as one mapping, in which a name cannot be empty or repeat."""

    def get(self, raw: AsTyped) -> list[AsTyped]:
        """Return the mapping as rows: {"mu": "2 /d"} gives [{"name": "mu", "value": "2 /d"}]. `put` is the inverse."""
        return [
            {"name": name, **({} if value == "" else {"value": value})}
            for name, value in raw.get("parameters", {}).items()
        ]

    def put(self, raw: AsTyped, rows: list[AsTyped]) -> AsTyped:
        table: AsTyped = {}
        # A name that is in use gets underscores until it is free. A row that was not edited keeps its name.
        unchanged = {item["name"]: item for item in self.get(raw) if item in rows}
        for item in rows:
            name = item.get("name", "p")
            while name in table or unchanged.get(name, item) != item:
                name += "_"
            table[name.replace(" ", "_")] = item.get("value", "")
        return {**raw, "parameters": table}

    def new_row(self, raw: AsTyped, rows: Sequence[AsTyped]) -> AsTyped:
        taken = {item.get("name") for item in rows}
        return {"name": next(name for number in count(1) if (name := f"p{number}") not in taken)}

    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        return editing.following_parameters(super().renamed(raw, names), names)

    def reserved_names(self, raw: AsTyped) -> Collection[str]:
        return editing.units_in_rates(raw)

    def free_name(self, wanted: str, taken: Collection[str]) -> tuple[str, str]:
        """Return the nearest name that a parameter can have, and the reason to give if that is not `wanted`."""
        reason = "is already in use" if wanted in taken else "cannot stand in a formula"
        return editing.parameter_name(wanted, taken), reason

    def key_of(self, row: AsTyped, index: int) -> str:
        return ""

    def locate(self, raw: AsTyped, location: Location) -> tuple[int, Location] | None:
        """Return the row number and the column's keys for a problem at ("parameters", name), and else None.

        The problem is shown at the name if that is no identifier, and otherwise at the value.
        """
        names = list(raw.get("parameters", {}))
        if location[:1] == self.location and location[1:] and location[1] in names:
            return names.index(location[1]), ("value" if str(location[1]).isidentifier() else "name",)
        return None


class _RateColumn(GridColumn):
    """The column of rates. The hint for a cell with a formula shows the value of that formula."""

    def __init__(self, case: Case) -> None:
        super().__init__(RATE, ("rate",), weight=14)
        self._case = case

    def written(self, row: AsTyped, text: str) -> AsTyped:
        """Return the row with the typed rate.

        If a parameter is named like the heading's unit, "2 /d" would be arithmetic. The unit is then spelt out.
        """
        word, parameters = self.unit.removeprefix("/"), self._case.raw.get("parameters", {})
        if word in parameters and are_bare_numbers(text):
            spellings = (other for other, unit in TIME_UNITS.items() if unit == word and other not in parameters)
            text = f"{text} {self.unit.replace(word, next(spellings, word))}"
        return super().written(row, text)

    def reading(self, row: AsTyped) -> str:
        """Return the hint for the cell: the rate in another form, or else the value of its formula, or ""."""
        rate = rate_in(self._case.shown, row.get("rate"))
        return super().reading(row) or ("" if rate is None else f"= {number(rate)} /h")


class MarkovEditor(BaseEditor):
    width_share = 47

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.canvas = StateCanvas(case)
        self.canvas.rate_wanted.connect(self._edit_rate)
        self.canvas.name_wanted.connect(self._edit_name)
        self._note = Label(tone="muted", wrap=True, scale=0.92)

        states, transitions = _StateRows(case.kind, "states", stem="State"), _TransitionRows(case.kind, "transitions")
        ends = [transitions.column("from"), transitions.column("to")]
        for end in ends:
            end.suggestions = self._state_names
        values = [
            GridColumn(Text("Parameter", "Letters, digits and _."), ("name",)),
            ValueColumn(PARAMETERS, ("value",), title="Value"),
        ]
        self.grids = {
            "states": Grid(case, states, [states.column("name", weight=30), states.column("failed")], buttons=False),
            "transitions": Grid(case, transitions, [*ends, _RateColumn(case)], buttons=False),
            "parameters": Grid(case, _ParameterRows(case.kind, "parameters"), values, buttons=False),
        }
        self.tables = QTabWidget()
        self.tables.setDocumentMode(True)
        for key, grid in self.grids.items():
            self.tables.addTab(grid, _TITLES[key])

        self.initial = Picker("Initial state", "The state at time 0.")
        self.initial.setObjectName("initial")
        self.initial.picked.connect(lambda name: case.set(("initial",), name, "initial state"))
        settings = row(Label("Initial state"), self.initial, *inline(case, "mission_time", 90))
        settings.setStretch(1, 1)
        tools = row(*map(button, self.canvas.tools), None, *view_buttons(self.canvas), spacing=2)
        drawing = column(tools, self.canvas, self._note, spacing=2)
        drawing.setStretch(1, 1)
        splitter = Splitter("markov-editor", Qt.Orientation.Vertical, [panel(drawing), self.tables], [58, 42])
        self._time_warning, self._invert = Label(tone="warning", wrap=True), QPushButton()
        self._invert.clicked.connect(self._invert_time)
        offer = row(self._time_warning, self._invert)
        offer.setStretch(0, 1)
        self._time_offer = panel(offer)
        self._inverses: dict[str, str] = {}
        """For each rate formula that gives a time by mistake, the formula of its inverse."""
        layout = column(settings, splitter, self._time_offer)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        case.changed.connect(self._refresh)
        case.checked.connect(self._refresh)
        self.canvas.picked.connect(self._show_table_of)

    def _state_names(self) -> list[str]:
        return [state["name"] for state in self.case.get(("states",), []) if state.get("name")]

    def _refresh(self) -> None:
        self.initial.offer([(name, name) for name in self._state_names()], self.case.get(("initial",)))
        mark_invalid(self.initial, self.case.problem_at(("initial",)) is not None)
        gestures = (
            "Double-click to add a state. Drag a state onto another to add a transition, or elsewhere to move it."
        )
        self._note.say(self.canvas.diagram.note or gestures)
        for index, key in enumerate(self.grids):
            self.tables.setTabText(index, f"{_TITLES[key]} ⚠" if self.case.problem_at((key,)) else _TITLES[key])

        self._inverses = times_as_rates(self.case.raw)
        self._time_offer.setVisible(bool(self._inverses))
        if self._inverses:
            time, inverse = next(iter(self._inverses.items()))
            self._time_warning.say(f"{quoted(time)} is a time, but stands where a rate belongs.")
            self._invert.setText(menu_text(f"Use {inverse}" if len(inverse) < 30 else "Use its inverse"))

    def _invert_time(self) -> None:
        """Replace a formula that gives a time by its inverse, in every transition that has it."""
        time, inverse = next(iter(self._inverses.items()))
        rows = [
            {**item, "rate": inverse} if item.get("rate") == time else item for item in self.case.raw["transitions"]
        ]
        # The button is about to be hidden. Qt would then move the focus to the notes, where typing would land.
        self.tables.setFocus()
        self.case.set(("transitions",), rows, "invert a time")

    def _show_table_of(self, key: str) -> None:
        if key:
            self.tables.setCurrentWidget(self.grids["states" if key in self._state_names() else "transitions"])

    def _edit_rate(self, transition: int, typed: str) -> None:
        """Start to edit the rate of the transition in this row, at the request of the diagram."""
        self.tables.setCurrentWidget(self.grids["transitions"])
        self.grids["transitions"].begin_editing(transition, _TRANSITION_RATE_COLUMN, typed, self.canvas)

    def _edit_name(self, state: int, typed: str) -> None:
        self.tables.setCurrentWidget(self.grids["states"])
        self.grids["states"].begin_editing(state, _STATE_NAME_COLUMN, typed, self.canvas)
