"""The units of a register, and their capacities."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.files.importers.records.table import RecordTable
from reliagui.files.importers.rows.reader import SUMMARY_ROW
from reliagui.files.tables.columns import LOG, heading_row
from reliagui.files.tables.reading import Choices
from reliagui.inputs.schema import unknown, value_field
from reliagui.studies.records.outage_log.inputs import GeneratingUnit

ONLY_UNIT = "Unit 1"
_BEFORE_NUMBER = re.compile(r"(?<=[^\W\d_])[\s_#.-]+(?=\d)")


def _plainly(name: str) -> str:
    """The same for "DG 6", "dg-6" and "DG6". What stands between two numbers stays, as "1-11" is not "11-1"."""
    return _BEFORE_NUMBER.sub("", name.casefold())


def unit_names(table: RecordTable) -> dict[int, str]:
    """By row, in their commonest spelling. When two plants have a unit of one name, all are named with their plant."""
    if "unit" not in table.columns:
        table.reading.notes.append(f"No column names a unit, so all the events are those of {quoted(ONLY_UNIT)}.")
        return dict.fromkeys(table.rows, ONLY_UNIT)
    names = {number: table.text(number, "unit") for number in table.rows}
    if "plant" in table.columns:
        pairs = {(table.text(number, "plant").casefold(), _plainly(name)) for number, name in names.items()}
        at_plants = [name for plant, name in pairs if plant]
        if len(at_plants) > len(set(at_plants)):
            names = {number: name and f"{table.text(number, 'plant')} {name}".strip() for number, name in names.items()}
    spellings: dict[str, str] = {}
    for name, _ in Counter(names.values()).most_common():
        spellings.setdefault(_plainly(name), name)
    if others := sorted(set(names.values()) - set(spellings.values())):
        respelt = [f"{quoted(name)} as {quoted(spellings[_plainly(name)])}" for name in others]
        table.reading.notes.append(f"Units are matched whatever their capitals and spacing: {listed(respelt)}.")
    usual = {name: spellings[_plainly(name)] for name in set(names.values())}
    return {number: usual[name] for number, name in names.items()}


def capacities(table: RecordTable, names: dict[int, str]) -> dict[str, float | None]:
    """Of every unit: as the user gave it, or from its rows, or from a sheet that lists the units."""
    seen: dict[str, set[float]] = defaultdict(set)
    for number, name in names.items() if "capacity" in table.columns else ():
        try:
            seen[name] |= {table.megawatts(number, "capacity") or 0} - {0}
        except Refusal as refusal:
            table.complain(number, "capacity", refusal)
    found = {name: max(seen[name], default=None) for name in dict.fromkeys(names.values()) if name}
    if changing := [quoted(name) for name, own in seen.items() if len(own) > 1]:
        table.reading.notes.append(f"The capacity differs between rows, and the highest is taken: {listed(changing)}.")
    if "capacity" not in table.columns:
        found |= _from_other_sheet(table, set(found))
    found = {name: mw or table.choices.known_capacities.get(name) for name, mw in found.items()}
    given = dict(table.choices.capacities)
    for name, text in given.items():
        try:
            found[name] = value_field(GeneratingUnit, ("capacity",)).read(text)
        except Refusal as refusal:
            table.reading.ask(f"for the capacity of {quoted(name)}, {refusal}", flags="--capacity")
        if name not in (known := list(dict.fromkeys(names.values()))):
            table.reading.notes.append(unknown(name, known, "is added as a unit without events").rstrip("?") + ".")
    return found


def _from_other_sheet(table: RecordTable, units: set[str]) -> dict[str, float | None]:
    own = {_plainly(name): name for name in units}
    for sheet in table.book.sheets:
        columns = heading_row(sheet, LOG)[0]
        if sheet is table.reading.sheet or "start" in columns or not {"unit", "capacity"} <= columns.keys():
            continue
        other = RecordTable(replace(table.book, sheets=[sheet]), Choices(None, table.choices.decimal_mark), LOG)
        other.take_choices()
        try:
            names = {number: other.text(number, "unit") for number in other.rows}
            found = {own.get(_plainly(name), name): other.megawatts(row, "capacity") for row, name in names.items()}
        except Refusal:
            continue
        if units & found.keys():
            table.reading.notes.append(f"The units and their capacities are from the sheet {quoted(sheet.name)}.")
            return {name: mw for name, mw in found.items() if name and mw and not SUMMARY_ROW.fullmatch(name)}
    return {}
