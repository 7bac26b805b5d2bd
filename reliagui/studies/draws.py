"""What a kind may add to the draws of its uncertain inputs. Without any of it, each draw is solved as a case.

A fast path solves many draws together. Two rules keep it equal to the ordinary solve:

- It declares the inputs that it models (`Modelled`). A case that sets any other input is solved draw by draw.
- It is built from the result of a draw, and never from the result at the medians. So it cannot inherit what holds
  only there, such as a repair crew that is not needed because a failure rate is 0.

An input is named by its keys in the study file, without row numbers: "machines.derated.repair".
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from reliagui.core import formatting
from reliagui.core.problems import Location
from reliagui.inputs.case import CaseInputs
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Note
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure

_Result = TypeVar("_Result")
VERDICT = "meets_target"


@dataclass(frozen=True)
class Draws:
    """Some draws of each uncertain field, as that field reads them: per hour, in hours, or as a fraction."""

    count: int
    values: Mapping[Location, Floats]

    def at(self, location: Location, certain: float | None) -> Floats:
        return self.values[location] if location in self.values else np.full(self.count, certain or 0.0, float)

    def in_parts(self, most: int) -> Iterator[Draws]:
        """Of at most so many draws each, but at least one."""
        for start in range(0, self.count, size := max(1, most)):
            values = {place: drawn[start : start + size] for place, drawn in self.values.items()}
            yield Draws(min(size, self.count - start), values)


class Judged(NamedTuple):
    """The key figure by which a case is judged."""

    key: str
    higher_is_better: bool = False
    target: float | None = None


class Estimate(NamedTuple):
    """How a figure of a record varies by the chance of what happened to be recorded."""

    variates: Mapping[tuple[str, ...], str]
    """The independent things that it depends on, each with its words. Figures that name the same one move together."""
    at: Callable[..., float | None]
    """The figure, from the record's result and a number between 0 and 1 for each variate."""


def within(table: str, *keys: str) -> frozenset[str]:
    """The names of some inputs of one table."""
    return frozenset(f"{table}.{key}" for key in keys)


def input_name(model: type[Inputs], location: Location) -> str:
    """An entry of a list, or of a table of parameters, has the name of that whole field."""
    keys: list[str] = []
    owner: type[Inputs] | None = model
    for part in location:
        if owner and isinstance(part, str):
            keys.append(part)
            owner = fields_of(owner)[part].inner
    return ".".join(keys)


def inputs_set(model: type[Inputs], raw: AsTyped, prefix: str = "") -> set[str]:
    """The names of the inputs and tables that a case or a row has, apart from its notes and the tools' settings."""
    found, fields = set(), fields_of(model)
    for key in raw.keys() - fields_of(CaseInputs).keys() if issubclass(model, CaseInputs) else raw:
        found.add(name := prefix + key)
        if (inner := fields[key].inner) and raw[key]:
            for row in raw[key] if fields[key].many else [raw[key]]:
                found |= inputs_set(inner, row, f"{name}.")
    return found


@dataclass(frozen=True)
class Modelled:
    """The inputs that a fast path models."""

    uncertain: frozenset[str]
    """These may be uncertain, or have one value."""
    certain: frozenset[str]
    """These may have one value."""
    in_certain_rows: frozenset[str] = frozenset()
    """These may have one value, but only in a row in which nothing is uncertain."""

    @property
    def names(self) -> frozenset[str]:
        return self.uncertain | self.certain | self.in_certain_rows

    def covers(self, study: CaseInputs, places: Collection[Location]) -> bool:
        """Whether it models the whole case, when the fields at these places are uncertain."""
        model = type(study)
        if not {input_name(model, place) for place in places} <= self.uncertain:
            return False
        if not inputs_set(model, study.typed) <= _with_tables(self.names):
            return False
        in_any_row = _with_tables(self.uncertain | self.certain)
        for table, row in {place[:2] for place in places if len(place) > 2 and self.in_certain_rows}:
            inner = fields_of(model)[str(table)].inner
            if inner and not inputs_set(inner, study.typed[str(table)][row], f"{table}.") <= in_any_row:
                return False
        return True


def _with_tables(names: Iterable[str]) -> set[str]:
    return {name.rsplit(".", depth)[0] for name in names for depth in range(name.count(".") + 1)}


