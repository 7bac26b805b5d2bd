"""How long each list of a case may be, so that a file with a longer one is refused before it is read."""

from typing import NamedTuple

from reliagui.core.formatting import whole
from reliagui.inputs.schema import Inputs
from reliagui.studies.markov import inputs as markov
from reliagui.studies.protection.test_plan import inputs as test_plan
from reliagui.studies.records.life_data import inputs as life_data
from reliagui.studies.records.outage_log import inputs as outage_log
from reliagui.studies.station.inputs import station
from reliagui.studies.station.inputs.load import MOST_STEPS


class RowLimit(NamedTuple):
    kind: str
    key: str
    model: type[Inputs] | None
    """Of one row. None for a list of numbers."""
    most: int
    noun: str
    way_out: str

    def cause(self, count: int | None = None) -> str:
        """Return the reason for a refusal. Without a `count`, the rest of the list has not been read."""
        if count is None:
            return f"it has more than the limit of {whole(self.most)} {self.noun}; {self.way_out}"
        return f"there are {whole(count)}, and the limit is {whole(self.most)} {self.noun}; {self.way_out}"


ROW_LIMITS = (
    RowLimit(
        "station",
        "machines",
        station.Machine,
        station.MOST_MACHINES,
        "machines",
        "leave out the smallest, or split the system",
    ),
    RowLimit("station", "load", None, MOST_STEPS, "steps", "use a longer step or a shorter period"),
    RowLimit("test_plan", "lines", test_plan.Line, test_plan.MOST_LINES, "lines", "plan each region by itself"),
    RowLimit("markov", "states", markov.State, markov.MOST_STATES, "states", "merge states that behave alike"),
    RowLimit(
        "outage_log", "events", outage_log.OutageEvent, outage_log.MOST_EVENTS, "events", "split the log by period"
    ),
    RowLimit(
        "outage_log", "units", outage_log.GeneratingUnit, outage_log.MOST_UNITS, "units", "split the log by plant"
    ),
    RowLimit("life_data", "items", life_data.Item, life_data.MOST_ROWS, "rows", "give like items a count"),
)


def limit_on(model: type[Inputs]) -> RowLimit | None:
    return next((limit for limit in ROW_LIMITS if limit.model is model), None)
