"""Tables in which each time occurs once for each zone or scenario."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.files.importers.load.reading import Body, LoadReading, coded, distinct, doubt, occurrences
from reliagui.files.importers.load.steps import Times
from reliagui.files.importers.load.summer_time import is_night
from reliagui.files.tables.cells import looks_numeric, text_of
from reliagui.files.tables.reading import Choices
from reliagui.solvers.arrays import Integers

SUM, FIRST = "sum", "first"
_ZONE_NAMES = re.compile(r"\b(zone|area|region|scenario|bus|node|country|site|substation|feeder|sample)\b")
_NO_ZONE = re.compile(r"forecast|prognos|pr[eé]vision|net generation|total interchange", re.IGNORECASE)
_OF_THE_CLOCK = re.compile(r"dst|time ?zone|\btz\b|repeated")


@dataclass(frozen=True)
class Stack:
    groups: Integers
    """For each row, the position of its zone among the names."""
    names: Sequence[str]


def wanted_values(body: Body, choices: Choices) -> dict[int, list[str]]:
    """By column. A row is kept if in each of these columns it has one of the values."""
    wanted: dict[int, list[str]] = {}
    for choice in choices.load_rows:
        if choice not in (SUM, FIRST):
            heading, _, value = choice.partition("=")
            wanted.setdefault(body.column_called(heading), []).append(value.strip())
    return wanted


def chosen_rows(body: Body, choices: Choices, reading: LoadReading) -> Body:
    is_kept = np.ones(len(body.rows), bool)
    for column, wanted in wanted_values(body, choices).items():
        values, codes = _labels(body, column)
        reading.stacks[column] = [value for value in values if value and value != body.headings[column].text]
        chosen: list[int] = []
        for value in wanted:
            exact = [code for code, own in enumerate(values) if own == value]
            chosen += (found := exact or [code for code, own in enumerate(values) if _is_same(own, value)])
            if not found:
                cause = f"no row has {quoted(value)}, only {listed(list(map(quoted, reading.stacks[column])), 30)}"
                raise doubt(cause, place=f"column {body.name(column)}")
        is_kept &= np.isin(codes, chosen)
        reading.notes.append(f"Only the rows with {listed(list(map(quoted, wanted)))} in {body.name(column)} are read.")
    if len(is_kept) and not is_kept.any():
        raise doubt("no row has all the values that are chosen")
    return body.only(np.flatnonzero(is_kept).tolist()) if not is_kept.all() else body


def _is_same(own: str, wanted: str) -> bool:
    try:
        return own.casefold() == wanted.casefold() or float(own) == float(wanted)
    except ValueError:
        return False


def _labels(body: Body, column: int) -> tuple[list[str], Integers]:
    cells, codes = coded(body.cells(column))
    return [text_of(cell) for cell in cells], codes


def named_zones(body: Body, spare: Collection[int]) -> Integers:
    """A code for each row from the columns whose headings name a zone. Without dates, nothing else tells."""
    zones: Integers = np.zeros(len(body.rows), np.int64)
    for column in spare:
        if _ZONE_NAMES.search(body.headings[column].whole):
            values, codes = _labels(body, column)
            if 2 * len(values) <= len(codes) and not any(re.fullmatch(r"-?\d+[.,]\d+", value) for value in values):
                zones = np.unique(zones * len(values) + codes, return_inverse=True)[1]
    return zones


def stack_of(
    body: Body, rows: Integers, times: Times, spare: Collection[int], choices: Choices, reading: LoadReading
) -> Stack:
    """The zones that are to be summed; a single one if the table is not stacked. `rows` has each time's row."""
    _, which, counts = np.unique(times.keys, return_inverse=True, return_counts=True)
    groups: Integers = np.zeros(len(rows), np.int64)
    is_repeated = counts[which] > 1
    if not is_repeated.any() or (is_night(times.local[is_repeated]).all() and counts.min() == 1):
        return Stack(groups, [""])
    columns, groups = _telling_columns(body, rows, which, spare, int(counts.max()))
    for column in columns:
        reading.stacks.setdefault(column, _labels(body, column)[0])
    summed = [column for column, values in wanted_values(body, choices).items() if len(values) > 1]
    is_summed = SUM in choices.load_rows
    if not columns:
        # Only the order of the rows tells the zones apart, if there are any.
        usual = int(np.median(counts))
        is_stacked = usual > 1 and np.mean(counts == usual) > 0.9 and (counts % usual == 0).all()
        if is_stacked:
            reading.doubts.add("sum")
        if is_stacked and is_summed:
            passes = occurrences(which)
            return Stack(passes % usual, [f"number {n + 1}" for n in range(usual)])
        if is_stacked and FIRST not in choices.load_rows:
            flags = "--load-rows sum" + ", or --load-step if they are the steps of a day" * (times.step == 86_400)
            raise doubt(f"each time occurs {usual} times, and no column tells why; the rows can be summed", flags)
        return Stack(groups, [""])
    reading.doubts.add("sum")
    open_columns = [column for column in columns if column not in summed]
    if open_columns and not is_summed:
        each = [
            f"{body.name(column)} ({listed(list(map(quoted, reading.stacks[column])), 12)})" for column in open_columns
        ]
        example = f"{body.headings[open_columns[0]].text or open_columns[0] + 1}={reading.stacks[open_columns[0]][0]}"
        example = quoted(example) if " " in example else example
        cause = f"each time occurs once for each {' and each '.join(each)}; choose one, or sum them"
        raise doubt(cause, f"--load-rows sum, or --load-rows HEADING=VALUE such as {example}")
    firsts = rows[np.unique(groups, return_index=True)[1]]
    names = [quoted(" ".join(_label(body, int(row), column) for column in columns)) for row in firsts]
    if is_summed and open_columns:
        _refuse_other_quantities(body, firsts.tolist(), names, spare)
    reading.notes.append(f"The rows of each time are summed, from {listed(names, 12)} in {body.names(columns)}.")
    return Stack(groups, names)


