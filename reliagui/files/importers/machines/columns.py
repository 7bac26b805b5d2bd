"""The columns of a list of machines: the cases that their headings alone do not decide, and notes on them.

A column is its position in the table. Its *key* says what it holds, such as "capacity". `table.assign(key, columns)`
sets the key, and the key "" leaves the columns out. `table.unassign(*keys)` leaves out the columns with those keys,
except any that the user chose. A heading's `name` is in lower case without its unit, and `whole` includes the unit.
"""

import math
import re
from itertools import permutations, product

from reliagui.core.problems import quoted
from reliagui.core.quantities import split_number
from reliagui.files.importers.rows.columns import (
    SAMPLE_ROWS,
    always_rises,
    columns_for,
    field_column,
    sample_amounts,
    sample_texts,
)
from reliagui.files.tables.cells import UNITS_OF_RATE, UNITS_OF_TIME, cell_at, looks_like_value
from reliagui.files.tables.headings import split_scale, unit_in
from reliagui.files.tables.table import SourceTable
from reliagui.inputs.fields import Share
from reliagui.studies.station.inputs.station import Machine

COLUMNS = (
    *columns_for(Machine),
    field_column(("availability",), Share("Availability", "1 less the forced outage rate.", "%")),
)

_MAYBE_COUNT = re.compile(
    r"no|nr|nos|num|nb|#|anzahl|nombre|cantidad|antal|aantal"
    r"|(?!.*\b(starts?|outages?|failures?|faults?|bus(es)?|max|min|built|out)\b)"
    r"(.*\b(count|quantity|qty|n?units|machines|generators|turbines|(gen ?)?sets|engines)\b.*|(number|no) of .*)"
)
"""A name that may be the number of machines, such as "nr" or "number of units", but not "number of starts"."""
_MAYBE_OVERHAUL = re.compile(
    r"(?!.*\b(interval|between|since|every|cycle)\b)"
    r".*\b(maint(enance)?|overhauls?|(planned|scheduled) outages?)\b"
)
"""A name that may be the length of an overhaul, such as "maintenance time", but not "maintenance interval"."""
_TIME_A_YEAR = re.compile(r"([a-z]+) ?(?:/| per | a ) ?(?:yr|year|y|a|annum)\b")
"""An overhaul comes once a year, so weeks a year are weeks."""
_STATUS = re.compile(r"(gen |unit |operating )?(status|active|enabled|in service|retired|online|mothballed)")


def heading_unit(table: SourceTable, column: int) -> str:
    """Return the unit in a column's heading. For an overhaul, "weeks/yr" gives weeks."""
    heading = table.headings[column]
    if table.reading.column_keys[column] == "overhaul" and (yearly := _TIME_A_YEAR.search(heading.text.lower())):
        return unit_in(yearly[1]) or heading.unit
    return heading.unit


def _unit(table: SourceTable, column: int) -> str:
    """Return a column's unit as the user gave it, or else from its heading."""
    return table.answered_units().get(column, heading_unit(table, column))


def refine(table: SourceTable) -> None:
    """Correct the columns that were assigned by their headings alone, using their units and cells."""
    _refine_outage_rates(table)
    _leave_out_minimum_down_time(table)
    if table.has("forced_outage_rate") or (table.has("failure") and table.has("repair")):
        table.unassign("availability")
    _refine_overhauls(table)
    _leave_out_row_totals(table)


def _refine_outage_rates(table: SourceTable) -> None:
    """An "outage rate" is a share of the time to some authors and a frequency to others. Its unit tells which."""
    for column in table.columns("failure", "forced_outage_rate"):
        _factor, unit = split_scale(_unit(table, column))
        if "outage" in table.headings[column].name and unit in ("%", "p.u.", *UNITS_OF_RATE):
            table.assign("failure" if unit in UNITS_OF_RATE else "forced_outage_rate", [column])
        elif _is_bare_outage_rate(table, column) and not table.has("repair", "forced_outage_rate"):
            table.assign("forced_outage_rate", [column])


def _is_bare_outage_rate(table: SourceTable, column: int) -> bool:
    """Return whether "Outage rate" stands over fractions or percentages, in a table that has no times at all."""
    if table.headings[column].name != "outage rate" or _unit(table, column):
        return False
    has_units = any((parts := split_number(text)) and parts[1] not in ("", "%") for text in sample_texts(table, column))
    has_times = any(heading.unit in UNITS_OF_TIME for heading in table.headings)
    return not (has_units or has_times) and max(sample_amounts(table, column), default=0) < 0.5


def _leave_out_minimum_down_time(table: SourceTable) -> None:
    """In data for unit commitment, a bare "down time" is the shortest stop between two runs and no repair time."""
    has_up_time = any(re.search(r"\bup ?time", heading.name) for heading in table.headings)
    if has_up_time or table.has("forced_outage_rate") or not table.has("failure"):
        table.assign("", [c for c in table.columns("repair") if re.fullmatch("down ?time", table.headings[c].name)])


