"""Finds the columns that hold the load, and their units.

A column is known by its position from 0. The patterns for names are matched with `Heading.whole`, which has all the
words of a heading in lower case and without punctuation. Only `_WHOLE_LOAD` is matched with `Heading.name`, which lacks
the unit. For example, among "Hour", "Price", "Temperature", "Load forecast" and "Load (MW)" the last one is the load,
and the user may choose the forecast instead.
"""

import contextlib
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.importers.load import questions
from reliagui.files.importers.load.reading import LOAD, MEGAWATTS_IN, LoadTable
from reliagui.files.importers.load.totals import totals_among
from reliagui.files.tables.cells import cell_at, looks_numeric, text_of
from reliagui.files.tables.headings import Heading
from reliagui.files.tables.numbers import number_readers
from reliagui.files.tables.questions import Unanswered
from reliagui.solvers.arrays import Floats

LOAD_NAMES = re.compile(
    r"load|demand|consum|consomm|verbrauch|(netz|residual|gesamt|\b)last\b(?! (year|week|updat|modif))|forbruk"
    r"|förbrukning|kulutus|zapotrzebowanie|fabbisogno|\b(charge|carga|carico|belasting|nd|tsd|indo|itsdo)\b"
)
_WHOLE_LOAD = re.compile(r"((actual|total|system|net|hourly|electricity) ?)*(load|demand|consumption|consommation)")
"""A name for the load of the whole system, such as "total load", and not for that of one zone."""
_FORECAST = re.compile(r"forecast|prognos|pr[eé]vis|predict|fcst|ahead|\b(p\d\d|mtlf|da|programada)\b")
_ANOTHER_MEASURE = re.compile(r"\b(tsd|itsdo|market demand|residual ?(?:load|last|demand)|adjusted|imputed)\b")
"""Words for another measure of the same load, such as the transmission system's demand beside the national demand."""
_MAX_COLUMNS_SEARCHED_FOR_TOTALS = 30
_LEAST_CORRELATION = 0.6
"""Two columns rise and fall together if their correlation coefficient is above this."""
_NEVER_A_LOAD = re.compile(
    r".*\b(factor|price|cost|type|id|ptid|code|flag|shed|shedding|index|version|share|percent|pct)\b.*"
    r"|(load |bidding )?(zone|area|region|bus|node|scenario|sample|case|run|member)( (no|number))?"
    r"|(weather |climate |climatic )?year|no|nr|#|row|unnamed 0"
)
_OTHER_QUANTITY = re.compile(
    r"temperat|\b(temp|dry ?bulb|dew ?point|humidity|rrp|lmp|lbmp|wind|solar|pv|hydro|nuclear|coal|gas|generation"
    r"|flow|capacity|interchange|imports?|exports?|pumping|co2|diff|difference|pos|group|interval|period|hour|hours"
    r"|minute|day|days|weekday|holiday|weekend|dayofweek|week|month|quarter|season|dst|offset|date|time)\b"
)
_UNIT = re.compile(r"(?<![a-z/])([kmgt]?)w(h(?! ?/ ?h(?:r|our)?\b))?(?:h ?/ ?h(?:r|our)?|el?)?(?![a-z])", re.IGNORECASE)
"""A unit such as MW, kWh or MWe. Group 1 is the prefix, and group 2 the "h" of an energy. MWh/h is a power."""
_MULTIPLIER = re.compile(r"(?:[(\[] ?|[x×*] ?|\bin )(?:10+|1,000|'?000s?|10\^\d|1e\d|thousands?|millions?) ?$")
"""A factor at the end of the text before a unit, such as the "(1000 " of "Load (1000 kW)"."""
_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g"}
_PICK_FLAGS = "--load-column NAME, repeated to sum some, or --load-column sum"