def _refuse_other_quantities(body: Body, firsts: Sequence[int], names: Sequence[str], spare: Collection[int]) -> None:
    """Some tables stack a load with its forecast, or with the generation, as if those were further zones."""
    for column in spare:
        labels = [_label(body, row, column) for row in firsts]
        others = [place for place, label in enumerate(labels) if _NO_ZONE.search(label)]
        if 0 < len(others) < len(labels):
            cause = f"the rows of {names[others[0]]} hold {quoted(labels[others[0]])}, which is no part of the load"
            raise doubt(f"{cause}; choose what to take", "--load-rows HEADING=VALUE", f"column {body.name(column)}")


def _label(body: Body, row: int, column: int) -> str:
    return text_of(body.rows[row][column]) if column < len(body.rows[row]) else ""


def _telling_columns(
    body: Body, rows: Integers, moments: Integers, spare: Collection[int], most_at_once: int
) -> tuple[list[int], Integers]:
    """Adds the column that tells most rows of one time apart, until none does. Of equals, names go before numbers."""
    labels = {}
    for column in spare:
        sample = body.sample(column)
        if not _OF_THE_CLOCK.search(body.headings[column].whole) and len(set(sample)) <= 2 * most_at_once:
            values, codes = _labels(body, column)
            if 1 < len(values) <= min(2 * most_at_once, len(rows) if moments.max() == 0 else len(rows) // 2):
                labels[column] = codes[rows]
    order = sorted(labels, key=lambda column: all(map(looks_numeric, body.sample(column))))
    columns: list[int] = []
    groups: Integers = np.zeros(len(rows), np.int64)
    count = told_apart = int(moments.max()) + 1
    while order:
        joined = {column: groups * (int(labels[column].max()) + 1) + labels[column] for column in order}
        told = {column: len(distinct(joined[column] * count + moments)) for column in order}
        best = max(order, key=told.__getitem__)
        if told[best] - told_apart < max(1, count / 10):
            break
        columns.append(best)
        order.remove(best)
        groups, told_apart = np.unique(joined[best], return_inverse=True)[1], told[best]
    return sorted(columns), groups
