"""The generating units of an outage log, and their capacities."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.files.importers.outage_log.columns import COLUMNS
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.tables.columns import find_heading_row
from reliagui.files.tables.questions import Answers, Question, Topic
from reliagui.files.tables.table import SUMMARY_ROW
from reliagui.inputs.schema import unknown, value_field
from reliagui.studies.records.outage_log.inputs import GeneratingUnit

ONLY_UNIT = "Unit 1"
_BEFORE_NUMBER = re.compile(r"(?<=[^\W\d_])[\s_#.-]+(?=\d)")


def _comparable(name: str) -> str:
    """Return one text for "DG 6", "dg-6" and "DG6". What stands between two numbers stays, as "1-11" is not "11-1"."""
    return _BEFORE_NUMBER.sub("", name.casefold())


def unit_names(table: RecordTable) -> list[str]:
    """Return the unit of each row, in its most frequent spelling."""
    if not table.has("unit"):
        table.reading.notes.append(f"No column names a unit, so all the events are those of {quoted(ONLY_UNIT)}.")
        return [ONLY_UNIT] * len(table.rows)
    names = table.texts_of("unit")
    if table.has("plant"):
        names = _with_plants(names, table.texts_of("plant"))
    spellings: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        spellings.setdefault(_comparable(name), name)
    usual = {name: spellings[_comparable(name)] for name in set(names)}
    if others := sorted(name for name in usual if usual[name] != name):
        respelt = [f"{quoted(name)} as {quoted(usual[name])}" for name in others]
        table.reading.notes.append(f"Units are matched whatever their capitals and spacing: {listed(respelt)}.")
    return [usual[name] for name in names]


def _with_plants(names: list[str], plants: Sequence[str]) -> list[str]:
    """Return all the names with their plants if two plants have a unit of one name, and else the names alone."""
    pairs = {(plant.casefold(), _comparable(name)) for plant, name in set(zip(plants, names, strict=True)) if plant}
    if len(pairs) == len({name for _, name in pairs}):
        return names
    return [name and f"{plant} {name}".strip() for plant, name in zip(plants, names, strict=True)]


def capacity_question(table: RecordTable, unit: str) -> Question:
    flag, answer = f'--capacity "{unit}=MW", or --column capacity=HEADING', table.answers.capacities.get(unit, "")
    return Question(Topic.CAPACITY, unit, flag, answer=answer, subject=unit, unit="MW", group="Capacities (MW)")


def unit_capacities(table: RecordTable, names: Sequence[str]) -> dict[str, float | None]:
    """Return the MW of every unit, or None where it is unknown. `names` has the unit of each row.

    The user's answer comes first. Next comes the log's column of capacities or, if it has no such column, another sheet
    that lists the units. Last comes the capacity that the case has already. The user and the other sheet can add units
    that have no events.
    """
    in_log = list(dict.fromkeys(names))
    found: dict[str, float | None] = dict.fromkeys(filter(None, in_log))
    found |= _from_own_rows(table, names) if table.has("capacity") else _from_other_sheet(table, names)
    found = {name: mw or table.answers.known_capacities.get(name) for name, mw in found.items()}
    for name, text in table.answers.capacities.items():
        try:
            found[name] = value_field(GeneratingUnit, ("capacity",)).read(text)
        except Refusal as refusal:
            question = replace(capacity_question(table, name), flag="--capacity")
            table.reading.ask(question, f"for the capacity of {quoted(name)}, {refusal}")
        if name not in in_log:
            # `unknown` may end in "did you mean ...?", and every note ends with a full stop.
            table.reading.notes.append(unknown(name, in_log, "is added as a unit without events").rstrip("?") + ".")
    return found


def _from_own_rows(table: RecordTable, names: Sequence[str]) -> dict[str, float | None]:
    """Return the highest capacity that each unit has in its rows of the log. A capacity of 0 counts as none."""
    seen: dict[str, set[float]] = defaultdict(set)
    for number, name in zip(table.row_numbers, names, strict=True):
        try:
            seen[name] |= {table.megawatts(number, "capacity") or 0} - {0}
        except Refusal as refusal:
            table.complain(number, "capacity", refusal)
    if changing := [quoted(name) for name, capacities in seen.items() if len(capacities) > 1]:
        table.reading.notes.append(f"The capacity differs between rows, and the highest is taken: {listed(changing)}.")
    return {name: max(capacities, default=None) for name, capacities in seen.items() if name}


def _from_other_sheet(table: RecordTable, names: Sequence[str]) -> dict[str, float | None]:
    """Return the capacities from the first sheet that lists units, is not a log, and has a unit of this log."""
    units = set(names) - {""}
    for sheet in table.book.sheets:
        columns = find_heading_row(sheet, COLUMNS).columns
        if sheet is table.reading.sheet or "start" in columns or not {"unit", "capacity"} <= columns.keys():
            continue
        other = RecordTable(
            replace(table.book, sheets=[sheet]), Answers(decimal_mark=table.answers.decimal_mark), COLUMNS
        )
        other.settle_columns({key: found[0] for key, found in other.matched_columns().items()})
        try:
            rows = zip(other.row_numbers, _names_as_in_log(other, table, names), strict=True)
            found = {name: other.megawatts(number, "capacity") for number, name in rows}
        except Refusal:
            continue
        if units & found.keys():
            table.reading.notes.append(f"The units and their capacities are from the sheet {quoted(sheet.name)}.")
            return {name: mw for name, mw in found.items() if name and mw and not SUMMARY_ROW.fullmatch(name)}
    return {}


def _names_as_in_log(unit_list: RecordTable, log: RecordTable, log_names: Sequence[str]) -> list[str]:
    """Return for each row of a list of units the name that its unit has in the log, or else a new name.

    `log_names` has the unit of each row of the log. A name that several plants use matches only with its plant.
    """
    by_name = {_comparable(name): name for name in set(log_names)}
    log_rows = dict.fromkeys(zip(log.texts_of("plant"), log.texts_of("unit"), log_names, strict=True))
    by_plant = {(plant.casefold(), _comparable(unit)): name for plant, unit, name in log_rows if plant}
    rows = list(zip(unit_list.texts_of("plant"), unit_list.texts_of("unit"), strict=True))
    pairs = {(plant.casefold(), _comparable(unit)) for plant, unit in rows if plant and unit}
    plants_with_name = Counter(name for _, name in pairs)
    names = []
    for plant, unit in rows:
        name = f"{plant} {unit}".strip() if plants_with_name[_comparable(unit)] > 1 else unit
        names.append(by_plant.get((plant.casefold(), _comparable(unit))) or by_name.get(_comparable(name), name))
    return names
