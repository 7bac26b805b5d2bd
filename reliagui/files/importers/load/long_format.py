"""Finds the zones of a table in long format, in which each time occurs once for each zone or scenario.

A *zone* is a load zone, such as a region or a scenario, and never a time zone. For example:

    Time    Area    MW      `moments`  `groups`
    00:00   North   410     0          0
    00:00   South   250     0          1
    01:00   North   395     1          0
    01:00   South   240     1          1

`moments` gives for each load value the index of its time among the distinct times, and `groups` that of its zone. The
`spare` columns hold neither the time nor the load. A column's *labels* are its distinct texts, and a row's *code* is
the index of its text among them.

The user's answers are in `answers.load_rows`. Each is SUM, FIRST, or HEADING=VALUE, such as "Area=North". The importer
calls `keep_chosen_zones` first, then `named_zones` before it parses the times, and `zones_to_sum` last.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliagui.core.dates import DAY
from reliagui.core.formatting import listed
from reliagui.core.problems import Problem, Refusal, quoted
from reliagui.files.importers.load import questions
from reliagui.files.importers.load.reading import FIRST, SUM, LoadTable
from reliagui.files.importers.load.steps import RowTimes
from reliagui.files.importers.load.summer_time import is_night
from reliagui.files.tables.arrays import distinct, factorize, occurrences
from reliagui.files.tables.cells import looks_numeric, text_of
from reliagui.files.tables.questions import Question, Topic, Unanswered
from reliagui.solvers.arrays import Integers

_ZONE_NAMES = re.compile(r"\b(zone|area|region|scenario|bus|node|country|site|substation|feeder|sample)\b")
_OTHER_QUANTITY = re.compile(r"forecast|prognos|pr[eé]vision|net generation|total interchange", re.IGNORECASE)
_CLOCK_HEADING = re.compile(r"dst|time ?zone|\btz\b|repeated")
"""The heading of a column that marks summer time. It tells rows of one time apart, but it names no zone."""
_DECIMAL_NUMBER = re.compile(r"-?\d+[.,]\d+")


@dataclass(frozen=True)
class Zones:
    """The zones whose loads are summed. A table without zones has one, with the name ""."""

    groups: Integers
    """For each load value, the position of its zone among the names."""
    names: Sequence[str]
    question: Question | None = None
    """The question with which the user chooses among them."""


def _wanted_values(table: LoadTable) -> dict[int, list[str]]:
    """Return by column the values that the user chose. A row is kept if it has one of them in each such column."""
    wanted: dict[int, list[str]] = {}
    for choice in table.answers.load_rows:
        if choice not in (SUM, FIRST):
            heading, _, value = choice.partition("=")
            wanted.setdefault(table.column_called(heading), []).append(value.strip())
    return wanted


def keep_chosen_zones(table: LoadTable) -> None:
    """Remove the rows that do not have the values that the user chose with HEADING=VALUE."""
    reading = table.reading
    is_kept = np.ones(len(table.rows), bool)
    for column, wanted in _wanted_values(table).items():
        values, codes = _labels(table, column)
        zones = [value for value in values if value and value != table.headings[column].text]
        reading.offer(questions.which_zones(table, column, zones))
        chosen: list[int] = []
        for value in wanted:
            exact = [code for code, label in enumerate(values) if label == value]
            found = exact or [code for code, label in enumerate(values) if _is_same(label, value)]
            chosen += found
            if not found:
                cause = f"no row has {quoted(value)}, only {listed(list(map(quoted, zones)), 30)}"
                raise Refusal(Problem(cause, place=table.place(column)))
        is_kept &= np.isin(codes, chosen)
        reading.notes.append(
            f"Only the rows with {listed(list(map(quoted, wanted)))} in {table.name(column)} are read."
        )
    if len(is_kept) and not is_kept.any():
        raise Refusal("no row has all the values that are chosen")
    if not is_kept.all():
        table.keep(is_kept.tolist())


def _is_same(label: str, wanted: str) -> bool:
    """Return whether two texts differ only in case, or are the same number, such as "1" and "1.0"."""
    try:
        return label.casefold() == wanted.casefold() or float(label) == float(wanted)
    except ValueError:
        return False


def _labels(table: LoadTable, column: int) -> tuple[list[str], Integers]:
    """Return the distinct texts of a column, and for each row the index of its text among them."""
    cells, codes = factorize(table.cells(column))
    return [text_of(cell) for cell in cells], codes


def named_zones(table: LoadTable, spare: Collection[int]) -> Integers:
    """Return for each row the number of its zone, judged only by columns with headings such as "Area".

    A table without dates needs this, because its times alone cannot tell another zone from the next day. With several
    such columns, each combination of their labels is a zone. With none, every row is in zone 0.
    """
    zones: Integers = np.zeros(len(table.rows), np.int64)
    for column in spare:
        if _ZONE_NAMES.search(table.headings[column].whole):
            values, codes = _labels(table, column)
            do_labels_repeat = 2 * len(values) <= len(codes)
            if do_labels_repeat and not any(_DECIMAL_NUMBER.fullmatch(value) for value in values):
                zones = np.unique(zones * len(values) + codes, return_inverse=True)[1]
    return zones


def zones_to_sum(table: LoadTable, rows: Integers, times: RowTimes, spare: Collection[int]) -> Zones:
    """Return the zones that are to be summed, which is a single one if no time occurs in several rows.

    `rows` and `times` have an element for each load value, and `rows` gives the index of its row in the table. Raises
    Unanswered if there are zones and the user has not said which to take.
    """
    _, moments, counts = np.unique(times.keys, return_inverse=True, return_counts=True)
    is_repeated = counts[moments] > 1
    # Times that repeat only at night come from the end of summer time, and not from zones.
    if not is_repeated.any() or (is_night(times.local[is_repeated]).all() and counts.min() == 1):
        return Zones(np.zeros(len(rows), np.int64), [""])
    columns, groups = _zone_columns(table, rows, moments, spare, int(counts.max()))
    if not columns:
        return _zones_by_position(table, moments, counts, times.step)
    reading, wanted = table.reading, _wanted_values(table)
    zones = {column: _labels(table, column)[0] for column in columns}
    zone_questions = {
        c: reading.question(Topic.LOAD_ROWS, c) or questions.which_zones(table, c, zones[c]) for c in columns
    }
    reading.offer(*zone_questions.values())
    # A column is settled if the user has chosen several of its zones, which means their sum. The others are open.
    open_columns = [column for column in columns if len(wanted.get(column, ())) < 2]
    if open_columns and SUM not in table.answers.load_rows:
        each = [f"{table.name(column)} ({listed(list(map(quoted, zones[column])), 12)})" for column in open_columns]
        cause = f"each time occurs once for each {' and each '.join(each)}; choose one, or sum them"
        first = open_columns[0]
        example = f"{table.headings[first].text or first + 1}={zones[first][0]}"
        flag = f"--load-rows sum, or --load-rows HEADING=VALUE such as {quoted(example) if ' ' in example else example}"
        reading.offer(*(replace(zone_questions[column], text=cause) for column in open_columns[1:]))
        raise Unanswered(replace(zone_questions[first], flag=flag), cause)
    first_rows = rows[np.unique(groups, return_index=True)[1]]
    names = [quoted(" ".join(_label(table, int(row), column) for column in columns)) for row in first_rows]
    question = zone_questions[(open_columns or columns)[0]]
    if open_columns:
        _refuse_other_quantities(table, first_rows.tolist(), names, spare, question)
    reading.notes.append(f"The rows of each time are summed, from {listed(names, 12)} in {table.names(columns)}.")
    return Zones(groups, names, question)


def _zones_by_position(table: LoadTable, moments: Integers, counts: Integers, step: int) -> Zones:
    """Return the zones of a table in which only the order of the rows can tell them apart.

    `counts` says how often each distinct time occurs. If nearly every time occurs three times, its first row is zone 1,
    its second zone 2, and its third zone 3. If the repeats are irregular, or the answer is FIRST, there is one zone.
    """
    answers, usual = table.answers, int(np.median(counts))
    # A multiple of the usual count is allowed, because one hour occurs twice when summer time ends.
    are_repeats_regular = usual > 1 and np.mean(counts == usual) > 0.9 and (counts % usual == 0).all()
    if are_repeats_regular:
        flag = "--load-rows sum, or --load-step if they are the steps of a day" if step == DAY else "--load-rows sum"
        table.reading.offer(question := questions.repeated_times(answers, True, flag))
        if SUM in answers.load_rows:
            return Zones(occurrences(moments) % usual, [f"number {n + 1}" for n in range(usual)], question)
        if FIRST not in answers.load_rows:
            raise Unanswered(
                question, f"each time occurs {usual} times, and no column tells why; the rows can be summed"
            )
    return Zones(np.zeros(len(moments), np.int64), [""])


def _refuse_other_quantities(
    table: LoadTable, first_rows: Sequence[int], names: Sequence[str], spare: Collection[int], question: Question
) -> None:
    """Ask again if the table lists a forecast or the generation as if it were another zone.

    `first_rows` has the index of the first row of each zone, in the order of `names`.
    """
    for column in spare:
        labels = [_label(table, row, column) for row in first_rows]
        others = [place for place, label in enumerate(labels) if _OTHER_QUANTITY.search(label)]
        if 0 < len(others) < len(labels):
            cause = f"the rows of {names[others[0]]} hold {quoted(labels[others[0]])}, which is no part of the load"
            raise Unanswered(question, f"{cause}; choose what to take", table.place(column))


def _label(table: LoadTable, row: int, column: int) -> str:
    return text_of(table.rows[row][column]) if column < len(table.rows[row]) else ""


def _possible_zone_columns(
    table: LoadTable, rows: Integers, moments: Integers, spare: Collection[int], most_at_once: int
) -> dict[int, Integers]:
    """Return the spare columns that have few enough labels to name zones, each with the code of every load value."""
    # The factor 2 leaves room for zones that are not all present at the same time.
    max_zones = 2 * most_at_once
    has_one_time = moments.max() == 0
    # With several times, the labels must repeat. Otherwise a column of row numbers would pass.
    max_labels = min(max_zones, len(rows) if has_one_time else len(rows) // 2)
    codes_by_column = {}
    for column in spare:
        sample = table.sample(column)
        if not _CLOCK_HEADING.search(table.headings[column].whole) and len(set(sample)) <= max_zones:
            values, codes = _labels(table, column)
            if 1 < len(values) <= max_labels:
                codes_by_column[column] = codes[rows]
    return codes_by_column


def _zone_columns(
    table: LoadTable, rows: Integers, moments: Integers, spare: Collection[int], most_at_once: int
) -> tuple[list[int], Integers]:
    """Return the columns that tell the rows of one time apart, and the zone of each load value.

    `most_at_once` is the largest number of values with the same time. The search is greedy: it adds the column that
    gives the most distinct pairs of zone and time. It stops when the gain is less than one pair for every ten times.
    Of equally good columns, one of names goes before one of numbers.
    """
    codes = _possible_zone_columns(table, rows, moments, spare, most_at_once)
    candidates = sorted(codes, key=lambda column: all(map(looks_numeric, table.sample(column))))
    columns: list[int] = []
    groups: Integers = np.zeros(len(rows), np.int64)
    moment_count = pair_count = int(moments.max()) + 1
    while candidates:
        # Each `a * size + b` packs a pair (a, b) into one integer, where b is below `size`.
        groups_with = {column: groups * (int(codes[column].max()) + 1) + codes[column] for column in candidates}
        pair_count_with = {column: len(distinct(groups_with[column] * moment_count + moments)) for column in candidates}
        best = max(candidates, key=pair_count_with.__getitem__)
        if pair_count_with[best] - pair_count < max(1, moment_count / 10):
            break
        columns.append(best)
        candidates.remove(best)
        groups, pair_count = np.unique(groups_with[best], return_inverse=True)[1], pair_count_with[best]
    return sorted(columns), groups
