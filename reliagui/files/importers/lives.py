"""The importer for a table of lives: the ages of failures and survivors, or the dates that give those ages.

An item's outcome is "failed" or "survived". Its word is what the table writes for that, such as "F" or "running".

For example, the headings "Age (yr), Status" and the rows "12, F" and "20, running" give the items
{"age": "12 yr", "failed": True} and {"age": "20 yr"}.

A *key* is the first argument of a `record_column`, such as "age". After it come a label, and regular expressions for
the heading without its spaces, the most specific first. A row `number` is that in the sheet, from 1. A key without a
column has an empty cell in every row. `table.reading` collects the items, notes, questions and problems.
`table.complain` records a problem with one cell and returns, so the row still becomes an item.
"""

import re
from dataclasses import replace

from reliagui.core.dates import HOUR
from reliagui.core.formatting import plain
from reliagui.core.problems import Refusal, quoted
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import HOURS_PER_YEAR, size_of, unit_of
from reliagui.files.importers.base import CaseImporter, Evidence
from reliagui.files.importers.outage_log.columns import COLUMNS as LOG_COLUMNS
from reliagui.files.importers.records.dates import (
    DateColumns,
    answered_time,
    date_heading,
    day_at,
    is_date,
    unused_dates,
)
from reliagui.files.importers.records.table import RecordTable, record_column
from reliagui.files.tables.cells import UNITS_OF_TIME, Book, RawCell, Row, Sheet
from reliagui.files.tables.columns import find_heading_row
from reliagui.files.tables.date_columns import ABSENT, UNREAD
from reliagui.files.tables.headings import words
from reliagui.files.tables.questions import Answers, Question, Topic
from reliagui.files.tables.reading import Reading
from reliagui.files.tables.sheet_choice import allowed_sheets
from reliagui.files.tables.table import SUMMARY_ROW
from reliagui.inputs.schema import value_field
from reliagui.inputs.typed import AsTyped
from reliagui.studies.records.life_data.inputs import MAX_ROWS, Item

COLUMNS = (
    record_column(
        "age",
        "Age",
        r"(service|item)?(age|life|lifetime)(atfailure|atremoval|inservice)?|ttf|timetofailure"
        r"|(time|hours|years|months|days)(inservice|run)|(service|operating|running|run)(time|hours|years)",
        r"time|hours|years|months|days",
        units=UNITS_OF_TIME,
    ),
    record_column(
        "failed",
        "Failed or not",
        r"(has)?failed|failure|fs|fors|failedorsuspended",
        r"status|state|outcome|event|result|(removal)?reason|(why|reasonfor)(removed|removal)?",
    ),
    record_column("survived", "Survived or not", r"(right|is)?(censored|censor|suspended|suspension|survived|running)"),
    record_column("count", "Count", r"count|quantity|qty|(number|no)(of(items|units)|instate)|frequency"),
    record_column(
        "installed", "Installed", date_heading("install(ed|ation)?|commission(ed|ing)|(put)?in(to)?service|fitted")
    ),
    record_column(
        "removed",
        "Removed",
        date_heading("removed|removal|replaced|replacement|retired|decommissioned|takenout|outofservice|scrapped"),
    ),
    record_column("failed_on", "Failed on", r"(date(of)?(failed|failure)|(failed|failure)(on|date))"),
    record_column("label", "Item", r"item|serial(no|number)?|sn|id|tag|name|(asset|unit|device|part)(id|no)?|location"),
)
OUTCOMES = {"failed": "Failed", "survived": "Did not fail"}
REMOVED, STILL_IN, FAILURE_DATE = "removed, with no reason given", "still in service", "with a date of failure"
"""These take the place of the word in a row that has only dates. The user can answer them like any other word."""
_YES, _NO = re.compile(r"yes|y|true|1|x|ja|oui"), re.compile(r"no|n|false|0|nein|non")
_FAILED = re.compile(r"f|fail(ed|ure)?|fault|faulty|defect(ive)?|broken|dead")
_SURVIVED = re.compile(
    r"s|c|ok|good|suspen(ded|sion)|(right )?censored|surviv(ed|or|ing)|not failed|preventive|planned|upgraded?"
    r"|(still )?(running|working|operating|active|in service|in use)"
)
_DATES = ("installed", "removed", "failed_on")
_YEAR = re.compile(r"(19|20)\d\d")


