"""Finds what is uncertain in a case and in all that it links to. Nothing here draws or solves.

- A *variate* is one independent random number between 0 and 1 in each draw.
- An *uncertain field* is a numeric field whose value differs from draw to draw.
- Its *origin* says how that value is drawn: from a typed range (`RangeOrigin`), or as a figure of a linked case
  (`LinkOrigin`). Fields with the same origin have the same value in each draw.
- The *sources* of a case (`UncertaintySources`) are all of these together.
"""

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
"""The identifier of a variate, or of an uncertain link. Equal keys get the same draws. A key has one of these layouts:

- A range in a field: (kind, case name, location), such as ("test_interval", "Relay", ("primary", "failure")).
- A range in a row of a table: the same, but the location has the row's name and occurrence in place of its number, as
  in ("station", "North", ("machines", "G1", 1, "repair")). The occurrence is 2 for the second row with that name.
- A range in a named value: (VALUES, name).
- A variate of a record: (kind, case name, *its key in `SamplingDistribution.variates`), such as
  ("life_data", "Pumps", "shape").
- An uncertain link: the `Link` itself.

Only `comparing.common_points` takes a key apart. It relies on the kind and the case name being the first two items.
"""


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

    linked_case: UncertaintySources
    """What is uncertain in the case that the link names. It is false for a record in which no range is typed."""
    link: Link
    read: Callable[[Result[Any]], str | float]
    """Returns the figure from a result of the linked case, as it would be typed, such as "12.5 h"."""
    unit: str
    estimate: SamplingDistribution | None
    """The sampling distribution of the figure, if the linked case is a record."""

    @property
    def key(self) -> Key:
        return self.link

    @cached_property
    def variates(self) -> list[Variate]:
        """The variates of `estimate`. There are none unless the linked case is a record."""
        labels = self.estimate.variates.items() if self.estimate else ()
        kind, name = self.link.kind, self.link.name
        return [
            Variate((kind, name, *key), f"{label} in {quoted(name)}", case=None, given="from the record")
            for key, label in labels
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
        self._row_ids: dict[str | int, list[tuple[str, int]]] = {}
        """For each table, the name of each row and how many rows up to it have that name."""

    def __bool__(self) -> bool:
        return bool(self.uncertain_fields)

    @cached_property
    def uncertain_fields(self) -> list[UncertainField]:
        """The uncertain fields of this case, without those of the linked cases.

        Some rows must stay equal in every draw, such as the members of a common cause. `Sampler.tied_rows` maps each
        such row to a leading row, and its fields then take the origins of the same fields in the leading row.
        """
        entries = uncertain_in(type(self.study), self.study.typed)
        origins = {entry.location: self._origin(entry) for entry in entries}
        leading_rows = self.sampler.tied_rows() if entries else {}
        fields = []
        for entry in entries:
            row, in_row = entry.location[:2], entry.location[2:]  # Such as ("events", 3) and ("failure",).
            leading_location = (*leading_rows.get(row, row), *in_row)
            origin = origins.get(leading_location, origins[entry.location])
            fields.append(UncertainField(entry.location, entry.field, origin))
        return fields

    @cached_property
    def upstream(self) -> dict[Key, LinkOrigin]:
        """The origin of every uncertain link behind the case, however indirect, in the order in which to draw them.

        Each link comes after the links of the case that it names.
        """
        found: dict[Key, LinkOrigin] = {}
        for field in self.uncertain_fields:
            if isinstance(field.origin, LinkOrigin) and field.origin.key not in found:
                found |= {**field.origin.linked_case.upstream, field.origin.key: field.origin}
        return found

    @cached_property
    def variates(self) -> dict[Key, Variate]:
        """All the independent random numbers of one draw, including those of the linked cases."""
        cases = [self, *(linked.linked_case for linked in self.upstream.values())]
        typed = (
            field.origin.variate
            for case in cases
            for field in case.uncertain_fields
            if isinstance(field.origin, RangeOrigin)
        )
        recorded = (variate for linked in self.upstream.values() for variate in linked.variates)
        return {variate.key: variate for variate in (*typed, *recorded)}

    @cached_property
    def signature(self) -> Key:
        """A value that is equal for two cases only if all their draws are the same."""
        cases = [self, *(linked.linked_case for linked in self.upstream.values())]
        origins = (
            (field.location, field.origin if isinstance(field.origin, RangeOrigin) else field.origin.key)
            for case in cases
            for field in case.uncertain_fields
        )
        return (*(Identity(case.result.cache) for case in cases), *origins)

    def label_of(self, variate: Variate) -> str:
        """Return the label of a variate, with the name of its case if that is another one."""
        if variate.case and variate.case != self.case:
            return f"{variate.label} in {quoted(variate.case[1])}"
        return variate.label

    def _origin(self, entry: FieldEntry) -> RangeOrigin | LinkOrigin:
        if isinstance(entry.stored, Resolved):
            origin: RangeOrigin | LinkOrigin = entry.stored.origin
            return origin
        key = (*self.case, self._location_by_row_name(entry.location))
        return RangeOrigin(Variate(key, self._label(entry), self.case, entry.stored), read_range(entry.stored))

    def _label(self, entry: FieldEntry) -> str:
        """Return what the Uncertainty page calls a field, such as "G1 (repair)"."""
        key, *rest = entry.location
        if not rest:
            return entry.field.label
        if len(rest) > 1 and isinstance(index := rest[0], int):  # A field in a row of a table.
            return f"{row_name(self.study.typed[str(key)][index], index)} ({_in_a_sentence(entry.field.label)})"
        if entry.field.noun:  # One of several values that the user names, such as a parameter of a Markov model.
            return f"{rest[-1]} ({entry.field.noun})"
        *owners, last = field_labels(type(self.study), entry.location)
        return f"{', '.join(owners) or last} ({_in_a_sentence(last)})"

    def _location_by_row_name(self, location: Location) -> Key:
        """Return a location with the row's name and occurrence in place of its number. See `Key`.

        It then stays the same in a copy of the case to which a row was added.
        """
        table, *rest = location
        if len(rest) < 2 or not isinstance(rest[0], int):
            return location
        if table not in self._row_ids:
            seen: Counter[str] = Counter()
            self._row_ids[table] = []
            for index, row in enumerate(self.study.typed[str(table)]):
                name = row_name(row, index)
                seen[name] += 1
                self._row_ids[table].append((name, seen[name]))
        return table, *self._row_ids[table][rest[0]], *rest[1:]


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
    variate = Variate((VALUES, name), f"{name} (named value)", case=None, given=str(value))
    return RangeOrigin(variate, read_range(value))


def origin_of_figure(result: Result[Any], link: Link, read: Callable[[Result[Any]], str | float]) -> LinkOrigin | None:
    """Return the origin of a linked figure's draws, or None if it is certain. `result` is that of the linked case."""
    linked_case = sources_of(result)
    estimate = linked_case.sampler.estimate(*_row_and_key(link))
    if not linked_case and not estimate:
        return None
    linked_case.upstream  # noqa: B018  Computed now, one link at a time, so that a long chain needs no deep recursion.
    return LinkOrigin(linked_case, link, read, unit_of(read(result)), estimate)


def _row_and_key(link: Link) -> tuple[str | None, str]:
    """Return the row that a link names, if any, and the JSON key of its figure.

    `link.result` is a dotted path. "units.G1.repair_h" gives ("G1", "repair_h"), and so does "repair_h" if `link.row`
    is "G1". "pooled.repair_h" gives (None, "repair_h").
    """
    parent_path, _, key = link.result.rpartition(".")
    if link.row is not None:
        return link.row, key
    _table, _, row = parent_path.partition(".")
    return row or None, key
