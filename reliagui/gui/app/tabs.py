from typing import NamedTuple


class Tab(NamedTuple):
    title: str
    kinds: tuple[str, ...]
    manual_page: str


TABS = (
    Tab("Station", ("station",), "station.md"),
    Tab("Teleprotection", ("teleprotection",), "teleprotection.md"),
    Tab("Test interval", ("test_interval", "test_plan"), "test-interval.md"),
    Tab("Automation", ("automation", "field_record"), "automation.md"),
    Tab("Markov model", ("markov",), "markov.md"),
    Tab("Records", ("outage_log", "life_data"), "records.md"),
)
