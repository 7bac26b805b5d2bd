"""Finds parts that a result takes as independent, although their links lead to the same equipment.

A link carries one number, so the model that receives it cannot see what stands behind that number. Each linked value
therefore remembers the `Equipment` that it describes. Records and typed named values are data, and describe none.

A *part* is a table row or a field of a case. A `PartGroup` is a mapping from the location of each part to its name in a
sentence, and the result takes the parts of one group as independent. The cases *behind* a part are those that it links
to, and those that they link to in turn. Two parts of a group are *dependent* if the same case is behind both.

For example, two events of a fault tree both link to the block diagram "Channel". The tree gets a *direct* warning that
names both events. Any case with a part that links to the tree gets an *inherited* warning that names the tree.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from reliagui.core.formatting import listed
from reliagui.core.problems import Location, quoted
from reliagui.inputs.links import resolved_in
from reliagui.report.model import Note
from reliagui.studies.base import PartGroup, Study

_MAX_WARNINGS = 3


@dataclass(frozen=True)
class Equipment:
    """A case that models equipment. Two of these are equal if they name the same case."""

    kind: str
    name: str
    inner: tuple[Equipment, ...] = field(compare=False, repr=False)
    """The cases that its own parts depend on."""
    case_with_dependent_parts: str | None = field(compare=False)
    """The name of a case that has dependent parts: one behind this case, or else this case. None if there is none."""


class Dependence(NamedTuple):
    """One reason why a result may be wrong, with the warning that explains it."""

    reason: str
    """A clause that can follow "because"."""
    note: Note

    @property
    def warning(self) -> str:
        return self.note.text


def equipment_of(study: Study) -> Equipment | None:
    """Return the equipment that a case models, or None for a record, which any number of parts may use."""
    if (groups := study.independent_parts()) is None:
        return None
    behind = _equipment_behind(study, groups)
    inner = tuple(dict.fromkeys(case for cases in behind.values() for case in cases))
    inherited = next(
        (case.case_with_dependent_parts for case in inner if case.case_with_dependent_parts is not None), None
    )
    is_first_with_dependent_parts = inherited is None and any(_parts_sharing_equipment(behind, groups))
    return Equipment(study.kind, study.name, inner, study.name if is_first_with_dependent_parts else inherited)


def dependences_in(study: Study) -> list[Dependence]:
    """Return the first few reasons why the result of a study may be wrong."""
    groups = study.independent_parts() or []
    behind = _equipment_behind(study, groups)
    found = [_direct_dependence(parts, cases) for parts, cases in _parts_sharing_equipment(behind, groups)]
    inherited_names = (
        case.case_with_dependent_parts
        for cases in behind.values()
        for case in cases
        if case.case_with_dependent_parts is not None
    )
    found += map(_inherited_dependence, dict.fromkeys(inherited_names))
    if len(found) > _MAX_WARNINGS:
        last = found[_MAX_WARNINGS - 1]
        note = replace(last.note, text=f"{last.note.text} More parts have this problem too.")
        found[_MAX_WARNINGS - 1 :] = [Dependence(last.reason, note)]
    return found


def _direct_dependence(parts: Sequence[str], cases: Sequence[Equipment]) -> Dependence:
    names = listed([quoted(case.name) for case in cases], 3)
    reason = f"{listed(parts, 4)} depend on the same {'case' if len(cases) == 1 else 'cases'}, {names}"
    text = (
        f"{reason[0].upper()}{reason[1:]}, but the result treats them as independent. If they share that equipment, "
        "they fail together, and the result can be far too good. Enter the shared equipment once, as a part or a "
        "common cause of this case, and take it out of the linked figures. If each has its own equipment, link each to "
        "its own copy of that case."
    )
    values = {"parts": list(parts), "cases": [case.name for case in cases]}
    return Dependence(reason, Note(text, warning=True, key="dependent_parts", values=values))


def _inherited_dependence(name: str) -> Dependence:
    reason = f"the linked case {quoted(name)} treats dependent parts as independent"
    text = f"This result may be wrong, because {reason}. See the warning in that case."
    return Dependence(reason, Note(text, warning=True, key="dependent_parts_in_source", values={"case": name}))


def _equipment_behind(study: Study, groups: Iterable[PartGroup]) -> dict[Location, list[Equipment]]:
    """Return the cases that each part links to, directly or through named values."""
    places = {place for group in groups for place in group}
    behind: dict[Location, list[Equipment]] = {}
    for use in resolved_in(type(study), study.typed):
        # A part is a row of a table, such as ("events", 3), or else a single field. See `Study.independent_parts`.
        place = use.location[:2] if use.location[:2] in places else use.location[:1]
        if use.stored.equipment and place in places:
            behind.setdefault(place, []).append(use.stored.equipment)
    return behind


def _parts_sharing_equipment(
    behind: dict[Location, list[Equipment]], groups: Iterable[PartGroup]
) -> Iterator[tuple[Sequence[str], list[Equipment]]]:
    """Yield each set of parts that depend on the same cases, with the outermost of those cases."""
    # By the names of some parts, the cases that just those parts share. The inner dict serves as an ordered set.
    by_parts: dict[tuple[str, ...], dict[Equipment, None]] = {}
    for group in groups:
        places = [place for place in group if place in behind]
        parts_by_case: dict[Equipment, list[str]] = {}
        if len(places) < 2:
            continue
        for place in places:
            for case in _at_any_depth(behind[place]):
                parts_by_case.setdefault(case, []).append(group[place])
        for case, parts in parts_by_case.items():
            if len(parts) > 1:
                by_parts.setdefault(tuple(parts), {})[case] = None
    for names, cases in by_parts.items():
        nested = {inner for case in cases for inner in case.inner}
        yield names, [case for case in cases if case not in nested]


def _at_any_depth(cases: Iterable[Equipment]) -> list[Equipment]:
    """Return these cases and all the cases behind them."""
    order = list(dict.fromkeys(cases))
    seen = set(order)
    for case in order:
        new = [inner for inner in case.inner if inner not in seen]
        order += new
        seen.update(new)
    return order
