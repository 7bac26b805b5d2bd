"""How long each list of a case may be, until the kinds declare that themselves with a `ListLimit`."""

from functools import cache
from typing import NamedTuple

from reliagui.inputs.fields import ListLimit
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.studies.kinds import kind_named

_LIMITS = {
    "station": {
        "machines": ListLimit(2000, "machines", "leave out the smallest, or split the system"),
        "load": ListLimit(2_000_000, "steps", "use a longer step or a shorter period"),
    },
    "test_plan": {"lines": ListLimit(10_000, "lines", "plan each region by itself")},
    "markov": {"states": ListLimit(5000, "states", "merge states that behave alike")},
    "outage_log": {
        "events": ListLimit(500_000, "events", "split the log by period"),
        "units": ListLimit(5000, "units", "split the log by plant"),
    },
    "life_data": {"items": ListLimit(200_000, "rows", "give like items a count")},
}


class RowLimit(NamedTuple):
    kind: str
    key: str
    model: type[Inputs] | None
    most: int
    noun: str
    way_out: str

    def cause(self, count: int | None = None) -> str:
        return ListLimit(self.most, self.noun, self.way_out).cause(count)


@cache
def limits_of(kind: str) -> list[RowLimit]:
    own = _LIMITS.get(kind, {})
    return [RowLimit(kind, key, fields_of(kind_named(kind).model)[key].inner, *limit) for key, limit in own.items()]


def limit_on(model: type[Inputs]) -> RowLimit | None:
    return next((limit for kind in _LIMITS for limit in limits_of(kind) if limit.model is model), None)
