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

_EDITOR_MODULES = {
    "station": "reliagui.gui.editors.station",
    "teleprotection": "reliagui.gui.editors.block_diagram",
    "test_interval": "reliagui.gui.editors.test_interval",
    "test_plan": "reliagui.gui.editors.test_plan",
    "automation": "reliagui.gui.editors.fault_tree",
    "field_record": "reliagui.gui.editors.field_record",
    "markov": "reliagui.gui.editors.markov",
    "outage_log": "reliagui.gui.editors.outage_log",
    "life_data": "reliagui.gui.editors.life_data",
}


def editor_class(kind_key: str) -> type[BaseEditor]:
    """Return the editor of a kind of study. It is imported at first use, to keep the launch quick."""
    editor: type[BaseEditor] = import_module(_EDITOR_MODULES[kind_key]).Editor
    return editor
