"""What can be wrong with a station's overhauls before any is planned."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from reliagui.core.formatting import counted, listed, whole
from reliagui.core.problems import Problem, Remedy, quoted
from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, most_at_once
from reliagui.studies.station.inputs.overhaul_fields import pins_as_typed
from reliagui.studies.station.year import in_ms, year_hours

if TYPE_CHECKING:
    from reliagui.studies.station.inputs.station import Station


def overhaul_problems(study: Station) -> Iterator[Problem]:
    hours = year_hours(study.load_series)
    problems = [problem for row in range(len(study.machines)) for problem in _row_problems(study, row, hours)]
    yield from problems
    if not problems and study.overhauls_at_once:
        pins = [(row, week) for row, own in enumerate(study.machines) if own.overhaul for week in own.overhaul_weeks]
        yield from crowding(study, [(row, week) for row, week in pins if week])


def crowding(study: Station, pins: Sequence[tuple[int, int]]) -> Iterator[Problem]:
    """`pins` are rows and start weeks."""
    machines = [study.machines[row] for row, _ in pins]
    lengths = [in_ms(machine.overhaul or 0) for machine in machines]
    week, out = most_at_once(lengths, [week - 1 for _, week in pins], year_hours(study.load_series) * HOUR_MS)
    if study.overhauls_at_once and (count := int(out.sum())) > study.overhauls_at_once:
        names = dict.fromkeys(quoted(machine.name) for machine, is_out in zip(machines, out, strict=True) if is_out)
        yield Problem(
            f"the pinned weeks of {listed(list(names), 4)} put {count} machines out in week {week + 1}, and the limit "
            f"is {study.overhauls_at_once}",
            ("overhauls_at_once",),
            remedy=Remedy(f"Allow {count} at once", ("overhauls_at_once",), count),
        )


def _row_problems(study: Station, row: int, year_h: int) -> Iterator[Problem]:
    machine, pins = study.machines[row], ("machines", row, "overhaul_weeks")
    if machine.overhaul is None and machine.overhaul_weeks:
        cause = "there is no overhaul to start then; enter how long it takes"
        yield Problem(cause, pins, remedy=Remedy("Remove the weeks", pins))
    if not machine.overhaul:
        return
    length = quoted(study.typed["machines"][row]["overhaul"])
    if machine.overhaul > year_h:
        yield Problem(f"{length} is longer than the year of {whole(year_h)} h", ("machines", row, "overhaul"))
    elif len(machine.overhaul_weeks) > machine.count:
        cause = f"there are {len(machine.overhaul_weeks)} weeks for {counted(machine.count, 'machine')}"
        yield Problem(cause, pins, remedy=Remedy("Remove the extra weeks", pins, pins_as_typed(machine.pins)))
    elif machine.overhaul_window and None in machine.pins and not machine.start_weeks(year_h * HOUR_MS):
        first, last = machine.overhaul_window
        cause = f"an overhaul of {length} does not fit in weeks {first} to {last}"
        yield Problem(cause, ("machines", row, "overhaul_window"))
