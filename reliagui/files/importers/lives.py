"""Reads the ages of failures and survivors, or the dates that give them."""

import re

from reliagui.core.formatting import plain
from reliagui.core.problems import Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR, size_of, unit_of
from reliagui.files.importers.load.reading import HOUR
from reliagui.files.importers.records.dates import DateColumns, chosen_moment, is_date, other_dates, text_at
from reliagui.files.importers.records.table import RecordReading, RecordTable
from reliagui.files.importers.rows.reader import SUMMARY_ROW
from reliagui.files.tables.cells import Book, RawCell
from reliagui.files.tables.columns import LIVES
from reliagui.files.tables.date_columns import ABSENT, UNREAD
from reliagui.files.tables.headings import words
from reliagui.files.tables.reading import Choices
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import AsTyped
from reliagui.studies.records.life_data.inputs import MOST_ROWS, Item

OUTCOMES = {"failed": "Failed", "survived": "Did not fail"}
REMOVED, STILL_IN, FAILURE_DATE = "removed, with no reason given", "still in service", "with a date of failure"
"""These stand in for the word of a row that has none."""
_YES, _NO = re.compile(r"yes|y|true|1|x|ja|oui"), re.compile(r"no|n|false|0|nein|non")
_FAILED = re.compile(rf"f|fail(ed|ure)?|fault|faulty|defect(ive)?|broken|dead|{FAILURE_DATE}")
_SURVIVED = re.compile(
    r"s|c|ok|good|suspen(ded|sion)|(right )?censored|surviv(ed|or|ing)|not failed|preventive|planned|upgraded?"
    r"|(still )?(running|working|operating|active|in service|in use)"
)
_DATES = ("installed", "removed", "failed_on")
_YEAR = re.compile(r"(19|20)\d\d")


def read_lives(book: Book, choices: Choices) -> RecordReading:
    table = RecordTable(book, choices, LIVES)
    columns = table.columns
    if "failed" in columns and any(map(is_date, table.sample(columns["failed"]))):
        columns["failed_on"] = columns.pop("failed")
    for key in (*_DATES * ("age" in columns), *["survived"] * ("failed" in columns)):
        columns.pop(key, None)
    table.take_choices()
    key = "age" if "age" in table.columns else "installed"
    if key not in table.columns:
        cause = f"no column is recognised as the age, or as the date installed; {table.seen}"
        table.reading.ask(cause, flags="--column age=HEADING or installed=HEADING")
    if not table.reading.questions:
        table.skip("no item", lambda number: _is_remark(table, number))
        table.check_size(MOST_ROWS)
        table.skip_incomplete(lambda number: table.is_empty(number, key))
        _read_items(table)
    return table.finish()


def _is_remark(table: RecordTable, number: int) -> bool:
    filled = [str(cell) for cell in table.rows[number] if cell != ""]
    return bool(SUMMARY_ROW.fullmatch(filled[0])) or (len(filled) == 1 and len(re.findall("[a-z]{3,}", filled[0])) > 1)


def _outcomes(table: RecordTable) -> dict[int, str]:
    key = "failed" if "failed" in table.columns else "survived"
    has_dates = "removed" in table.columns or "failed_on" in table.columns
    marks = {words(table.text(number, key)) for number in table.rows} - {""}
    blank_means_no = bool(marks) and all(_YES.fullmatch(mark) or _FAILED.fullmatch(mark) for mark in marks)

    def word_of(number: int) -> str:
        if (word := table.text(number, key)) or not has_dates:
            return word
        if not table.is_empty(number, "failed_on"):
            return FAILURE_DATE
        return STILL_IN if table.is_empty(number, "removed") else REMOVED

    def usual(word: str) -> str:
        text = words(word)
        if _YES.fullmatch(text) or _NO.fullmatch(text) or (not text and blank_means_no):
            return "failed" if bool(_YES.fullmatch(text)) == (key == "failed") else "survived"
        if word == REMOVED and "failed_on" in table.columns:
            return "survived"
        return "failed" if _FAILED.fullmatch(text) else "survived" if _SURVIVED.fullmatch(text) else ""

    return table.meanings_of(word_of, usual, OUTCOMES)


