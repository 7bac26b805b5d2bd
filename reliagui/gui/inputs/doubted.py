"""The doubts about the case in view, found once for all of its fields and tables."""

from weakref import WeakKeyDictionary

from reliagui.core.problems import Location, Problem
from reliagui.gui.document.case import Case
from reliagui.inputs.doubts import doubts_in
from reliagui.inputs.typed import AsTyped

_found: WeakKeyDictionary[Case, tuple[AsTyped, dict[Location, Problem]]] = WeakKeyDictionary()


def doubts_of(case: Case) -> list[Problem]:
    return list(_by_location(case).values())


def doubt_at(case: Case, location: Location) -> str:
    doubt = _by_location(case).get(location)
    return doubt.cause if doubt else ""


def _by_location(case: Case) -> dict[Location, Problem]:
    if case not in _found or _found[case][0] is not case.shown:
        _found[case] = case.shown, {doubt.location: doubt for doubt in doubts_in(case.kind.model, case.shown)}
    return _found[case][1]
