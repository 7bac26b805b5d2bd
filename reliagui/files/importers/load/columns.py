"""Which columns hold the load, and in what unit."""

import contextlib
import re
from collections.abc import Collection, Sequence

import numpy as np

from reliagui.core.problems import Refusal, quoted
from reliagui.files.importers.load.amounts import MEGAWATTS_IN
from reliagui.files.importers.load.reading import LOAD, Body, LoadReading, doubt
from reliagui.files.importers.load.totals import totals_among
from reliagui.files.tables.cells import Book, cell_at, looks_numeric, text_of
from reliagui.files.tables.headings import Heading, columns_called
from reliagui.files.tables.reading import Choices, number_readers
from reliagui.solvers.arrays import Floats

LOAD_NAMES = re.compile(
    r"load|demand|consum|consomm|verbrauch|(netz|residual|gesamt|\b)last\b(?! (year|week|updat|modif))|forbruk"
    r"|förbrukning|kulutus|zapotrzebowanie|fabbisogno|\b(charge|carga|carico|belasting|nd|tsd|indo|itsdo)\b"
)
_WHOLE_LOAD = re.compile(r"((actual|total|system|net|hourly|electricity) ?)*(load|demand|consumption|consommation)")
_FORECAST = re.compile(r"forecast|prognos|pr[eé]vis|predict|fcst|ahead|\b(p\d\d|mtlf|da|programada)\b")
_ANOTHER_MEASURE = re.compile(r"\b(tsd|itsdo|market demand|residual ?(?:load|last|demand)|adjusted|imputed)\b")
"""Of the same load as a column beside it, as the transmission system's demand is beside the national demand."""
_MOST_COMPARED = 30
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
_MULTIPLIER = re.compile(r"(?:[(\[] ?|[x×*] ?|\bin )(?:10+|1,000|'?000s?|10\^\d|1e\d|thousands?|millions?) ?$")
_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g"}
_PICK = "--load-column NAME, repeated to sum some, or --load-column sum"


def unit_of_heading(heading: Heading) -> str:
    """A power or an energy. Empty for any other heading, such as a price per MWh or the zone "W"."""
    if "万kW" in heading.text:
        return "万kW"
    for found in _UNIT.finditer(heading.text):
        if multiplier := _MULTIPLIER.search(heading.text[: found.start()]):
            return multiplier[0].lstrip("([") + found[0]
        if found[1] or re.search(r"[(\[]Wh?[)\]]", heading.text):
            return _standard(found)
    return heading.unit if heading.unit in MEGAWATTS_IN and "/" not in heading.text else ""


def _standard(found: re.Match[str]) -> str:
    return f"{found[1].upper().replace('K', 'k')}W{'h' * bool(found[2])}"


def _unit_in(text: str) -> str:
    short = re.sub(r"(kilo|mega|giga)watt[ -]?(h?)(?:ours?)?s?", lambda m: f"{_PREFIXES[m[1]]}w{m[2]}", text.lower())
    return _standard(found) if (found := _UNIT.fullmatch(short.strip())) else ""


def load_units(body: Body, columns: Sequence[int], choices: Choices) -> dict[int, str]:
    """As chosen; or else from the heading, from the cells, or from a column of units. Empty if none says."""
    texts = [heading.text for heading in body.headings]
    chosen = {
        column: _unit_in(unit) or unit for name, unit in choices.named_units for column in columns_called(name, texts)
    } | dict(choices.units)
    beside = {
        _unit_in(text_of(cell))
        for column, heading in enumerate(body.headings)
        if re.search(r"\b(units?|uom|einheit)\b", heading.whole)
        for cell in body.sample(column)
    } - {""}
    units = {}
    for column in columns:
        heading = body.headings[column]
        top = [text_of(cell) for cell in body.sample(column)[:8]]
        # After the first number, or by itself in a further row of headings.
        in_cells = next(filter(None, map(_unit_in, [*(text.lstrip("-0123456789., ") for text in top[:1]), *top])), "")
        # What is in brackets and has a digit or a slash may be a remark, such as (2031), rather than a unit.
        other = heading.unit if re.fullmatch(r"%|p\.u\.|[KMG]?VAR?|HP|.*/.*[wW]h", heading.unit) else ""
        units[column] = chosen.get(column) or unit_of_heading(heading) or other or in_cells
        if not units[column] and len(beside) > 1:
            raise doubt(f"its rows have different units: {', '.join(sorted(beside))}; choose some", "--load-rows")
        units[column] = units[column] or min(beside, default="")
    return units


def check_units(body: Body, units: dict[int, str]) -> None:
    for column, unit in units.items():
        if unit not in ("", *MEGAWATTS_IN):
            cause = f"the unit {quoted(unit)} is not kW, MW or GW, or such an energy for each step; choose its unit"
            raise doubt(cause, "--unit HEADING=MW", f"column {body.name(column)}")