def unit_of_heading(heading: Heading) -> str:
    """Return the unit of power or energy in a heading, or "" for any other, such as a price per MWh or a zone "W".

    A factor stays with its unit, as in "1000 kW". `check_units` does not know such a unit, and so asks the user.
    """
    if "万kW" in heading.text:
        return "万kW"
    for found in _UNIT.finditer(heading.text):
        if multiplier := _MULTIPLIER.search(heading.text[: found.start()]):
            return multiplier[0].lstrip("([") + found[0]
        # Without a prefix, W is a unit only in brackets.
        if found[1] or re.search(r"[(\[]Wh?[)\]]", heading.text):
            return _standard_unit(found)
    return heading.unit if heading.unit in MEGAWATTS_IN and "/" not in heading.text else ""


def _standard_unit(found: re.Match[str]) -> str:
    return found[1].upper().replace("K", "k") + ("Wh" if found[2] else "W")


def _unit_in(text: str) -> str:
    """Return the standard spelling of a text that is a unit of power or energy, such as "megawatt-hours", or ""."""
    short = re.sub(r"(kilo|mega|giga)watt[ -]?(h?)(?:ours?)?s?", lambda m: f"{_PREFIXES[m[1]]}w{m[2]}", text.lower())
    return _standard_unit(found) if (found := _UNIT.fullmatch(short.strip())) else ""


def load_units(table: LoadTable, columns: Sequence[int]) -> dict[int, str]:
    """Return the unit of each column: as chosen, or from its heading, its cells or a column of units, or else ""."""
    chosen = table.answered_units(_unit_in)
    from_unit_columns = {
        _unit_in(text_of(cell))
        for column, heading in enumerate(table.headings)
        if re.search(r"\b(units?|uom|einheit)\b", heading.whole)
        for cell in table.sample(column)
    } - {""}
    units = {}
    for column in columns:
        heading = table.headings[column]
        in_cells = _unit_in_first_cells(table, column)
        # What is in brackets and has a digit or a slash may be a remark, such as (2031), rather than a unit.
        other_unit = heading.unit if re.fullmatch(r"%|p\.u\.|[KMG]?VAR?|HP|.*/.*[wW]h", heading.unit) else ""
        units[column] = chosen.get(column) or unit_of_heading(heading) or other_unit or in_cells
        if not units[column] and len(from_unit_columns) > 1:
            cause = f"its rows have different units: {', '.join(sorted(from_unit_columns))}; choose some"
            raise Refusal(Problem(cause, flags="--load-rows"))
        units[column] = units[column] or min(from_unit_columns, default="")
    return units


def _unit_in_first_cells(table: LoadTable, column: int) -> str:
    """Return the unit after a column's first number, as in "120 MW", or alone in a further row of headings, or ""."""
    texts = [text_of(cell) for cell in table.sample(column)[:8]]
    if not texts:
        return ""
    after_first_number = texts[0].lstrip("-0123456789., ")
    return next(filter(None, map(_unit_in, [after_first_number, *texts])), "")


def check_units(table: LoadTable, units: dict[int, str]) -> None:
    """Raise a question about the first unit that cannot be converted to MW. A column may have no unit."""
    for column, unit in units.items():
        if unit not in ("", *MEGAWATTS_IN):
            cause = f"the unit {quoted(unit)} is not kW, MW or GW, or such an energy for each step; choose its unit"
            raise Unanswered(table.unit_question(column, "--unit HEADING=MW"), cause, table.place(column))


class _Candidates(NamedTuple):
    """The columns that may hold the load, grouped by what their headings say. Each list runs from left to right."""

    measured: list[int]
    """The numeric columns that are no codes, prices or row numbers. The next three lists are parts of this one."""
    named_as_load: list[int]
    with_unit: list[int]
    """Those whose heading has a unit of power or energy."""
    forecasts: list[int]
    possible: list[int]
    """The measured columns that are no other quantity, such as a temperature. If there are none, a wider list."""

    @property
    def actual(self) -> list[int]:
        """The possible columns without the forecasts, unless all of them are forecasts."""
        return [column for column in self.possible if column not in self.forecasts] or self.possible

    @property
    def marked(self) -> list[int]:
        """The actual columns that are marked as a load by their name or their unit."""
        return [column for column in self.actual if column in self.named_as_load or column in self.with_unit]


