"""Reads a register of lines, whose dates and relay types are written as people write them."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.core.progress import checkpoint
from reliagui.files.importers.registry import has_machines
from reliagui.files.importers.rows.columns import recognised, roles_of
from reliagui.files.importers.rows.reader import find_headings, read_rows
from reliagui.files.tables.cells import Book, Sheet, cell_at, text_of
from reliagui.files.tables.date_columns import from_number
from reliagui.files.tables.headings import heading_of
from reliagui.files.tables.reading import Choices, Reading
from reliagui.inputs.dates import proves_day_first, read_date
from reliagui.inputs.fields import try_to
from reliagui.inputs.typed import AsTyped
from reliagui.studies.protection.test_plan.inputs import SIDES, Line, plain_name

UNKNOWN_BACKUP = "Unknown back-up"
_SHORT_YEAR = re.compile(r"(\d\d?([-/. ])(?:\d\d?|[A-Za-z]{3,9})\2)(\d\d)")
_NO_DATE = ("-", "–", "—", "?", "n/a", "na", "n.a.", "none", "unknown", "not known")
_LAST_SHORT_YEAR = 69
_SERIAL_DAY = re.compile(r"[2-7]\d{4}([.,]\d+)?")


def is_register(book: Book, choices: Choices) -> bool:
    """Whether a table that is opened by itself holds lines, and not machines or a record."""
    roles = roles_of(Line)
    sheets = [sheet for sheet in book.sheets if choices.sheet in (None, sheet.name) or not sheet.name]
    for sheet in sheets if not any(map(has_machines, sheets)) else ():
        if number := find_headings(sheet, roles)[1]:
            found = recognised([heading_of(cell) for cell in sheet.rows[number - 1][:300]], roles)
            keys = {role.key for role in found if role}
            if "primary" in keys and keys & {"backup", "line_faults", "last_tested"}:
                return True
    return False


def plan_of(name: str, lines: list[AsTyped]) -> AsTyped:
    """A study file's content. The budget and each type's MTBF are still to be entered."""
    plan: AsTyped = {"name": name, "relays": [{"name": relay} for relay in unknown_types(lines, ())], "lines": lines}
    if any("last_tested" in line for line in lines):
        plan["as_of"] = datetime.date.today()
    return {"title": name, "test_plan": [plan]}


def read_register(types: Sequence[str], book: Book, choices: Choices) -> Reading:
    """`types` are the relay types that the case has already."""
    roles = {role.key: role for role in roles_of(Line)}
    backup = roles["backup"]
    reading = read_rows(book, list((roles | {"backup": replace(backup, required=False)}).values()), choices)
    has_backups = backup.field.label in reading.meanings
    if not reading.questions:
        # Only now is it known which column holds the dates, and whether there is one of back-ups.
        roles["backup"] = replace(backup, required=has_backups)
        columns = [n for n, meaning in enumerate(reading.meanings) if meaning == roles["last_tested"].field.label]
        dated, notes = _with_dates(reading.sheet, columns)
        sheets = [dated if sheet is reading.sheet else sheet for sheet in book.sheets]
        again = replace(choices, sheet=dated.name, heading_row=reading.heading_row)
        reading = read_rows(replace(book, sheets=sheets), list(roles.values()), again)
        reading.notes += notes
    if reading.values and not has_backups:
        reading.values = [line | {"backup": UNKNOWN_BACKUP} for line in reading.values]
        reading.notes.insert(
            0,
            f"No column is recognised as the back-up. Choose it if there is one; if not, every line gets the type "
            f"{quoted(UNKNOWN_BACKUP)}, whose MTBF you enter.",
        )
    if respelt := respelling(reading.values, types):
        reading.values = with_types_renamed(reading.values, respelt)
        reading.notes.append(
            f"Read as one type: {listed([f'{quoted(a)} and {quoted(b)}' for a, b in respelt.items()])}."
        )
    if new := unknown_types(reading.values, types):
        reading.notes.append(f"Relay types that this plan does not have yet: {listed(list(map(quoted, new)))}.")
    return reading


def unknown_types(lines: Sequence[AsTyped], types: Sequence[str]) -> list[str]:
    named = dict.fromkeys(line[side] for line in lines for side in SIDES if line.get(side))
    return [name for name in named if name not in types]


def respelling(lines: Sequence[AsTyped], types: Sequence[str]) -> dict[str, str]:
    """What each slip in the lines' types stands for: a type of the case, or else the commonest spelling."""
    named = Counter(line[side] for line in lines for side in SIDES if isinstance(line.get(side), str))
    preferred = [*types, *(name for name, _ in named.most_common())]
    spellings = {_plainly(name): name for name in reversed(preferred)}
    return {name: best for name in named if name not in types and (best := spellings[_plainly(name)]) != name}


def _plainly(name: str) -> str:
    """The same also for a name with a final full stop, or with another Unicode form of its letters."""
    return plain_name(unicodedata.normalize("NFKC", name).rstrip("."))


def with_types_renamed(lines: Sequence[AsTyped], names: Mapping[str, str]) -> list[AsTyped]:
    return [line | {side: names[line[side]] for side in SIDES if line.get(side) in names} for line in lines]


def _with_dates(sheet: Sheet, columns: Sequence[int]) -> tuple[Sheet, list[str]]:
    """With the cells of these columns made into dates where they can be, and notes on how."""
    cells = {cell_at(row, column) for row in sheet.rows for column in columns}
    serial = {cell: from_number(cell) for cell in cells if _SERIAL_DAY.fullmatch(text_of(cell))}
    texts = {cell: _with_century(cell) for cell in cells - serial.keys() if isinstance(cell, str)}
    slashed = {cell: text for cell, text in texts.items() if "." not in text[:3]}
    # 03/04/2024 goes by the order of day and month that the other dates prove, if they agree.
    orders = {proves_day_first(text) for text in slashed.values()} - {None}
    day_first = orders.pop() if len(orders) == 1 else None
    read = partial(read_date, day_first=day_first)
    dates = serial | texts | {cell: try_to(read, text) or text for cell, text in slashed.items()}
    notes = []
    if undated := sorted(cell for cell in texts if cell.lower() in _NO_DATE):
        dates |= dict.fromkeys(undated, "")
        notes.append(f"Read as no date of the last test: {listed(list(map(quoted, undated)))}.")
    if day_first is not None:
        notes.append(f"Dates are read with the {'day' if day_first else 'month'} first, as some must be.")
    if serial:
        first = min(serial, key=text_of)
        notes.append(f"Numbers are read as Excel's dates: {text_of(first)} is {read_date(serial[first])}.")
    if any(cell != text for cell, text in texts.items()):
        years = f"{1901 + _LAST_SHORT_YEAR} to {2000 + _LAST_SHORT_YEAR}"
        notes.append(f"Two-digit years are taken to come last in a date, and to mean {years}.")
    rows = []
    for row in sheet.rows:
        checkpoint()
        rows.append([dates.get(cell, cell) if column in columns else cell for column, cell in enumerate(row)])
    return replace(sheet, rows=rows), notes


def _with_century(text: str) -> str:
    match = _SHORT_YEAR.fullmatch(text)
    return f"{match[1]}{20 if int(match[3]) <= _LAST_SHORT_YEAR else 19}{match[3]}" if match else text
