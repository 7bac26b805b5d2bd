from reliagui.gui.document.case import Case
from reliagui.gui.inputs.editor import BaseEditor
from reliagui.gui.inputs.form import Form
from reliagui.gui.inputs.grid import Grid
from reliagui.gui.inputs.grid_source import GridRows
from reliagui.gui.widgets.basic import Label, column
from reliagui.inputs.typed import AsTyped

_EVENT_COLUMNS = {"unit": 12, "kind": 10, "start": 16, "end": 16, "available": 6, "cause": 14}


def _units_in(raw: AsTyped) -> list[str]:
    return [unit["name"] for unit in raw.get("units", []) if unit.get("name")]


class _Units(GridRows):
    def renamed(self, raw: AsTyped, names: dict[str, str]) -> AsTyped:
        if names and "events" in raw:
            events = [e | {"unit": names[e["unit"]]} if e.get("unit") in names else e for e in raw["events"]]
            raw = {**raw, "events": events}
        return super().renamed(raw, names)

    def removed(self, raw: AsTyped, names: set[str]) -> AsTyped:
        """A unit takes its events with it."""
        return {**raw, "events": [event for event in raw.get("events", []) if event.get("unit") not in names]}


class Editor(BaseEditor):
    width_share = 46

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        form = Form(case)
        for key in ("from", "to", "confidence"):
            form.add(key)
        units = _Units(case.kind, "units", stem="Unit")
        self.units = Grid(case, units, [units.column("name"), units.column("capacity")], Label("Units", bold=True))
        events = GridRows(case.kind, "events")
        columns = {key: events.column(key, weight=weight) for key, weight in _EVENT_COLUMNS.items()}
        columns["unit"].suggestions = lambda: _units_in(case.raw)
        self.events = Grid(case, events, list(columns.values()), Label("Events", bold=True))
        layout = column(form, self.units, self.events, spacing=4)
        layout.setStretch(2, 1)
        self.set_scrolling_layout(layout)