def load_columns(table: LoadTable, times: Collection[int]) -> list[int]:
    """Return the columns that are chosen or recognised as the load. `times` are the columns that tell the time.

    It also sets `table.possible_loads`, and raises `Unanswered` if the user has to choose. When all the columns are to
    be summed, any totals are still among them.
    """
    answers, candidates = table.answers, _candidates(table, times)
    sums_all = questions.sums_all_columns(answers)
    table.possible_loads = sorted(
        {*candidates.possible, *candidates.with_unit, *(candidates.measured if sums_all else ())},
        key=lambda c: (c not in candidates.named_as_load, c not in candidates.possible, c),
    )
    if answers.column_keys:
        chosen = [column for column, key in sorted(answers.column_keys.items()) if key == LOAD]
    elif sums_all:
        chosen = _columns_to_sum(table, candidates)
    elif answers.load_columns:
        chosen = list(dict.fromkeys(map(table.column_called, answers.load_columns)))
    else:
        chosen = _recognised_load(table, candidates)
    if not chosen:
        raise Unanswered(questions.which_columns(table), "no column is recognised as a load in MW; pick one")
    return chosen


def _candidates(table: LoadTable, times: Collection[int]) -> _Candidates:
    headings = table.headings
    numeric = [c for c in range(len(headings)) if c not in times and _is_numeric(table, c)]
    measured = [
        c
        for c in numeric
        if table.is_country_code(c) or not (_NEVER_A_LOAD.fullmatch(headings[c].whole) or _counts_rows(table, c))
    ]
    named_as_load = [c for c in measured if LOAD_NAMES.search(headings[c].whole)]
    with_unit = [c for c in measured if unit_of_heading(headings[c])]
    forecasts = [c for c in measured if _FORECAST.search(headings[c].whole)]
    possible = [
        c for c in measured if c in named_as_load or c in forecasts or not _OTHER_QUANTITY.search(headings[c].whole)
    ]
    return _Candidates(measured, named_as_load, with_unit, forecasts, possible or with_unit or measured or numeric)


def _columns_to_sum(table: LoadTable, candidates: _Candidates) -> list[int]:
    """Return the columns that the answer "sum all" means.

    Where several columns are marked as loads, or one is the whole load, the unmarked columns are something else. One
    marked zone, as in "North (MW)", "South" and "East", does not exclude the others.
    """
    marked = candidates.marked
    has_whole_load = any(_WHOLE_LOAD.fullmatch(table.headings[column].name) for column in marked)
    chosen = marked if len(marked) > 1 or has_whole_load else candidates.actual
    if _are_measures_of_one_load(table, chosen):
        cause = f"by their names, {table.names(chosen)} overlap, so their sum would count load twice"
        question = questions.which_columns(table, "--load-column NAME, repeated to sum some")
        raise Unanswered(question, f"{cause}; choose what to take")
    return chosen


def _recognised_load(table: LoadTable, candidates: _Candidates) -> list[int]:
    """Return the one column that is the load, or an empty list. If several fit equally, ask which is meant."""
    # The groups are tried from the most likely to the least, and the first that has any column decides.
    chosen = (
        [c for c in candidates.actual if c in candidates.named_as_load]
        or [c for c in candidates.forecasts if c in candidates.named_as_load]
        or candidates.marked
        or candidates.actual
    )
    may_be_one_zone = len(chosen) == 1 and not _WHOLE_LOAD.fullmatch(table.headings[chosen[0]].name)
    if len(chosen) > 1 or (may_be_one_zone and _larger_and_correlated(table, chosen[0], candidates.actual)):
        raise _ask_which(table, [c for c in table.possible_loads if c in candidates.possible])
    return chosen


