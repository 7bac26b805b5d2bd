"""What a kind may add to the draws of its uncertain inputs. Without any of it, each draw is solved as a case.

A fast path solves many draws together. Two rules keep it equal to the ordinary solve:

- It declares the inputs that it models (`ModelledInputs`). A case that sets any other input is solved draw by draw.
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
"""The JSON key that says whether a case meets its target."""


@dataclass(frozen=True)
class Draws:
    """A batch of draws: `count` values of each uncertain field, per hour, in hours, or as a fraction."""

    count: int
    values: Mapping[Location, Floats]

    def at(self, location: Location, certain: float | None) -> Floats:
        """Return a field's value in each draw, shape (count,). A certain field has `certain`, or else 0."""
        return self.values[location] if location in self.values else np.full(self.count, certain or 0.0, float)

    def in_parts(self, most: int) -> Iterator[Draws]:
        """Yield the same draws in batches of at most `most`, and of at least one."""
        size = max(1, most)
        for start in range(0, self.count, size):
            values = {place: drawn[start : start + size] for place, drawn in self.values.items()}
            yield Draws(min(size, self.count - start), values)


class Criterion(NamedTuple):
    """The key figure by which a case is judged, with its direction and its target."""

    key: str
    higher_is_better: bool = False
    target: float | None = None


class SamplingDistribution(NamedTuple):
    """The sampling distribution of a figure that is estimated from a record."""

    variates: Mapping[tuple[str, ...], str]
    """The independent random numbers behind it, with their labels. Figures that share one move together."""
    at: Callable[..., float | None]
    """Returns the figure, given the record's result and a number between 0 and 1 for each variate."""


def within(table: str, *keys: str) -> frozenset[str]:
    """Return the dotted names of some inputs of one table: `within("machines", "repair")` is {"machines.repair"}."""
    return frozenset(f"{table}.{key}" for key in keys)


def input_name(model: type[Inputs], location: Location) -> str:
    """Return the name of the input at a location. An entry of a list or of the parameters has its field's name."""
    keys: list[str] = []
    owner: type[Inputs] | None = model
    for part in location:
        if owner and isinstance(part, str):
            keys.append(part)
            owner = fields_of(owner)[part].inner
    return ".".join(keys)


def inputs_set(model: type[Inputs], raw: AsTyped, prefix: str = "") -> set[str]:
    """Return the names of the inputs and tables that a case or a row sets, but not its notes or tool settings."""
    found, fields = set(), fields_of(model)
    ignored = fields_of(CaseInputs).keys() if issubclass(model, CaseInputs) else ()
    for key in raw.keys() - ignored:
        name = prefix + key
        found.add(name)
        if (inner := fields[key].inner) and raw[key]:
            for row in raw[key] if fields[key].many else [raw[key]]:
                found |= inputs_set(inner, row, f"{name}.")
    return found


@dataclass(frozen=True)
class ModelledInputs:
    """The inputs that a fast path models."""

    uncertain: frozenset[str]
    """The inputs that may be uncertain or certain."""
    certain: frozenset[str]
    """The inputs that may be set, but must be certain."""
    in_certain_rows: frozenset[str] = frozenset()
    """The inputs that must be certain, and may be set only in a row in which nothing is uncertain."""

    @property
    def names(self) -> frozenset[str]:
        return self.uncertain | self.certain | self.in_certain_rows

    def covers(self, study: CaseInputs, places: Collection[Location]) -> bool:
        """Return whether the fast path models the whole case, when the fields at these places are uncertain."""
        model = type(study)
        if not {input_name(model, place) for place in places} <= self.uncertain:
            return False
        if not inputs_set(model, study.typed) <= _with_tables(self.names):
            return False
        in_any_row = _with_tables(self.uncertain | self.certain)
        uncertain_rows = {place[:2] for place in places if len(place) > 2} if self.in_certain_rows else set()
        for table, row in uncertain_rows:
            inner = fields_of(model)[str(table)].inner
            if inner and not inputs_set(inner, study.typed[str(table)][row], f"{table}.") <= in_any_row:
                return False
        return True


def _with_tables(names: Iterable[str]) -> set[str]:
    """Return these names together with those of the tables that hold them."""
    return {name.rsplit(".", depth)[0] for name in names for depth in range(name.count(".") + 1)}


