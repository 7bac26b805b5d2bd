"""Finds the sources of uncertainty in a case and in all that it links to. Nothing here draws or solves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from reliagui.core.cache import Identity
from reliagui.core.problems import Location, quoted
from reliagui.core.quantities import Range, read_range, unit_of
from reliagui.inputs.fields import Numeric
from reliagui.inputs.links import VALUES, FieldEntry, Link, Resolved
from reliagui.inputs.ranges import is_spread, uncertain_in
from reliagui.inputs.schema import field_labels
from reliagui.inputs.variables import row_name
from reliagui.studies.base import Result
from reliagui.studies.draws import Sampler, SamplingDistribution
from reliagui.studies.kinds import kind_of

Key = tuple[Hashable, ...]
"""The identifier of a variate, or of an uncertain link."""


class Variate(NamedTuple):
    """One independent random number of each draw."""

    key: Key
    label: str
    case: tuple[str, str] | None
    """The kind and name of the case in which it is typed as a range, or None for a named value or a record."""
    given: str
    """The range as it was typed, or a phrase that says where the variate comes from."""


class RangeOrigin(NamedTuple):
    """The origin of draws that come from a typed range."""

    variate: Variate
    spread: Range


@dataclass(frozen=True, eq=False)
class LinkOrigin:
    """The origin of draws that come from an uncertain figure of another case."""

    source: UncertaintySources
    link: Link
    read: Callable[[Result[Any]], str | float]
    """Reads the figure from a result of the source, as it would be typed."""
    unit: str
    estimate: SamplingDistribution | None
    """The sampling distribution of the figure, if the source is a record."""

    @property
    def key(self) -> Key:
        return self.link

    @cached_property
    def variates(self) -> list[Variate]:
        """The variates of that sampling distribution."""
        named = self.estimate.variates.items() if self.estimate else ()
        kind, name = self.link.kind, self.link.name
        return [
            Variate((kind, name, *key), f"{words} in {quoted(name)}", None, "from the record") for key, words in named
        ]


class UncertainField(NamedTuple):
    """An uncertain field, and where its draws come from."""

    location: Location
    field: Numeric
    origin: RangeOrigin | LinkOrigin


class UncertaintySources:
    """The sources of uncertainty of one result. It is false when nothing is uncertain."""

    def __init__(self, result: Result[Any]) -> None:
        self.result, self.study = result, result.study
        self.sampler: Sampler[Any] = kind_of(self.study).sampler(result)
        self.case = self.study.kind, self.study.name
        self._rows: dict[str | int, list[tuple[str, int]]] = {}
        """For each table, the name of each row and how many rows up to it have that name."""

    def __bool__(self) -> bool:
        return bool(self.feeds)

    @cached_property
    def feeds(self) -> list[UncertainField]:
        """The uncertain fields of the case. A row that is tied to another has the origins of that row."""
        uses = uncertain_in(type(self.study), self.study.typed)
        origins = {use.location: self._origin(use) for use in uses}
        tied = self.sampler.tied_rows() if uses else {}
        leaders = {place: (*tied.get(place[:2], place[:2]), *place[2:]) for place in origins}
        return [
            UncertainField(use.location, use.field, origins.get(leaders[use.location], origins[use.location]))
            for use in uses
        ]

    @cached_property
    def upstream(self) -> dict[Key, LinkOrigin]:
        """Every uncertain figure that the case takes, however indirectly. Each follows those that it needs."""
        found: dict[Key, LinkOrigin] = {}
        for feed in self.feeds:
            if isinstance(feed.origin, LinkOrigin) and feed.origin.key not in found:
                found |= {**feed.origin.source.upstream, feed.origin.key: feed.origin}
        return found

    @cached_property
    def variates(self) -> dict[Key, Variate]:
        """All the independent random numbers of one draw, including those of the linked cases."""
        cases = [self, *(linked.source for linked in self.upstream.values())]
        typed = (feed.origin.variate for case in cases for feed in case.feeds if isinstance(feed.origin, RangeOrigin))
        recorded = (variate for linked in self.upstream.values() for variate in linked.variates)
        return {variate.key: variate for variate in (*typed, *recorded)}

    @cached_property
    def signature(self) -> Key:
        """A value that is equal for two cases only if all their draws are the same."""
        cases = [self, *(linked.source for linked in self.upstream.values())]
        origins = (
            (feed.location, feed.origin if isinstance(feed.origin, RangeOrigin) else feed.origin.key)
            for case in cases
            for feed in case.feeds
        )
        return (*(Identity(case.result.cache) for case in cases), *origins)

    def label_of(self, variate: Variate) -> str:
        """Return the label of a variate, with the name of its case if that is another one."""
        if variate.case and variate.case != self.case:
            return f"{variate.label} in {quoted(variate.case[1])}"
        return variate.label

    def _origin(self, use: FieldEntry) -> RangeOrigin | LinkOrigin:
        if isinstance(use.stored, Resolved):
            origin: RangeOrigin | LinkOrigin = use.stored.origin
            return origin
        key = (*self.case, self._named_place(use.location))
        return RangeOrigin(Variate(key, self._label(use), self.case, use.stored), read_range(use.stored))

    def _label(self, use: FieldEntry) -> str:
        """Return what the Uncertainty page calls a field, such as "G1 (repair)"."""
        model, (key, *within) = type(self.study), use.location
        own = _in_a_sentence(use.field.label)
        if not within:
            return use.field.label
        if len(within) > 1 and isinstance(within[0], int):
            return f"{row_name(self.study.typed[str(key)][within[0]], within[0])} ({own})"
        if use.field.noun:
            return f"{within[-1]} ({use.field.noun})"
        *owners, last = field_labels(model, use.location)
        return f"{', '.join(owners) or last} ({_in_a_sentence(last)})"

    def _named_place(self, location: Location) -> Key:
        """Return a location with its row given by name, so that it is the same in a copy with another row."""
        table, *within = location
        if len(within) < 2 or not isinstance(within[0], int):
            return location
        if table not in self._rows:
            seen: Counter[str] = Counter()
            self._rows[table] = []
            for index, row in enumerate(self.study.typed[str(table)]):
                seen[name := row_name(row, index)] += 1
                self._rows[table].append((name, seen[name]))
        return table, *self._rows[table][within[0]], *within[1:]


def _in_a_sentence(label: str) -> str:
    """Return a label with a small first letter, unless it begins with an abbreviation."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def sources_of(result: Result[Any]) -> UncertaintySources:
    """Return the sources of uncertainty of a result, which are cached with it."""
    sources: UncertaintySources = result.cache.get_or_compute(
        Identity(result.study), partial(UncertaintySources, result), slot=UncertaintySources
    )
    return sources


def origin_of_value(name: str, value: object) -> RangeOrigin | LinkOrigin | None:
    """Return the origin of a named value's draws, or None if it is certain. All its uses share each draw."""
    if isinstance(value, Resolved):
        origin: RangeOrigin | LinkOrigin | None = value.origin
        return origin
    if not is_spread(value):
        return None
    return RangeOrigin(Variate((VALUES, name), f"{name} (named value)", None, str(value)), read_range(value))


def origin_of_figure(result: Result[Any], link: Link, read: Callable[[Result[Any]], str | float]) -> LinkOrigin | None:
    """Return the origin of a linked figure's draws, or None if it is certain."""
    source = sources_of(result)
    group, _, key = link.result.rpartition(".")
    row = link.row if link.row is not None else group.partition(".")[2] or None
    estimate = source.sampler.estimate(row, key)
    if not source and not estimate:
        return None
    source.upstream  # noqa: B018  Computed now, one link at a time, so that a long chain needs no deep recursion.
    return LinkOrigin(source, link, read, unit_of(read(result)), estimate)
