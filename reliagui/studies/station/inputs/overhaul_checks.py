"""The checks of a station's overhauls that need no plan. A pinned week is a start week that the user has given.

A `Machine` is one row of the table, and stands for `count` like machines. Its `overhaul` is a length in hours, or None.
Its `overhaul_weeks` are the pinned weeks as entered, counted from 1, with None where the planner chooses. Its `pins`
are the same, cut or padded to one for each machine: the weeks (5,) for three machines give [5, None, None].
`most_out` is the most machines that may be on overhaul at once, or None for no limit.
"""

from collections.abc import Iterator, Sequence

from reliagui.core.formatting import counted, listed, whole
from reliagui.core.problems import Problem, Remedy, quoted
from reliagui.inputs.typed import AsTyped
from reliagui.solvers.adequacy.overhauls.calendar import HOUR_MS, in_ms, most_at_once
from reliagui.studies.station.inputs.machine import Machine
from reliagui.studies.station.inputs.overhaul_fields import pins_as_typed


def overhaul_problems(
    machines: Sequence[Machine], typed_rows: Sequence[AsTyped], most_out: int | None, year_h: int
) -> Iterator[Problem]:
    """Yield the problems of each row, or else of the pinned weeks together. `most_out` is `overhauls_at_once`."""
    rows = enumerate(zip(machines, typed_rows, strict=True))
    problems = [problem for row, (machine, typed) in rows for problem in _row_problems(row, machine, typed, year_h)]
    yield from problems
    if not problems:
        pins = [(machine, week) for machine in machines if machine.overhaul for week in machine.overhaul_weeks if week]
        yield from crowding_problems(pins, most_out, year_h)


def crowding_problems(pins: Sequence[tuple[Machine, int]], most_out: int | None, year_h: int) -> Iterator[Problem]:
    """Yield a problem if overhauls that start in these weeks, from 1, put more than `most_out` machines out at once."""
    if not most_out:
        return
    lengths = [in_ms(machine.overhaul or 0) for machine, _ in pins]
    week, out = most_at_once(lengths, [week - 1 for _, week in pins], year_h * HOUR_MS)
    if (count := int(out.sum())) > most_out:
        names = dict.fromkeys(quoted(machine.name) for (machine, _), is_out in zip(pins, out, strict=True) if is_out)
        yield Problem(
            f"the pinned weeks of {listed(list(names), 4)} put {count} machines out in week {week + 1}, and the limit "
            f"is {most_out}",
            ("overhauls_at_once",),
            remedy=Remedy(f"Allow {count} at once", ("overhauls_at_once",), count),
        )


def _row_problems(row: int, machine: Machine, typed: AsTyped, year_h: int) -> Iterator[Problem]:
    weeks_location = ("machines", row, "overhaul_weeks")
    if machine.overhaul is None and machine.overhaul_weeks:
        cause = "there is no overhaul to start then; enter how long it takes"
        yield Problem(cause, weeks_location, remedy=Remedy("Remove the weeks", weeks_location))
    if not machine.overhaul:
        return
    length = quoted(typed["overhaul"])
    if machine.overhaul > year_h:
        yield Problem(f"{length} is longer than the year of {whole(year_h)} h", ("machines", row, "overhaul"))
    elif len(machine.overhaul_weeks) > machine.count:
        cause = f"there are {len(machine.overhaul_weeks)} weeks for {counted(machine.count, 'machine')}"
        yield Problem(
            cause, weeks_location, remedy=Remedy("Remove the extra weeks", weeks_location, pins_as_typed(machine.pins))
        )
    elif machine.overhaul_window and None in machine.pins and not machine.start_weeks(year_h * HOUR_MS):
        # The window binds only the machines that are not pinned, and it leaves them no week to start in.
        first, last = machine.overhaul_window
        cause = f"an overhaul of {length} does not fit in weeks {first} to {last}"
        yield Problem(cause, ("machines", row, "overhaul_window"))