class FastPath(Generic[_Result]):
    """A way to compute some figures for a whole batch of draws with array operations."""

    modelled: ClassVar[ModelledInputs]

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
        """Return at least these figures, each of shape (draws,). A curve has the shape (draws, points)."""
        raise NotImplementedError

    def is_constant(self, key: Hashable) -> bool:
        """Return whether a key figure or a curve is the same in every draw. It is then read from the example."""
        return False


class SolvedOnce(FastPath[_Result]):
    """A fast path for uncertain inputs that act only after the model is solved, such as a price or a target."""

    figures: ClassVar[Collection[str]]
    """The key figures that `changes` accounts for. Any other figure is solved in each draw."""
    changes: ClassVar[Mapping[str, Collection[str]]]
    """For each of those inputs, the key figures that depend on it."""

    def is_constant(self, key: Hashable) -> bool:
        """A curve, whose key is not a str, counts as constant. The caller checks that against the medians."""
        return not isinstance(key, str) or (key in self.figures and key not in self._changed)

    @cached_property
    def _changed(self) -> set[str]:
        model = type(self.example.study)  # type: ignore[attr-defined]
        return {key for place in self.places for key in self.changes[input_name(model, place)]}


def solved_once(changes: Mapping[str, Collection[str]], others: ModelledInputs, *more: str) -> ModelledInputs:
    """Return the inputs that a `SolvedOnce` models.

    The keys of `changes` may be uncertain. Its one solve is an ordinary one, so any input of `others` or of `more` may
    be set to one value.
    """
    return ModelledInputs(frozenset(changes), others.names.union(more).difference(changes))


class Sampler(Generic[_Result]):
    """What a kind tells the uncertainty tool about one case. Each default suits a kind with nothing to add."""

    fast_paths: ClassVar[Sequence[type[FastPath[Any]]]] = ()
    """Each figure is taken from the first of these that models the case and gives that figure."""

    def __init__(self, base: _Result) -> None:
        """`base` is the result at the medians."""
        self.base = base

    def when_missing(self, key: Hashable, drawn: _Result) -> float | None:
        """Return what a draw counts as when its result has None for this figure, or None for no value."""
        return None

    @property
    def judged(self) -> Criterion | None:
        """The figure by which the case is judged. None means the leading key figure, where lower is better."""
        return None

    @property
    def verdict_key(self) -> str:
        """The attribute of a result that makes its verdict green or red."""
        return VERDICT

    @property
    def cost_key(self) -> str | None:
        """The key figure that is a yearly cost, if the case is judged by another figure."""
        return None

    @property
    def further_measures(self) -> Sequence[Measure]:
        """The figures that are not key figures, but whose draws the headline or `findings` needs."""
        return ()

    def findings(self, figures: Mapping[str, Floats]) -> list[Note]:
        """Return the kind's own findings, given the draws of its `further_measures`."""
        return []

    def cautions(self) -> list[Note]:
        """Return notes on what the draws of this case leave out. They follow the findings."""
        return []

    def tied_rows(self) -> Mapping[Location, Location]:
        """Return, for each row that must stay equal to another row, the row whose draws it takes.

        A row is located by its table and its number, such as ("events", 3).
        """
        return {}

    def common_causes(self) -> Mapping[str, Mapping[Location, str]]:
        """Return the rows and names of the members of each common cause, by the name of the cause."""
        return {}

    def estimate(self, row: str | None, key: str) -> SamplingDistribution | None:
        """Return the sampling distribution of one figure of a record. A kind that is no record has none.

        `key` is the JSON key of the figure. `row` names its unit or device, and is None for the record as a whole.
        """
        return None


def in_draws(count: int, total: int) -> str:
    """Return a phrase such as "7 of 10 draws", with enough digits that it does not round to none or all."""
    if count in (0, total):
        draws = formatting.counted(total, "draw")
        return f"all {draws}" if count else f"none of the {draws}"
    for scale in (10, 100):
        # Use the coarsest scale on which the count is nearly one whole step away from both none and all.
        if 0.8 <= count * scale / total <= scale - 0.8 and total >= scale:
            return f"{round(count * scale / total)} of {scale} draws"
    return f"{formatting.whole(count)} of {formatting.counted(total, 'draw')}"