def _read_items(table: RecordTable) -> None:
    outcomes = _outcomes(table)
    if "failed" in outcomes.values() and not table.columns.keys() & {"age", "removed", "failed_on"}:
        cause = f"no column is recognised as the date of failure or of removal; {other_dates(table)}"
        table.reading.ask(cause, flags="--column removed=HEADING or failed_on=HEADING")
        return
    ages = _written_ages(table) if "age" in table.columns else _ages_from_dates(table, outcomes)
    for number in table.rows:
        checkpoint()
        item: AsTyped = {"age": ages[number]}
        if outcomes[number] == "failed":
            item["failed"] = True
            if ages[number].startswith("0 "):
                table.complain(number, "age", "a failure needs an age above 0; leave out an item that never worked")
        if not table.is_empty(number, "count"):
            try:
                item["count"] = value_field(Item, ("count",)).read(float(table.quantity(number, "count").amount))
            except Refusal as refusal:
                table.complain(number, "count", refusal)
                item["count"] = f"{table.text(number, 'count')} ?"
        if label := table.text(number, "label"):
            item["label"] = label
        table.reading.values.append(item)


def _written_ages(table: RecordTable) -> dict[int, str]:
    ages = {}
    for number in table.rows:
        checkpoint()
        unit = unit_of(table.text(number, "age")) or table.reading.units[table.columns["age"]] or "h"
        ages[number] = f"{table.text(number, 'age')} ?"
        if table.is_empty(number, "age"):
            table.complain(number, "age", "it is empty", "--skip-incomplete")
            continue
        try:
            ages[number] = f"{plain(table.hours(number, 'age') / float(size_of(unit)))} {unit}"
        except Refusal as refusal:
            table.complain(number, "age", refusal)
    return ages


def _date_cells(table: RecordTable, key: str) -> list[RawCell]:
    years = {number for number in table.rows if _YEAR.fullmatch(table.text(number, key))}
    if years:
        table.reading.notes.append(f"In {table.reading.column_place(table.columns[key])}, a year means its 1 July.")
    return [
        f"{table.text(n, key)}-07-01" if n in years else "" if table.is_empty(n, key) else table.cell(n, key)
        for n in table.rows
    ]


def _ages_from_dates(table: RecordTable, outcomes: dict[int, str]) -> dict[int, str]:
    """Lives are cut at the last date of the record, so one that failed after it becomes a survivor in `outcomes`."""
    reading, dates = table.reading, DateColumns(table, {key: _date_cells(table, key) for key in _DATES})
    times = {key: dict(zip(table.rows, dates.seconds(key).tolist(), strict=True)) for key in _DATES}
    reading.doubts.add("last_date")
    latest = max((time for own in times.values() for time in own.values() if time > ABSENT), default=0)
    chosen = chosen_moment(table, table.choices.last_date, "to")
    last = latest if chosen is None else chosen
    reading.period = "", text_at(last, True)
    if chosen is None:
        reading.notes.append(
            f"Items still in service are aged up to {reading.period[1]}, the latest date in the table. "
            "If the record runs longer, give its last date, or lives come out too short."
        )
    table.skip("installed after the last date", lambda number: times["installed"][number] > last)
    ages = {}
    for number in table.rows:
        key = "removed" if times["failed_on"][number] == ABSENT else "failed_on"
        start, end = times["installed"][number], times[key][number]
        ages[number] = "?"
        if start == ABSENT:
            table.complain(number, "installed", "it is empty", "--skip-incomplete")
        elif UNREAD in (start, end):
            wrong = "installed" if start == UNREAD else key
            table.complain(number, wrong, f"{quoted(table.text(number, wrong))} is not a date")
        elif end == ABSENT and outcomes[number] == "failed":
            table.complain(number, key, "the item failed, so it needs the date")
        elif ABSENT < end < start:
            table.complain(number, key, f"{text_at(end, True)} is before it was installed, {text_at(start, True)}")
        else:
            if end == ABSENT or end > last:
                end, outcomes[number] = last, "survived"
            ages[number] = f"{plain((end - start) / HOUR / HOURS_PER_YEAR, 7)} yr"
    return ages