def read_lives(book: Book, answers: Answers) -> Reading:
    """Read a table of lives. The `values` of the returned `Reading` are the items, in the form of the study file."""
    table = RecordTable(book, answers, COLUMNS)
    table.settle_columns(_recognise_columns(table))
    key = "age" if table.has("age") else "installed"
    if not table.has(key):
        cause = f"no column is recognised as the age, or as the date installed; {table.list_of_headings}"
        table.reading.refuse(cause, "--column age=HEADING or installed=HEADING")
    if not table.reading.obstacles:
        table.leave_out("no item", map(_is_remark, table.rows))
        table.check_length(MAX_ROWS)
        table.leave_out_incomplete([value == "" for value in table.values_of(key)])
        _read_items(table)
    return table.finish()


def _recognise_columns(table: RecordTable) -> dict[str, int]:
    """Return the column of each key. Ages go before dates, and a column "Failed" may hold the dates of the failures."""
    columns = {key: found[0] for key, found in table.matched_columns().items()}
    if "failed" in columns and any(map(is_date, table.first_cells(columns["failed"]))):
        columns["failed_on"] = columns.pop("failed")
    if "failed" in columns:
        columns.pop("survived", None)
    return {key: column for key, column in columns.items() if not ("age" in columns and key in _DATES)}


def _is_remark(row: Row) -> bool:
    """Return whether a filled row is a total, or a single cell with several words."""
    filled = [str(cell) for cell in row if cell != ""]
    return bool(SUMMARY_ROW.fullmatch(filled[0])) or (len(filled) == 1 and len(re.findall("[a-z]{3,}", filled[0])) > 1)


def _outcomes(table: RecordTable) -> dict[int, str]:
    """Return by row number a key of OUTCOMES, or "" while the row's word is still to be explained."""
    key = "failed" if table.has("failed") else "survived"
    has_dates = table.has("removed", "failed_on")
    distinct_words = set(map(words, set(table.texts_of(key)))) - {""}
    # In a column that has only marks such as "x" or "yes", an empty cell means no.
    blank_means_no = bool(distinct_words) and all(
        _YES.fullmatch(mark) or _FAILED.fullmatch(mark) for mark in distinct_words
    )
    outcomes_of_dates = {FAILURE_DATE: "failed", STILL_IN: "survived"}
    if table.has("failed_on"):
        # Failures have their own column of dates, so an item that has only a date of removal did not fail.
        outcomes_of_dates[REMOVED] = "survived"

    def word_of(number: int) -> str:
        if (word := table.text(number, key)) or not has_dates:
            return word
        if not table.is_empty(number, "failed_on"):
            return FAILURE_DATE
        return STILL_IN if table.is_empty(number, "removed") else REMOVED

    def usual_outcome(word: str) -> str:
        """Return the outcome that a word means unless the user says otherwise, or "" if the user must be asked."""
        if word in outcomes_of_dates:
            return outcomes_of_dates[word]
        text = words(word)
        if _YES.fullmatch(text) or _NO.fullmatch(text) or (not text and blank_means_no):
            if _YES.fullmatch(text):
                return key  # The column's key is the outcome that its heading names.
            return "survived" if key == "failed" else "failed"
        if _FAILED.fullmatch(text):
            return "failed"
        return "survived" if _SURVIVED.fullmatch(text) else ""

    return table.kinds_of(list(map(word_of, table.row_numbers)), usual_outcome, OUTCOMES)


