"""The tabs of the window, and the editor of each kind of study."""

from importlib import import_module
from typing import NamedTuple

from reliagui.gui.inputs.editor import BaseEditor


class Tab(NamedTuple):
    """The description of a tab. `kinds` has the keys of the kinds of study whose cases it shows."""

    title: str
    kinds: tuple[str, ...]
    manual_page: str
    also_new: tuple[str, ...] = ()
    """Kinds of another tab that its New menu offers too."""
    main_kind: str = ""
    """The kind that a tab with several kinds is named after. Its cases are listed without the name of their kind."""
    has_named_values: bool = False


TABS = (
    Tab("Station", ("station",), "station.md"),
    Tab("Teleprotection", ("teleprotection",), "teleprotection.md"),
    Tab("Test interval", ("test_interval", "test_plan"), "test-interval.md", main_kind="test_interval"),
    Tab("Automation", ("automation",), "automation.md", also_new=("field_record",)),
    Tab("Markov model", ("markov",), "markov.md"),
    Tab("Records", ("outage_log", "life_data", "field_record"), "records.md", has_named_values=True),
)

_EDITORS = {
    "station": ("station", "StationEditor"),
    "teleprotection": ("block_diagram", "BlockDiagramEditor"),
    "test_interval": ("test_interval", "IntervalEditor"),
    "test_plan": ("test_plan", "PlanEditor"),
    "automation": ("fault_tree", "FaultTreeEditor"),
    "field_record": ("field_record", "FieldRecordEditor"),
    "markov": ("markov", "MarkovEditor"),
    "outage_log": ("outage_log", "OutageLogEditor"),
    "life_data": ("life_data", "LifeDataEditor"),
}
"""For each kind of study, the module in `gui/editors` and the name of its editor."""


def editor_class(kind_key: str) -> type[BaseEditor]:
    """Return the editor of a kind of study. It is imported at first use, to keep the launch quick."""
    module_name, class_name = _EDITORS[kind_key]
    module = import_module(f"reliagui.gui.editors.{module_name}")
    editor: type[BaseEditor] = getattr(module, class_name)
    return editor
