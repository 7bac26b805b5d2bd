"""The fields that parse a load as it is saved: the keys `load`, `load_step`, `load_clock` and `load_source`.

A *listed* load has a value for each time step. A field's `read` parses the stored value, or raises `Refusal`.
"""

from __future__ import annotations

import contextlib
import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from reliagui.core.cache import Cache, Identity
from reliagui.core.dates import moment_text
from reliagui.core.formatting import whole
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.inputs.fields import ListLimit, Number, Time, Value
from reliagui.inputs.schema import unknown
from reliagui.inputs.typed import AsTyped
from reliagui.solvers.arrays import Floats
from reliagui.studies.station.inputs.load import (
    LONGEST_STEP_S,
    MAX_STEPS,
    SHORTEST_STEP_S,
    Breaks,
    Clock,
    LoadSeries,
    step_text,
)

LOAD_KEYS = ("load", "load_step", "load_clock", "load_source")
LONGEST_SPAN_YR = 6000
_CHUNK_STEPS = 20_000
_LISTED_VALUE = Number("Load", unit="MW", least=-1e15, certain=True)


class ListedLoad(tuple[float, ...]):
    """The MW of each step of a load, as a tuple for comparing and as an `array` for computing."""

    array: Floats


_recently_read: Cache[ListedLoad] = Cache(4)
"""Parsed lists, by the identity of the stored list. Each edit parses the case again, but leaves that object in place.
"""


def already_read(stored: object) -> ListedLoad | None:
    """Return the parsed values of this very list object if they are in the cache, or None. It never parses."""
    return _recently_read.get(Identity(stored))


@dataclass(frozen=True, eq=False)
class LoadField(Number):
    """One number, or a list with one for each step. Listed values may be negative, as a net load is."""

    limit = ListLimit(MAX_STEPS, "steps", "use a longer step or a shorter period")

    def read(self, stored: object) -> float | ListedLoad:  # type: ignore[override]
        if not isinstance(stored, list):
            return super().read(stored)
        if not stored:
            raise Refusal("it has no steps; enter at least one value")
        if (values := already_read(stored)) is None:
            chunks = [_read_chunk(stored, first) for first in range(0, len(stored), _CHUNK_STEPS)]
            # Creating a million Python floats holds the GIL and stalls the window, so existing floats are reused.
            are_floats = set(map(type, stored)) == {float}
            values = ListedLoad(stored if are_floats else chain.from_iterable(chunk.tolist() for chunk in chunks))
            values.array = np.concatenate(chunks)
            values.array.flags.writeable = False
            _recently_read.put(Identity(stored), values)
        return values

    def has_shape(self, stored: object) -> bool:
        return not isinstance(stored, dict)


def _read_chunk(stored: list[object], first: int) -> Floats:
    """Return the values of the chunk that starts at index `first`. Plain numbers are converted all at once."""
    checkpoint()
    chunk = stored[first : first + _CHUNK_STEPS]
    if set(map(type, chunk)) <= {int, float}:
        with contextlib.suppress(OverflowError):
            if (np.abs(array := np.array(chunk, float)) <= _LISTED_VALUE.most).all():
                return array
    values = []
    for position, item in enumerate(chunk, first + 1):
        try:
            values.append(_LISTED_VALUE.read(item))
        except Refusal as refusal:
            raise Refusal(f"in step {whole(position)}, {refusal}") from None
    return np.array(values)


@dataclass(frozen=True, eq=False)
class LoadStep(Time):
    """The time that each value of a listed load stands for."""

    @property
    def takes_range(self) -> bool:
        return False

    def read(self, stored: object) -> float:
        hours = super().read(stored)
        if not SHORTEST_STEP_S <= round(hours * 3600, 3) <= LONGEST_STEP_S:
            raise Refusal(f"{quoted(stored)} is outside the limits of 1 min to 1 d")
        return hours

    def other_reading(self, stored: object) -> str:
        return "for each value"

    def can_vary(self, stored: object) -> bool:
        """The step says what the values mean. It is not an assumption that the tools could vary."""
        return False


@dataclass(frozen=True, eq=False)
class LoadClock(Value):
    """The table that gives a listed load its start, its gaps and its changes of the clocks."""

    def read(self, stored: object) -> Clock:
        if not isinstance(stored, dict):
            raise Refusal(f'{quoted(stored)} must be a table, such as {{ start = "2031-01-01 00:00" }}')
        for key in stored.keys() - {"start", "gaps", "changes"}:
            raise Refusal(Problem(unknown(key, ["start", "gaps", "changes"], "is an unknown key"), (key,)))
        return Clock(
            _start(stored["start"]) if "start" in stored else None,
            _breaks(stored, "gaps", range(1, 10**10), "[after step, steps left out]"),
            _breaks(stored, "changes", range(-1440, 1441), "[after step, minutes forward, up to 1,440 either way]"),
        )

    def has_shape(self, stored: object) -> bool:
        return True


def _start(stored: object) -> datetime.datetime:
    with contextlib.suppress(ValueError):
        start = datetime.datetime.fromisoformat(str(stored)).replace(tzinfo=None)
        if start.year <= 9999 - LONGEST_SPAN_YR:
            return start
    raise Refusal(Problem(f'{quoted(stored)} must be a date and time, such as "2031-01-01 00:00"', ("start",)))


def _breaks(stored: AsTyped, key: str, sizes: range, form: str) -> Breaks:
    """Return the [after step, size] pairs under `key`. `sizes` are the valid sizes, and `form` is for the refusal."""
    pairs = stored.get(key, [])
    for pair in pairs if isinstance(pairs, list) else [pairs]:
        is_pair = isinstance(pair, list) and [type(part) for part in pair] == [int, int]
        if not is_pair or pair[0] < 1 or pair[1] not in sizes:
            raise Refusal(Problem(f"{quoted(pair)} must be two whole numbers in a list of {form}", (key,)))
    return tuple((after, size) for after, size in pairs)


def clock_problems(series: LoadSeries) -> Iterator[Problem]:
    """Yield the ways in which a load's clock does not fit its steps."""
    count = len(series.mw)
    for key, breaks in (("gaps", series.clock.gaps), ("changes", series.clock.changes)):
        if breaks and (last := max(breaks)[0]) >= count:
            cause = f"one comes after step {whole(last)}, but the load ends with step {whole(count)}"
            yield Problem(cause, ("load_clock", key))
    if series.span_h > LONGEST_SPAN_YR * 8760:
        yield Problem(f"the load would span more than {whole(LONGEST_SPAN_YR)} years", ("load_clock", "gaps"))


def clock_as_typed(series: LoadSeries) -> AsTyped:
    """Return the keys of a station that say when this load's values apply."""
    clock = {
        "start": series.clock.start and moment_text(series.clock.start),
        "gaps": [list(pair) for pair in series.clock.gaps],
        "changes": [list(pair) for pair in series.clock.changes],
    }
    typed: AsTyped = {"load_step": step_text(series.step_h)}
    if used := {key: value for key, value in clock.items() if value}:
        typed["load_clock"] = used
    return typed


def with_load(station: AsTyped, load: AsTyped) -> AsTyped:
    """Return the station with all its `LOAD_KEYS` replaced by those in `load`. An empty `load` removes the load."""
    return {key: value for key, value in station.items() if key not in LOAD_KEYS} | load
