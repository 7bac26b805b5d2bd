"""The inputs of an outage log: a period, the generating units, and their events."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache
from itertools import islice
from typing import Annotated, ClassVar

from pydantic import Field

from reliagui.core.dates import day_text
from reliagui.core.formatting import plain
from reliagui.core.problems import Problem, Remedy, quoted
from reliagui.inputs.case import repeated_names
from reliagui.inputs.dates import Moment
from reliagui.inputs.fields import Choice, Described, ListLimit, Share, Text, by_default
from reliagui.inputs.fields.observed import ObservedNumber
from reliagui.inputs.schema import Inputs, unknown
from reliagui.studies.base import Study

MAX_EVENTS = 500_000
MAX_UNITS = 5_000
_MAX_PROBLEMS = 200
EVENT_KINDS = {"forced": "Forced", "failed_start": "Failed start", "planned": "Planned", "reserve": "Reserve"}
_KIND_HELP = "Forced; a failed start; planned work; or reserve, when the unit is shut down because it is not needed."


class GeneratingUnit(Inputs):
    limit = ListLimit(MAX_UNITS, "units", "split the log by plant")

    name: Annotated[str, Text("Unit", "List every unit, also one that had no event.")]
    capacity: Annotated[
        float | None,
        ObservedNumber("Capacity", "Needed for deratings and for a station.", "MW", may_be_zero=False),
    ] = None


class OutageEvent(Inputs):
    limit = ListLimit(MAX_EVENTS, "events", "split the log by period")

    unit: Annotated[str, Text("Unit", "One of the log's units.")]
    kind: Annotated[str, Choice("Kind", _KIND_HELP, options=EVENT_KINDS)]
    start: Annotated[datetime, Moment("Start", "A date, with a time if it is known: 2024-03-31 14:30.")]
    end: Annotated[datetime | None, Moment("End", "Empty for an event that is still open.")] = None
    available: Annotated[
        float | None, ObservedNumber("Available", "For a derating, what the unit could still give.", "MW")
    ] = None
    cause: Annotated[str, Text("Cause", "Hours lost are added up by cause.", may_be_empty=True)] = ""


class OutageLog(Study):
    kind: ClassVar[str] = "outage_log"

    start: Annotated[datetime, Moment("From", "When the log begins. A date alone means 00:00."), Field(alias="from")]
    end: Annotated[
        datetime,
        Moment("To", "A date alone means 00:00, so a whole year ends on 1 January."),
        Field(alias="to"),
    ]
    confidence: Annotated[
        float,
        Share(
            "Confidence", "The level of the two-sided bounds.", "%", may_be_zero=False, may_be_one=False, certain=True
        ),
    ] = by_default("95 %")
    units: Annotated[tuple[GeneratingUnit, ...], Described("Units", noun="unit")]
    events: Annotated[tuple[OutageEvent, ...], Described("Events", noun="event")] = ()

    def problems(self) -> Iterator[Problem]:
        if self.end <= self.start:
            yield Problem(f"{quoted(day_text(self.end))} is not after the log begins, {day_text(self.start)}", ("to",))
        if not self.units and not self.events:
            yield Problem("import a register, or add at least one unit", ("units",))
        yield from repeated_names("units", [unit.name for unit in self.units])
        yield from islice(self._event_problems(), _MAX_PROBLEMS)

    def _event_problems(self) -> Iterator[Problem]:
        capacities = {unit.name: unit.capacity for unit in self.units}

        @cache
        def unknown_unit_text(name: str) -> str:
            return unknown(name, list(capacities), "is not one of the units")

        for index, event in enumerate(self.events):
            if event.unit not in capacities:
                remedy = Remedy("Add it to the units", ("units", len(self.units)), {"name": event.unit})
                yield Problem(unknown_unit_text(event.unit), ("events", index, "unit"), remedy=remedy)
            elif event.available and event.available > (capacity := capacities[event.unit] or 0):
                if capacity:
                    available = quoted(plain(event.available))
                    cause = f"{available} is more than the {plain(capacity)} MW of {quoted(event.unit)}"
                else:
                    cause = f"a derating needs the capacity of {quoted(event.unit)}"
                yield Problem(cause, ("events", index, "available"))
            if event.end and event.end < event.start:
                cause = f"{quoted(day_text(event.end))} is before this event of {quoted(event.unit)} starts"
                yield Problem(f"{cause}, {day_text(event.start)}", ("events", index, "end"))