def _read_items(table: RecordTable) -> None:
    outcomes = _outcomes(table)
    if "failed" in outcomes.values() and not table.has("age", "removed", "failed_on"):
        cause = f"no column is recognised as the date of failure or of removal; {unused_dates(table)}"
        table.reading.refuse(cause, "--column removed=HEADING or failed_on=HEADING")
        return
    ages = _written_ages(table) if table.has("age") else _ages_from_dates(table, outcomes)
    for number in table.row_numbers:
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
    """Return the ages by row number, as they would be typed. An age that cannot be read gets a question mark."""
    ages = {}
    for number in table.row_numbers:
        checkpoint()
        unit = unit_of(table.text(number, "age")) or table.reading.units[table.column_of["age"]] or "h"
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
    """Return a column of dates, in which a year alone has become the middle of that year."""
    texts = table.texts_of(key)
    if any(map(_YEAR.fullmatch, texts)):
        table.reading.notes.append(f"In {table.place(table.column_of[key])}, a year means its 1 July.")
    cells = zip(texts, table.values_of(key), strict=True)
    return [f"{text}-07-01" if _YEAR.fullmatch(text) else cell for text, cell in cells]


def _ages_from_dates(table: RecordTable, outcomes: dict[int, str]) -> dict[int, str]:
    """Return the ages by row number, censored at the last date of the record.

    An item that failed after that date is changed to a survivor in `outcomes`.

    Times are in seconds since 1970. ABSENT stands for an empty cell, and UNREAD for one that is not a date.
    UNREAD < ABSENT < every real time.
    """
    reading, dates = table.reading, DateColumns(table, {key: _date_cells(table, key) for key in _DATES})
    times = {key: dict(zip(table.row_numbers, dates.seconds(key).tolist(), strict=True)) for key in _DATES}
    latest = max((time for by_row in times.values() for time in by_row.values() if time > ABSENT), default=0)
    question = Question(Topic.LAST_DATE, "Record ends", "--to", answer=table.answers.last_date)
    chosen = answered_time(table, question)
    record_end = latest if chosen is None else chosen
    reading.offer(replace(question, placeholder=day_at(record_end)))
    if chosen is None:
        reading.notes.append(
            f"Items still in service are aged up to {day_at(record_end)}, the latest date in the table. "
            "If the record runs longer, give its last date, or lives come out too short."
        )
    table.leave_out("installed after the last date", [times["installed"][n] > record_end for n in table.row_numbers])
    ages = {}
    for number in table.row_numbers:
        key = "removed" if times["failed_on"][number] == ABSENT else "failed_on"
        start, end = times["installed"][number], times[key][number]
        ages[number] = "?"
        if start == ABSENT:
            table.complain(number, "installed", "it is empty", "--skip-incomplete")
        elif UNREAD in (start, end):
            bad_key = "installed" if start == UNREAD else key
            table.complain(number, bad_key, f"{quoted(table.text(number, bad_key))} is not a date")
        elif end == ABSENT and outcomes[number] == "failed":
            table.complain(number, key, "the item failed, so it needs the date")
        elif ABSENT < end < start:
            table.complain(number, key, f"{day_at(end)} is before it was installed, {day_at(start)}")
        else:
            if end == ABSENT or end > record_end:
                end, outcomes[number] = record_end, "survived"
            ages[number] = f"{plain((end - start) / HOUR / HOURS_PER_YEAR, 7)} yr"
    return ages


def _evidence(book: Book, answers: Answers) -> Evidence:
    """Return what shows that a file of unknown kind is a table of lives: the user's answers, or its headings."""
    if any(key in ("age", "installed") for key, _ in answers.named_columns):
        return Evidence.NAMED_COLUMN
    return Evidence.HEADINGS if any(map(_has_headings_of_lives, allowed_sheets(book, answers))) else Evidence.NONE


def _has_headings_of_lives(sheet: Sheet) -> bool:
    keys = find_heading_row(sheet, COLUMNS).columns.keys()
    if not (keys & {"age", "installed"} and keys & {"failed", "survived", "removed", "failed_on"}):
        return False
    # A list of machines can also have an age and a status, but it has capacities too.
    return not ("age" in keys and "capacity" in find_heading_row(sheet, LOG_COLUMNS).columns)


LIFE_DATA = CaseImporter(
    "item",
    COLUMNS,
    read_lives,
    kind="life_data",
    case=lambda reading: {"items": reading.values},
    evidence=_evidence,
)