def _refine_overhauls(table: SourceTable) -> None:
    """Alone, "overhaul weeks" is a duration. Beside another duration it is the starting weeks, as in a study file."""
    durations = table.columns("overhaul")
    for column in durations if len(durations) > 1 else ():
        if table.headings[column].whole == "overhaul weeks" and "(" not in table.headings[column].text:
            table.assign("overhaul_weeks", [column])


def _leave_out_row_totals(table: SourceTable) -> None:
    """Beside the size of one machine, a second capacity may be that size times the count."""
    for count, (size, total) in product(table.columns("count"), permutations(table.columns("capacity"), 2)):
        counts, sizes, totals = (sample_amounts(table, column) for column in (count, size, total))
        if len(counts) == len(sizes) == len(totals) and sizes != totals:
            products = (machines * each for machines, each in zip(counts, sizes, strict=True))
            if all(
                math.isclose(expected, written, rel_tol=0.01)
                for expected, written in zip(products, totals, strict=True)
            ):
                table.assign("", [total])


def yield_to_named(table: SourceTable) -> None:
    """Unassign the recognised outage columns that a column named by the user makes redundant.

    Any two of failure, repair and forced outage rate give the third.
    """
    named = {table.reading.column_keys[c] for c in table.chosen_columns if c < len(table.headings)} & table.named_keys
    if named & {"forced_outage_rate", "availability"}:
        table.unassign("forced_outage_rate", "availability")
        if table.has("repair"):
            table.unassign("failure")
    elif "failure" in named and table.has("repair"):
        table.unassign("forced_outage_rate", "availability")


def possible_counts(table: SourceTable) -> list[int]:
    """Return the unused columns that could be the count, by their headings and by their whole numbers."""
    found = []
    for column in table.unused_columns:
        if _MAYBE_COUNT.fullmatch(name := table.headings[column].name):
            amounts = sample_amounts(table, column)
            are_counts = all(amount.is_integer() for amount in amounts) and 1 < max(amounts, default=0) <= 2000
            is_running_number = always_rises(amounts) and len(name) < 4  # Such as "No" over 1, 2, 3.
            if are_counts and not is_running_number:
                found.append(column)
    return found


def notes(table: SourceTable) -> list[str]:
    """Return what the user should check about the columns that are read and about those that are not."""
    return [*_notes_on_unused_columns(table), *_notes_on_outage_rates(table), *_notes_on_counts(table)]


def _notes_on_unused_columns(table: SourceTable) -> list[str]:
    headings, unused, notes = table.headings, table.unused_columns, []
    if partial := [column for column in unused if re.search("partial|derat", headings[column].whole)]:
        notes.append(f"Partial outages are left out ({table.names(partial, 12)}), so the risk may be understated.")
    planned = [c for c in unused if _MAYBE_OVERHAUL.match(headings[c].name) and headings[c].unit in UNITS_OF_TIME]
    if planned and not table.has("overhaul"):
        notes.append(
            f"No overhauls are taken, so the risk may be understated. If {table.name(planned[0])} is each "
            "machine's planned outage a year, choose it as the overhaul."
        )
    for column in unused:
        if _STATUS.fullmatch(headings[column].name) and len(set(sample_texts(table, column))) > 1:
            notes.append(f"Every row is taken as in service, whatever its {quoted(headings[column].text)}.")
    return notes


def _notes_on_outage_rates(table: SourceTable) -> list[str]:
    notes = [
        f"The forced outage rate is 1 less {table.place(column)}, with any planned outages that it includes."
        for column in table.columns("availability")
    ]
    for column in table.columns("forced_outage_rate"):
        if _unit(table, column):
            continue
        if table.headings[column].name == "outage rate" and column not in table.chosen_columns:
            notes.append(f"With no repair time beside it, {table.place(column)} is taken as a share of the time.")
        if max(sample_amounts(table, column), default=0) >= 0.5:
            notes.append(f"In {table.place(column)}, 0.5 means 50 %; give it the unit % if that is not meant.")
    return notes


def _notes_on_counts(table: SourceTable) -> list[str]:
    counts, capacities, notes = table.columns("count"), table.columns("capacity"), []
    for column in counts:
        without_count = (row for row in table.rows[:SAMPLE_ROWS] if cell_at(row, column) == "")
        if any(looks_like_value(cell_at(row, capacity)) for row in without_count for capacity in capacities):
            notes.append(f"An empty cell in {table.place(column)} counts as one machine.")
    has_several = any(amount > 1 for column in counts for amount in sample_amounts(table, column))
    for column in capacities if has_several else ():
        if re.search(r"\b(installed|plant|station|existing)\b", table.headings[column].name):
            notes.append(
                f"The capacity in {table.place(column)} is taken as that of each machine, not of the whole row."
            )
    return notes
