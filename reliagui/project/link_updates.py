"""Keeps links pointing at a source that an edit renames, and finds those whose source it deletes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from reliagui.core.problems import Location
from reliagui.inputs.links import VALUES, Link, Resolved, as_plain
from reliagui.inputs.schema import fields_of
from reliagui.inputs.typed import AsTyped, value_at, with_value, with_values
from reliagui.project.graph import TABLE_KEYS, CaseId, LinkGraph, model_of
from reliagui.project.merge import varied_values_renamed


class LostLink(NamedTuple):
    """A link that led somewhere before an edit, and does not after it."""

    node: CaseId
    location: Location
    link: Link


class _SourceChanges(NamedTuple):
    """What an edit did to the cases and named values. Each is known by its kind and by its name before the edit."""

    new_names: dict[tuple[str, object], str]
    deleted: set[tuple[str, object]]
    changed_rows: dict[tuple[str, object], dict[str, str | None]]
    """For each case, the new name of each renamed row by its old name, or None for a deleted row."""


def with_links_updated(before: LinkGraph, content: AsTyped) -> tuple[AsTyped, list[LostLink]]:
    """Return the edited content with its links following what was renamed, and the links whose source is gone."""
    new_names, deleted, changed_rows = _source_changes(before, content)
    if not (new_names or deleted or changed_rows):
        return content, []
    after = LinkGraph(content, before)
    changes: dict[Location, object] = {}
    for node in after.nodes:
        changes |= varied_values_renamed(node, after.typed(node), new_names)
    lost: list[LostLink] = []
    for node, use, link in after.links():
        source = (link.kind, link.name)
        moved = _with_row_followed(link._replace(name=new_names.get(source, link.name)), changed_rows.get(source, {}))
        if moved is None or source in deleted:
            lost.append(LostLink(node, use.location, link))
        elif moved != link:
            changes[*node, *use.location] = moved.stored
    return with_values(content, changes), lost


def with_numbers_kept(content: AsTyped, lost: Sequence[LostLink], values: Mapping[Link, Resolved]) -> AsTyped:
    """Return the content with each lost link replaced by its last value.

    The notes of its case say where the number came from.
    """
    content = with_values(content, {(*item.node, *item.location): as_plain(values[item.link]) for item in lost})
    for node, link in dict.fromkeys((item.node, item.link) for item in lost):
        value, notes = values[link], value_at(content, (*node, "notes"), "")
        origin = f"{value.shown} was kept from {value.source}."
        content = with_value(content, (*node, "notes"), f"{notes} {origin} {value.notes}".strip())
    return content


def _source_changes(before: LinkGraph, content: AsTyped) -> _SourceChanges:
    changes = _SourceChanges({}, set(), {})
    for kind in TABLE_KEYS:
        was, now = before.content.get(kind, []), content.get(kind, [])
        if was is now:
            continue
        present = {str(case.get("name")): case for case in now}
        renamed = _renames(was, now)
        for case in was:
            name = str(case.get("name"))
            if name in renamed:
                changes.new_names[kind, name] = renamed[name]
            elif name not in present:
                changes.deleted.add((kind, name))
            elif len(before.called(kind, name)) == 1 and (rows := _changed_rows(kind, case, present[name])):
                changes.changed_rows[kind, name] = rows
    return changes


def _renames(before: Sequence[AsTyped], after: Sequence[AsTyped]) -> dict[str, str]:
    """Return the new name of each renamed row, by its old name.

    A row counts as renamed only if nothing else about it changes. Otherwise it may be another thing in the same place.
    """
    if len(before) != len(after):
        return {}
    old, new = ({str(row.get("name")) for row in rows} for rows in (before, after))
    return {
        was["name"]: now["name"]
        for was, now in zip(before, after, strict=True)
        if isinstance(was.get("name"), str) and isinstance(now.get("name"), str)
        if was["name"] not in new and now["name"] not in old and {**was, "name": now["name"]} == now
    }


def _changed_rows(kind_key: str, before: AsTyped, after: AsTyped) -> dict[str, str | None]:
    """Return the new name of each row of a case that has lost its name, or None for a row that is gone."""
    changed: dict[str, str | None] = {}
    for key in _named_tables(kind_key):
        was, now = before.get(key, []), after.get(key, [])
        if was is not now:
            gone = {row.get("name") for row in was} - {row.get("name") for row in now}
            changed |= dict.fromkeys(filter(None, gone)) | _renames(was, now)
    return changed


def _named_tables(kind_key: str) -> Iterator[str]:
    """Yield the keys of a kind's tables whose rows have names."""
    if kind_key == VALUES:
        return
    for key, declared in fields_of(model_of(kind_key)).items():
        if declared.many and declared.inner and "name" in fields_of(declared.inner):
            yield key


def _with_row_followed(link: Link, rows: Mapping[str, str | None]) -> Link | None:
    """Return the link with the new name of the row that it names, or None if that row is gone."""
    if link.row is not None:
        row = rows.get(link.row, link.row)
        return None if row is None else link._replace(row=row)
    # The row may also be a part of the dotted path, as in "units.G1.repair_h". Its name may itself contain dots.
    table, _, rest = link.result.partition(".")
    for old, new in rows.items():
        if rest == old or rest.startswith(f"{old}."):
            return None if new is None else link._replace(result=f"{table}.{new}{rest[len(old) :]}")
    return link