class FastPath(Generic[_Result]):
    """Gives some figures for many draws together."""

    modelled: ClassVar[Modelled]

    def __init__(self, example: _Result, places: Collection[Location]) -> None:
        """`example` is the result of one draw, and `places` are those of the uncertain fields.

        In all the draws that `batch` gets, the same inputs are 0 or 100 % as in the example, and all are valid.
        """
        self.example, self.places = example, places
        self.refusal = ""
        """The first reason why a draw of a batch had no result."""

    @cached_property
    def keys(self) -> Collection[str]:
        """The figures that `batch` can give."""
        return ()

    def batch(self, draws: Draws, keys: Collection[str]) -> Mapping[str, Floats]:
        """At least these figures, with one entry for each draw. A curve has a row for each draw."""
        raise NotImplementedError

    def is_constant(self, key: Hashable) -> bool:
        """Whether a key figure or a curve is the same in every draw, so that it is read from the example alone."""
        return False


class SolvedOnce(FastPath[_Result]):
    """For uncertain inputs that act only after the model is solved, such as a price or a target."""

    figures: ClassVar[Collection[str]]
    """The key figures that were considered for `changes`. Any other is solved in each draw."""
    changes: ClassVar[Mapping[str, Collection[str]]]
    """For each of those inputs, the key figures that depend on it."""

    def is_constant(self, key: Hashable) -> bool:
        """The key of a curve is not a str. Such a curve is also checked against its value at the medians."""
        return not isinstance(key, str) or (key in self.figures and key not in self._changed)

    @cached_property
    def _changed(self) -> set[str]:
        model = type(self.example.study)  # type: ignore[attr-defined]
        return {key for place in self.places for key in self.changes[input_name(model, place)]}


def solved_once(changes: Mapping[str, Collection[str]], others: Modelled, *more: str) -> Modelled:
    """The inputs of a `SolvedOnce`. Its one solve is an ordinary one, so all that are known may have one value."""
    return Modelled(frozenset(changes), others.names.union(more).difference(changes))


class Sampler(Generic[_Result]):
    fast_paths: ClassVar[Sequence[type[FastPath[Any]]]] = ()
    """Each figure is taken from the first of these that models the case and gives that figure."""

    def __init__(self, base: _Result) -> None:
        """`base` is the result at the medians."""
        self.base = base

    def solved(self, study: Any) -> _Result:
        """One draw. A kind that makes a plan keeps that of `base`."""
        return type(self.base)(study)  # type: ignore[call-arg]

    def when_missing(self, key: Hashable, drawn: _Result) -> float | None:
        """What a draw counts as when its result has None for this figure. None means that the draw has no value."""
        return None

    @property
    def judged(self) -> Judged | None:
        """None for the leading key figure, the lower the better."""
        return None

    @property
    def verdict_key(self) -> str:
        """The attribute of a result that makes its verdict green or red."""
        return VERDICT

    @property
    def cost_key(self) -> str | None:
        """The key figure that is a yearly cost, where the case is judged by another."""
        return None

    @property
    def further_measures(self) -> Sequence[Measure]:
        """Figures of a draw that are no key figures, which the headline or `findings` needs."""
        return ()

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        """From the draws of the `further_measures`."""
        return []

    def cautions(self) -> list[Note]:
        """What the draws of this case leave out. These notes follow the findings."""
        return []

    def tied_rows(self) -> Mapping[Location, Location]:
        """Rows that must stay equal to another, and so take its draws."""
        return {}

    def common_causes(self) -> Mapping[str, Mapping[Location, str]]:
        """By its name, the rows of each cause's members, with their names. The smallest member sets its size."""
        return {}

    def estimate(self, row: str | None, key: str) -> Estimate | None:
        """For a record, the uncertainty of one of its figures."""
        return None


def in_draws(count: int, total: int) -> str:
    """Such as "7 of 10 draws", with as many more digits as it takes not to round to none or all."""
    if count in (0, total):
        return f"{'all' if count else 'none of the'} {formatting.counted(total, 'draw')}"
    for scale in (10, 100):
        if 0.8 <= count * scale / total <= scale - 0.8 and total >= scale:
            return f"{round(count * scale / total)} of {scale} draws"
    return f"{formatting.whole(count)} of {formatting.counted(total, 'draw')}"
