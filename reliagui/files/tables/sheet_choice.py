"""Chooses the sheet of a workbook that holds the wanted table."""

from collections.abc import Callable
from typing import NamedTuple

from reliagui.core.formatting import listed
from reliagui.core.problems import Refusal, quoted
from reliagui.files.tables.cells import Book, Sheet, is_blank, looks_like_value
from reliagui.files.tables.questions import AnswerOption, Answers, Question, Topic
from reliagui.files.tables.reading import Reading

_PARTLY_RECOGNISED = 2
"""The score of a sheet that is plainly of the wanted kind, even if not all of it is recognised."""


class _Rank(NamedTuple):
    """What sheets are compared by, in the order of importance. The higher rank wins."""

    score_up_to_enough: int
    is_visible: bool
    score: int


def allowed_sheets(book: Book, answers: Answers) -> list[Sheet]:
    """Return the sheet that the user chose, or else all of them. The one sheet of a text file has no name."""
    return [sheet for sheet in book.sheets if answers.sheet in (None, sheet.name) or not sheet.name]


def choose_sheet(book: Book, answers: Answers, score: Callable[[Sheet], int], enough: int) -> Reading:
    """Return an empty reading of the sheet with the best `score`, or ask which of several equal sheets is meant.

    `score` says how well a sheet fits, from 0 for not at all. A visible sheet that scores `enough` goes before any
    hidden sheet. If a hidden sheet is still the best, the best visible table of numbers is read instead, with a note or
    a question. A question is not raised, but added to the reading.
    """
    sheets = _filled_sheets(book, answers)
    scores = [score(sheet) for sheet in sheets] if len(sheets) > 1 else [0]
    ranks = [
        _Rank(min(sheet_score, enough), not sheet.is_hidden, sheet_score)
        for sheet, sheet_score in zip(sheets, scores, strict=True)
    ]
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    options = [AnswerOption(sheet.name, sheet.name) for sheet in book.sheets]
    question = Question(Topic.SHEET, "Sheet", "--sheet or --load-sheet", options)
    visible_rivals = [
        (sheet_score, s)
        for s, sheet_score in zip(sheets, scores, strict=True)
        if best[0].is_hidden and _is_visible_table(s)
    ]
    if visible_rivals:
        # A hidden sheet is often an outdated table, so it must not win merely because its headings fit better.
        visible_score, visible = max(visible_rivals, key=lambda pair: pair[0])
        reading = Reading(visible, notes=[*book.notes, *visible.notes])
        if visible_score < _PARTLY_RECOGNISED:
            cause = f"the sheet {quoted(best[0].name)} fits better than {quoted(visible.name)}, but is hidden"
            reading.ask(question, f"{cause}; choose one")
        else:
            reading.notes.append(f"The sheet {quoted(visible.name)} is read, not the hidden {quoted(best[0].name)}.")
        return reading
    reading = Reading(best[0], notes=[*book.notes, *best[0].notes])
    best_sheets_differ = any(sheet.rows != best[0].rows for sheet in best)
    if max(scores) > 0 and best_sheets_differ:
        reading.ask(question, f"the sheets {listed([quoted(sheet.name) for sheet in best])} all fit; choose one")
    elif len(sheets) > 1:
        reading.notes.append(f"The sheet {quoted(best[0].name)} is read, and the others are not.")
    return reading


def _filled_sheets(book: Book, answers: Answers) -> list[Sheet]:
    if not book.sheets:
        raise Refusal("it has no sheet")
    if not (allowed := allowed_sheets(book, answers)):
        names = listed([quoted(sheet.name) for sheet in book.sheets])
        raise Refusal(f"it has no sheet {quoted(answers.sheet)}, only {names}")
    if not (filled := [sheet for sheet in allowed if not all(map(is_blank, sheet.rows))]):
        is_chosen = len(allowed) < len(book.sheets)
        raise Refusal(f"the sheet {quoted(allowed[0].name)} is empty" if is_chosen else "it is empty")
    return filled


def _is_visible_table(sheet: Sheet) -> bool:
    """Return whether a sheet is visible and holds a table of numbers, which a cover sheet does not."""
    return not sheet.is_hidden and any(sum(map(looks_like_value, row)) > 1 for row in sheet.rows[:100])
