"""Reads a table into an hourly load."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal

from reliagui.files.tables import clock
from reliagui.files.tables.cells import (
    HEADING_ROWS,
    MOST_ROWS,
    POWER_UNITS,
    Book,
    Numbers,
    RawCell,
    Row,
    Sheet,
    cell_at,
    is_blank,
    looks_numeric,
    text_of,
)
from reliagui.files.tables.headings import Heading, heading_of, with_unit_row
from reliagui.files.tables.reading import MOST_PROBLEMS, Choices, Reading, chosen_sheet, number_readers
from reliagui.files.tables.rows import SUMMARY_ROW, headings_and_start
from reliagui.formatting import listed, whole
from reliagui.problems import Problem, Refusal, TooLarge, quoted
from reliagui.progress import checkpoint

LOAD, TIME = "Load", "Time"
_LOAD_NAMES = re.compile(r"(?!.*\bfactor\b).*\b(load|demand|last|consumption|charge)\b.*")
_EXTREMES = re.compile(r"peak|max|maximum|min|minimum", re.IGNORECASE)
_PLAIN = re.compile(r"\d{1,14}(\.(\d\d?|\d{4,}))?")


def read_load(book: Book, choices: Choices | None = None) -> Reading:
    choices = choices or Choices()
    reading = chosen_sheet(book, choices, _score)
    reading.heading_row = _heading_row(reading.sheet) if choices.heading_row is None else choices.heading_row
    headings, start = headings_and_start(reading)
    body = reading.sheet.rows[start:]
    by_day = _hours_across(headings) if not choices.meanings else []
    columns = by_day or _load_columns(reading, headings, body[:200], choices)
    reading.meanings = [
        LOAD
        if column in columns
        else choices.meanings.get(column, TIME if _is_time(heading, body[:200], column) else "")
        for column, heading in enumerate(headings)
    ]
    reading.units = [
        choices.units.get(column, heading.unit) * (column in columns) for column, heading in enumerate(headings)
    ]
    for column in columns:
        if reading.units[column] not in ("", *POWER_UNITS):
            reading.ask(f"the unit {quoted(reading.units[column])} is not kW, MW or GW", column)
    if not reading.questions:
        numbers = number_readers(book, choices, body, columns)
        kept = _take_loads(reading, start, numbers, summed=not by_day)
        reading.note_assumed(numbers)
        if by_day:
            reading.notes.append("Each row is read as one day, with its 24 hours across.")
        if reading.values and not reading.questions:
            _check_times(reading, headings, kept, choices, 24 if by_day else 1)
    return reading


def _has_data(row: Row) -> bool:
    return any(clock.is_moment(cell) or looks_numeric(cell) for cell in row[:1]) or any(map(looks_numeric, row))


def _heading_row(sheet: Sheet) -> int:
    """The last row of words before the numbers start, or one that names a load."""
    rows = sheet.rows[:HEADING_ROWS]
    for number, row in enumerate(rows, 1):
        if _hours_across([heading_of(cell) for cell in row]):
            return number
    wordy = [number for number, row in enumerate(rows, 1) if not is_blank(row) and not _has_data(row)]
    followed = [number for number in wordy if _has_data(next((row for row in rows[number:] if not is_blank(row)), ()))]
    if not followed or (len(rows) > 1 and all(map(_has_data, rows[:2])) and followed[0] > 8):
        return 0
    named = [
        n
        for n in followed
        if any(_LOAD_NAMES.fullmatch((h := heading_of(c)).name) or h.unit in POWER_UNITS for c in rows[n - 1])
    ]
    number = max(named or followed[:1], key=lambda n: sum(cell != "" for cell in rows[n - 1]))
    return (
        number - 1
        if number > 1 and not is_blank(rows[number - 2]) and with_unit_row(rows[number - 2], rows[number - 1])
        else number
    )


def _score(sheet: Sheet) -> int:
    number = _heading_row(sheet)
    names = [heading_of(cell).name for cell in sheet.rows[number - 1]] if number else []
    if not any(any(map(looks_numeric, row)) for row in sheet.rows[number : number + 5]):
        return 0
    return (
        1
        + 2 * any(map(_LOAD_NAMES.fullmatch, names))
        + bool(_LOAD_NAMES.fullmatch(sheet.name.lower()))
        + (sheet.name.endswith("Hourly load"))
    )


def _hours_across(headings: Sequence[Heading]) -> list[int]:
    hours = {
        c: int(m[1])
        for c, h in enumerate(headings)
        if (m := re.fullmatch(r"(?:h|he|hr|hour)? ?(\d\d?)(?::00)*", h.text.lower()))
    }
    has_label = len(headings) > len(hours) or any(heading.text[:1].isalpha() for heading in headings)
    return list(hours) if has_label and list(hours.values()) in (list(range(24)), list(range(1, 25))) else []


def _is_time(heading: Heading, sample: Sequence[Row], column: int) -> bool:
    cells = [cell for row in sample if (cell := cell_at(row, column)) != ""]
    if heading.unit in POWER_UNITS or _LOAD_NAMES.fullmatch(heading.name) or not cells:
        return False
    counts_up = [text_of(cell) for cell in cells[:3]] in (["0", "1", "2"], ["1", "2", "3"]) and column == 0 < len(
        sample[-1]
    ) - 1
    return clock.is_moment(cells[0]) or bool(clock.TIME_NAMES.fullmatch(heading.whole)) or counts_up


def _load_columns(reading: Reading, headings: Sequence[Heading], sample: Sequence[Row], choices: Choices) -> list[int]:
    numeric = [
        column
        for column, heading in enumerate(headings)
        if any(looks_numeric(cell_at(row, column)) for row in sample) and not _is_time(heading, sample, column)
    ]
    likely = [
        c for c in numeric if _LOAD_NAMES.fullmatch(headings[c].name) or headings[c].unit in POWER_UNITS
    ] or numeric
    names = listed([quoted(headings[column].text or column + 1) for column in likely], 12)
    if choices.meanings:
        likely = [column for column, meaning in sorted(choices.meanings.items()) if meaning == LOAD]
    elif choices.load_columns and list(choices.load_columns) != ["sum"]:
        likely = []
        for wanted in choices.load_columns:
            found = [
                c for c, h in enumerate(headings) if wanted.lower() in (h.text.lower(), h.name) or wanted == str(c + 1)
            ]
            likely += found[:1]
            if not found:
                reading.ask(f"there is no column {quoted(wanted)}; the load columns are {names}")
    elif len(likely) > 1 and not choices.load_columns:
        reading.ask(
            f"it has several load columns, {names}; pick one, or several to sum them (--load-column NAME, or sum)"
        )
        return []
    if not likely and not reading.questions:
        reading.ask("no column is recognised as a load in MW")
    if len(likely) > 1:
        reading.notes.append(
            f"The load is the sum of {listed([reading.column_place(column) for column in likely], 12)}."
        )
    return likely


def _megawatts(cell: RawCell, reader: Numbers, unit: str) -> Decimal:
    if unit in ("", "MW") and isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return Decimal(cell)
    if cell == "":
        raise Refusal("it is empty, which is a gap in the load")
    quantity = reader.read(cell)
    unit = quantity.unit or unit or "MW"
    if unit not in POWER_UNITS or not 0 <= quantity.amount < 10**12:
        raise Refusal(f"{quoted(text_of(cell))} is {'negative' if quantity.amount < 0 else 'not a load in MW'}")
    return quantity.amount * POWER_UNITS[unit]


def _take_loads(reading: Reading, start: int, numbers: dict[int, Numbers], summed: bool) -> list[int]:
    """Returns the numbers of the rows that were taken."""
    rows, kept = reading.sheet.rows, []
    last = next(
        (
            n
            for n in range(len(rows), start, -1)
            if _has_data(rows[n - 1]) or text_of(cell_at(rows[n - 1], min(numbers)))[:1] == "#"
        ),
        start,
    )
    skipped = [f"{number} (a remark)" for number, row in enumerate(rows[last:], last + 1) if not is_blank(row)]
    for number, row in enumerate(rows[start:last], start + 1):
        if not number % 500:
            checkpoint("Reading the load", number / len(rows))
        first = row[0] if row else ""
        if is_blank(row) or (start and row == rows[reading.heading_row - 1]):
            skipped.append(f"{number} ({'blank' if is_blank(row) else 'the headings again'})")
            continue
        if (
            isinstance(first, str)
            and not first[:1].isdigit()
            and (SUMMARY_ROW.match(first) or _EXTREMES.fullmatch(first.strip(" :")))
        ):
            skipped.append(f"{number} ({first[:30]})")
            continue
        column = min(numbers)
        try:
            if len(row) > len(reading.headings) and not is_blank(row[len(reading.headings) :]):
                raise Refusal(
                    "the row has more cells than there are headings; a number may have been split at its comma"
                )
            loads = []
            for column, reader in numbers.items():
                loads.append(_megawatts(cell_at(row, column), reader, reading.units[column]))
        except Refusal as refusal:
            reading.questions.append(Problem(str(refusal), place=f"row {number}, {reading.column_place(column)}"))
            if len(reading.questions) >= MOST_PROBLEMS:
                break
        else:
            reading.values += [float(sum(loads))] if summed else map(float, loads)
            kept.append(number)
    if len(reading.values) > MOST_ROWS:
        raise TooLarge(f"it has {whole(len(reading.values))} hours, and the limit is {whole(MOST_ROWS)} rows")
    if not reading.values and not reading.questions:
        reading.ask("there are no loads in it")
    elif (
        len(reading.values) > 12
        and math.isclose(reading.values[-1], math.fsum(reading.values[:-1]), rel_tol=1e-6)
        and reading.values[-1]
    ):
        skipped.append(f"{kept.pop()} (the sum of those above)")
        reading.values.pop()
    reading.note_skipped(skipped)
    return kept


def _check_times(
    reading: Reading, headings: Sequence[Heading], kept: list[int], choices: Choices, hours_a_row: int
) -> None:
    rows = reading.sheet.rows
    columns = [
        (headings[c].whole, [cell_at(rows[n - 1], c) for n in kept])
        for c, meaning in enumerate(reading.meanings)
        if meaning == TIME
    ]
    if not columns or (hours_a_row > 1 and not clock.is_moment(columns[0][1][0])):
        return
    steps = clock.steps_between(columns)
    if steps is None:
        reading.notes.append("The times could not be read, so each row is taken as the next hour, unchecked.")
        return
    steps = [step / hours_a_row for step in steps]
    if steps and hours_a_row == 1 and all(step == -1 for step in steps):
        reading.values.reverse()
        reading.notes.append("The rows run backwards in time, and are turned round.")
        return
    text, is_summer_time = clock.irregularity(steps, kept)
    reading.has_irregular_times = bool(text)
    if text and (is_summer_time or choices.as_hourly):
        reading.notes.append(
            f"Each row is taken as one hour, although {text}{', as with summer time' * is_summer_time}."
        )
    elif text:
        reading.ask(f"{text}; put the table right, or take each row as one hour anyway (--as-hourly)")
