"""What is uncertain in a case, and in all that it links to. Nothing here draws or solves."""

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
from reliagui.inputs.schema import place_of
from reliagui.inputs.variables import row_name
from reliagui.studies.base import Result
from reliagui.studies.draws import Estimate, Sampler
from reliagui.studies.kinds import kind_of

Key = tuple[Hashable, ...]


class Variate(NamedTuple):
    """One independent random number of each draw."""

    key: Key
    label: str
    case: tuple[str, str] | None
    """The kind and name of the case in which it is typed as a range."""
    given: str


class RangeOrigin(NamedTuple):
    variate: Variate
    spread: Range


@dataclass(frozen=True, eq=False)
class LinkOrigin:
    """An uncertain figure of another case."""

    source: Sources
    link: Link
    read: Callable[[Result[Any]], str | float]
    unit: str
    estimate: Estimate | None

    @property
    def key(self) -> Key:
        return self.link

    @cached_property
    def variates(self) -> list[Variate]:
        """Those of a record itself."""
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


class Sources:
    def __init__(self, result: Result[Any]) -> None:
        self.result, self.study = result, result.study
        self.sampler: Sampler[Any] = kind_of(self.study).sampler(result)
        self.case = self.study.kind, self.study.name
        self._rows: dict[str | int, list[tuple[str, int]]] = {}

    def __bool__(self) -> bool:
        return bool(self.feeds)

    @cached_property
    def feeds(self) -> list[UncertainField]:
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
        """Every uncertain figure that it takes, however indirectly, each after those that it takes itself."""
        found: dict[Key, LinkOrigin] = {}
        for feed in self.feeds:
            if isinstance(feed.origin, LinkOrigin) and feed.origin.key not in found:
                found |= {**feed.origin.source.upstream, feed.origin.key: feed.origin}
        return found

    @cached_property
    def variates(self) -> dict[Key, Variate]:
        cases = [self, *(linked.source for linked in self.upstream.values())]
        typed = (feed.origin.variate for case in cases for feed in case.feeds if isinstance(feed.origin, RangeOrigin))
        recorded = (variate for linked in self.upstream.values() for variate in linked.variates)
        return {variate.key: variate for variate in (*typed, *recorded)}

    @cached_property
    def signature(self) -> Key:
        """With the results that it names, this settles every draw."""
        cases = [self, *(linked.source for linked in self.upstream.values())]
        origins = (
            (feed.location, feed.origin if isinstance(feed.origin, RangeOrigin) else feed.origin.key)
            for case in cases
            for feed in case.feeds
        )
        return (*(Identity(case.result.cache) for case in cases), *origins)

    def label_of(self, variate: Variate) -> str:
        is_elsewhere = variate.case and variate.case != self.case
        return f"{variate.label} in {quoted(variate.case[1])}" if is_elsewhere and variate.case else variate.label

    def _origin(self, use: FieldEntry) -> RangeOrigin | LinkOrigin:
        if isinstance(use.stored, Resolved):
            origin: RangeOrigin | LinkOrigin = use.stored.origin
            return origin
        raw = self.study.typed
        place, (table, *within) = place_of(type(self.study), raw, use.location, labels=True), use.location
        if len(within) > 1 and isinstance(within[0], int):
            place = f"{row_name(raw[str(table)][within[0]], within[0])} ({_in_a_sentence(use.field.label)})"
        elif within:
            owner, _, own = place.rpartition(", ")
            place = f"{own} ({use.field.noun})" if use.field.noun else f"{owner or own} ({_in_a_sentence(own)})"
        spread = read_range(use.stored)
        key = (*self.case, self._named_place(use.location))
        return RangeOrigin(Variate(key, place, self.case, use.stored), spread)

    def _named_place(self, location: Location) -> Key:
        """With rows by their names, so that it is the same place in a copy that has one more row."""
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
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def sources_of(result: Result[Any]) -> Sources:
    sources: Sources = result.cache.get_or_compute(Identity(result.study), partial(Sources, result), slot=Sources)
    return sources


def origin_of_value(name: str, value: object) -> RangeOrigin | LinkOrigin | None:
    """Of a named value. All its uses share one draw."""
    if isinstance(value, Resolved):
        origin: RangeOrigin | LinkOrigin | None = value.origin
        return origin
    if not is_spread(value):
        return None
    return RangeOrigin(Variate((VALUES, name), f"{name} (named value)", None, str(value)), read_range(value))


def origin_of_figure(result: Result[Any], link: Link, read: Callable[[Result[Any]], str | float]) -> LinkOrigin | None:
    source = sources_of(result)
    group, _, key = link.result.rpartition(".")
    row = link.row if link.row is not None else group.partition(".")[2] or None
    estimate = source.sampler.estimate(row, key)
    if not source and not estimate:
        return None
    source.upstream  # noqa: B018  Found now, a link at a time, a long chain needs no deep recursion.
    return LinkOrigin(source, link, read, unit_of(read(result)), estimate)
