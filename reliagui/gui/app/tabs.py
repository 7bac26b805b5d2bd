from typing import NamedTuple


class Tab(NamedTuple):
    title: str
    kinds: tuple[str, ...]
    manual_page: str
    also_new: tuple[str, ...] = ()
    """Kinds of another tab that its New menu offers too."""


TABS = (
    Tab("Station", ("station",), "station.md"),
    Tab("Teleprotection", ("teleprotection",), "teleprotection.md"),
    Tab("Test interval", ("test_interval", "test_plan"), "test-interval.md"),
    Tab("Automation", ("automation",), "automation.md", also_new=("field_record",)),
    Tab("Markov model", ("markov",), "markov.md"),
    Tab("Records", ("outage_log", "life_data", "field_record"), "records.md"),
)