def taken_text(table: LoadTable, taken: Sequence[int]) -> str:
    if len(taken) > 1:
        text = f"The load is the sum of the columns {table.names(taken)}."
    else:
        text = f"The load is column {table.names(taken)}."
    others = [column for column in table.possible_loads if column not in taken]
    return f"{text} Not taken: {table.names(others)}." if others else text


def _is_numeric(table: LoadTable, column: int) -> bool:
    """Return whether over a third of the sampled cells are numbers. Under the name of a load, one is enough."""
    sample = table.sample(column)
    is_named = bool(LOAD_NAMES.search(table.headings[column].whole))
    return sum(map(looks_numeric, sample)) > (0 if is_named else len(sample) / 3)


def _counts_rows(table: LoadTable, column: int) -> bool:
    """Return whether a column is the first and merely numbers the rows."""
    heading, top = table.headings[column], [text_of(cell_at(row, column)) for row in table.rows[:6]]
    counts_up = len(top) > 2 and top in ([str(n + first) for n in range(len(top))] for first in (0, 1))
    return counts_up and column == 0 and not LOAD_NAMES.search(heading.whole) and not unit_of_heading(heading)


def _sampled(table: LoadTable, columns: Sequence[int]) -> dict[int, Floats]:
    """Return by column the numbers in the sampled rows, with NaN for a cell that holds no number."""
    sampled = {column: np.full(len(table.sampled_rows), np.nan) for column in columns}
    for column, reader in number_readers(table.book, None, table.sampled_rows, columns).items():
        for position, row in enumerate(table.sampled_rows):
            with contextlib.suppress(Refusal):
                sampled[column][position] = reader.read(cell_at(row, column)).amount
    return sampled


def _ask_which(table: LoadTable, columns: Sequence[int]) -> Unanswered:
    """Return the question which of several columns is the load. It advises a sum only where that can be right."""
    cause = f"it has several load columns, {table.names(columns)}"
    if _are_measures_of_one_load(table, columns):
        return Unanswered(questions.which_columns(table), f"{cause}; pick one")
    totals = []
    if len(columns) <= _MAX_COLUMNS_SEARCHED_FOR_TOTALS:
        zones = np.column_stack(list(_sampled(table, columns).values()))
        totals = [columns[total] for total in totals_among(zones, list(map(table.name, columns)), None)]
    if len(totals) > 1:
        cause = f"{cause}, and {table.names(totals)} are totals of others"
    elif totals:
        cause = f"{cause}, and {table.names(totals)} is a total of others"
    return Unanswered(questions.which_columns(table, _PICK_FLAGS), f"{cause}; pick one, or several to sum them")


def _are_measures_of_one_load(table: LoadTable, columns: Sequence[int]) -> bool:
    """Return whether the headings differ in the words of `_ANOTHER_MEASURE`, as "Load" and "Residual load" do."""
    return len({tuple(_ANOTHER_MEASURE.findall(table.headings[column].whole)) for column in columns}) > 1


def _larger_and_correlated(table: LoadTable, taken: int, columns: Sequence[int]) -> list[int]:
    """Return the columns that rise and fall with `taken` and are larger, as a country's load is beside a region's."""
    if taken not in columns or len(columns) == 1:
        return []
    sampled, larger = _sampled(table, columns), []
    for column in columns:
        pair = np.array([sampled[taken], sampled[column]])
        pair = pair[:, ~np.isnan(pair).any(axis=0)]
        if column != taken and pair.size and pair[1].mean() > pair[0].mean():
            is_flat = np.ptp(pair, axis=1) == 0
            if is_flat.all() or (not is_flat.any() and np.corrcoef(pair)[0, 1] > _LEAST_CORRELATION):
                larger.append(column)
    return larger