def load_columns(book: Book, body: Body, times: Collection[int], choices: Choices, reading: LoadReading) -> list[int]:
    """Those that are chosen or recognised. For `sum`, totals are still among them."""
    headings = body.headings
    numeric = [c for c in range(len(headings)) if c not in times and _is_numeric(body, c)]
    places = [c for c in numeric if body.is_abbreviated_place(c)]
    amounts = [
        c for c in numeric if c in places or not (_NEVER_A_LOAD.fullmatch(headings[c].whole) or _counts_rows(body, c))
    ]
    named = [c for c in amounts if LOAD_NAMES.search(headings[c].whole)]
    in_megawatts = [c for c in amounts if unit_of_heading(headings[c])]
    forecasts = [c for c in amounts if _FORECAST.search(headings[c].whole)]
    possible = [c for c in amounts if c in named or c in forecasts or not _OTHER_QUANTITY.search(headings[c].whole)]
    possible = possible or in_megawatts or amounts or numeric
    reading.candidates = sorted(
        {*possible, *in_megawatts, *(amounts if is_summed(choices) else ())},
        key=lambda c: (c not in named, c not in possible, c),
    )

    if choices.meanings:
        chosen = [column for column, meaning in sorted(choices.meanings.items()) if meaning == LOAD]
    elif choices.load_columns and not is_summed(choices):
        chosen = list(dict.fromkeys(map(body.column_called, choices.load_columns)))
    else:
        actual = [column for column in possible if column not in forecasts] or possible
        marked = [column for column in actual if column in named or column in in_megawatts]
        if is_summed(choices):
            has_all_marked = len(marked) > 1 or any(_WHOLE_LOAD.fullmatch(headings[c].name) for c in marked)
            chosen = marked if has_all_marked else actual
            if _are_measures_of_one_load(body, chosen):
                cause = f"by their names, {body.names(chosen)} overlap, so their sum would count load twice"
                raise doubt(f"{cause}; choose what to take", "--load-column NAME, repeated to sum some")
        else:
            chosen = [c for c in actual if c in named] or [c for c in named if c in forecasts] or marked or actual
            if len(chosen) == 1 and not _WHOLE_LOAD.fullmatch(headings[chosen[0]].name):
                chosen = sorted([*chosen, *_larger_likes(book, body, chosen[0], actual)])
            if len(chosen) > 1:
                raise _several(book, body, [c for c in reading.candidates if c in possible])
    if not chosen:
        raise doubt("no column is recognised as a load in MW; pick one", "--load-column NAME")
    return chosen


def is_summed(choices: Choices) -> bool:
    return list(choices.load_columns) == ["sum"] and not choices.meanings


def taken_text(body: Body, taken: Sequence[int], candidates: Sequence[int]) -> str:
    text = f"The load is {'the sum of the columns' if len(taken) > 1 else 'column'} {body.names(taken)}."
    others = [column for column in candidates if column not in taken]
    return text + (f" Not taken: {body.names(others)}." if others else "")


def _is_numeric(body: Body, column: int) -> bool:
    sample = body.sample(column)
    is_named = bool(LOAD_NAMES.search(body.headings[column].whole))
    return sum(map(looks_numeric, sample)) > (0 if is_named else len(sample) / 3)


def _counts_rows(body: Body, column: int) -> bool:
    heading, top = body.headings[column], [text_of(cell_at(row, column)) for row in body.rows[:6]]
    counts_up = len(top) > 2 and top in ([str(n + first) for n in range(len(top))] for first in (0, 1))
    return counts_up and column == 0 and not LOAD_NAMES.search(heading.whole) and not unit_of_heading(heading)


def _sampled(book: Book, body: Body, columns: Sequence[int]) -> dict[int, Floats]:
    """The numbers of some rows, with NaN for a cell that is none."""
    sampled = {column: np.full(len(body.sampled_rows), np.nan) for column in columns}
    for column, reader in number_readers(book, Choices(), body.sampled_rows, columns).items():
        for position, row in enumerate(body.sampled_rows):
            with contextlib.suppress(Refusal):
                sampled[column][position] = reader.read(cell_at(row, column)).amount
    return sampled


def _several(book: Book, body: Body, columns: Sequence[int]) -> Refusal:
    """Advises a sum only where that can be right."""
    cause = f"it has several load columns, {body.names(columns)}"
    if _are_measures_of_one_load(body, columns):
        return doubt(f"{cause}; pick one", "--load-column NAME")
    if len(columns) <= _MOST_COMPARED:
        zones = np.column_stack(list(_sampled(book, body, columns).values()))
        if totals := [columns[total] for total in totals_among(zones, list(map(body.name, columns)), None)]:
            cause += f", and {body.names(totals)} {'are totals' if totals[1:] else 'is a total'} of others"
    return doubt(f"{cause}; pick one, or several to sum them", _PICK)


def _are_measures_of_one_load(body: Body, columns: Sequence[int]) -> bool:
    return len({tuple(_ANOTHER_MEASURE.findall(body.headings[column].whole)) for column in columns}) > 1


def _larger_likes(book: Book, body: Body, taken: int, columns: Sequence[int]) -> list[int]:
    """Columns that rise and fall with this one and are larger, as a country's load is beside one region's."""
    if taken not in columns or len(columns) == 1:
        return []
    sampled, larger = _sampled(book, body, columns), []
    for column in columns:
        pair = np.array([sampled[taken], sampled[column]])
        pair = pair[:, ~np.isnan(pair).any(axis=0)]
        if column != taken and pair.size and pair[1].mean() > pair[0].mean():
            is_flat = np.ptp(pair, axis=1) == 0
            larger += [column] * bool(is_flat.all() or (not is_flat.any() and np.corrcoef(pair)[0, 1] > 0.6))
    return larger
