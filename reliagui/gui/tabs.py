from typing import NamedTuple


class Tab(NamedTuple):
    title: str
    kinds: tuple[str, ...]
    manual_page: str


TABS = (Tab("Station", ("station",), "station.md"),)
