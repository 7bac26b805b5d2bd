"""Reads a table into a list of a case. Lists of machines and of lines extend `RowsReader`.

The outcome is a `Reading`. Its *obstacles* are open questions and faults of the whole table, which stop the import. Its
*problems* are bad cells, which the user can still correct in the window. A *key* says what a column holds, such as
"capacity", and the key "" means that the column is not used. A *spec* is the `FieldColumn` of a key. A column goes by
its position from 0, and a row by its `number` in the sheet from 1. The heading row 0 means that there are no headings.

A row can fail to be taken in three ways. It is *skipped* if its cells show that it holds no data, as a total does. It
is *dropped* if its parsed values show that it does not count. It is *left out* if it is incomplete, and the user has
asked to leave such rows out.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from reliagui.core.formatting import counted, listed, whole
from reliagui.core.problems import TooLarge
from reliagui.core.progress import checkpoint
from reliagui.files.importers.base import Importer
from reliagui.files.importers.rows.columns import FieldColumn, may_be_running_number, unit_problem
from reliagui.files.importers.rows.values import NO_NUMBER, OUTAGE_KEYS, ParsedRow, RowParser
from reliagui.files.tables.cells import (
    HEADING_ROWS,
    UNCALCULATED,
    Book,
    Row,
    Sheet,
    cell_at,
    is_blank,
    looks_like_value,
    looks_numeric,
    text_of,
)
from reliagui.files.tables.columns import find_heading_row
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.reading import MAX_PROBLEMS, Reading
from reliagui.files.tables.sheet_choice import choose_sheet
from reliagui.files.tables.table import BLANK, HEADINGS_AGAIN, REMARK, SUMMARY_ROW, SourceTable
from reliagui.inputs.fields import ListLimit, Numeric

MAX_TAKEN_ROWS = 200_000
_COLUMN_FLAGS = (
    "--column KEY=HEADING names a column, --column KEY= leaves one out, and --unit HEADING=UNIT gives a unit"
)
_START_OF_REMARK = re.compile(
    r"[#*]|//|(notes?|sources?|remarks?|generated|exported|printed|page|end)\b", re.IGNORECASE
)
_RULED_LINE = re.compile(r"[-=_+|:\s]{3,}")
_SUMMED_KEYS = {"capacity", "correct"}
"""Tables with these columns often end with a total."""
_LEAST_SURE_SCORE = 2
"""A row with a lower `HeadingRow.score` has at most one known heading, which may be a word in a title."""
_ROWS_SAMPLED_FOR_NAMES = 20


def rows_importer(noun: str, columns: Sequence[FieldColumn], limit: ListLimit | None = None) -> Importer:
    return Importer(noun, columns, lambda book, answers: RowsReader(book, answers, columns, limit).read())


def open_table(book: Book, answers: Answers, columns: Sequence[FieldColumn]) -> SourceTable:
    """Return the table whose headings fit the `columns` best."""
    named_headings = [heading for _, heading in answers.named_columns]
    # The score of a sheet that has every column that is needed: 1 for each required column, 1 for the failure data
    # if the list has any, and 2 for each heading that the user named. See `HeadingRow.score`.
    has_failure_data = any(spec.key == "failure" for spec in columns)
    full_score = sum(spec.required for spec in columns) + int(has_failure_data) + 2 * len(named_headings)

    def score_of(sheet: Sheet) -> int:
        return min(find_heading_row(sheet, columns, named_headings).score, full_score)

    reading = choose_sheet(book, answers, score_of, full_score)
    number, _, score = find_heading_row(reading.sheet, columns, named_headings)
    is_missing_or_title = number == 0 or _filled_cell_count(reading.sheet.rows[number - 1]) < 2
    if score < _LEAST_SURE_SCORE and is_missing_or_title:
        number = _guessed_heading_row(reading.sheet) or number
    table = SourceTable(book, answers, reading, columns, number)
    is_workbook = not book.encoding
    if is_workbook and not book.settled_separators:
        # In a workbook no comma can have split a cell, so a cell beyond the headings is just in another column.
        table.add_unnamed_columns(max(map(len, table.rows), default=0) - len(table.headings))
    return table


def _filled_cell_count(row: Row) -> int:
    return sum(cell != "" for cell in row)


def _guessed_heading_row(sheet: Sheet) -> int:
    """Return the number of the row that looks like unknown headings, or 0 if there is none.

    The data are taken to begin at the first row with two or more numbers. The headings are the fullest row above that,
    which must have two or more cells. Of the rows ["Plant list"], ["Foo", "Bar"] and [100, 0.04], it is row 2.
    """
    rows = sheet.rows[:HEADING_ROWS]
    rows_above_data = next((index for index, row in enumerate(rows) if sum(map(looks_like_value, row)) > 1), 0)
    widths = {number: _filled_cell_count(row) for number, row in enumerate(rows[:rows_above_data], 1)}
    return max((number for number in widths if widths[number] > 1), key=widths.__getitem__, default=0)


class RowsReader:
    """Reads one table, once. A subclass overrides the public methods.

    `read` settles the columns in this order: by their headings, `refine_columns`, the user's answers,
    `after_answered_columns`, `heading_unit`. It then asks about `missing_inputs` and `doubtful_counts`. If nothing is
    open, `check_length` and `read_rows` follow. Each row passes `reason_to_skip`, the `parser` and `reason_to_drop`,
    and `review_values` comes last.
    """

    def __init__(self, book: Book, answers: Answers, columns: Sequence[FieldColumn], limit: ListLimit | None) -> None:
        self.table = open_table(book, answers, columns)
        self.reading, self.limit = self.table.reading, limit
        self.specs = {spec.key: spec for spec in columns}

    def read(self) -> Reading:
        self._settle_columns()
        if not self.reading.obstacles:
            self._ask_about_columns()
        if not self.reading.obstacles:
            self.check_length()
            self.read_rows()
        return self.reading

    # The columns

    def _settle_columns(self) -> None:
        table = self.table
        for key, columns in table.matched_columns().items():
            table.assign(key, columns)
        self.refine_columns()
        table.assign_answered_columns()
        self.after_answered_columns()
        if self._is_first_column_a_name():
            table.assign("name", [0])
        table.assign("", table.columns("name")[1:])  # Of several columns of names, only the first is used.
        units, used = table.answered_units(), table.used_columns
        for column, spec in used.items():
            if spec.units:
                self.reading.units[column] = units.get(column, self.heading_unit(column))
        table.prepare_numbers([c for c, spec in used.items() if isinstance(self.specs[spec.key].field, Numeric)])

    def refine_columns(self) -> None:
        """Correct what the headings alone have given, before the user's answers are applied."""

    def after_answered_columns(self) -> None:
        """Draw the consequences of the user's answers about the columns."""

    def heading_unit(self, column: int) -> str:
        return self.table.headings[column].unit

    def _is_first_column_a_name(self) -> bool:
        """Return whether names are still wanted, and the first column is unused and begins with no numbers."""
        table = self.table
        if "name" not in self.specs or "name" in table.named_keys or table.has("name"):
            return False
        if not table.headings or self.reading.column_keys[0] or 0 in table.chosen_columns:
            return False
        return not any(looks_numeric(cell_at(row, 0)) for row in table.rows[:_ROWS_SAMPLED_FOR_NAMES])

    def _ask_about_columns(self) -> None:
        table = self.table
        if (missing := self.missing_inputs()) or not table.used_columns:
            wanted = listed(missing) or "an input"
            self.reading.refuse(
                f"no column is recognised as {wanted}; say which it is; {table.list_of_headings}",
                f"{_COLUMN_FLAGS}; the keys include capacity, count, {', '.join(OUTAGE_KEYS)}",
            )
        for column, spec in table.used_columns.items():
            if problem := unit_problem(table, column, self.specs[spec.key]):
                heading = self.reading.headings[column] or column + 1
                flag = f'--unit "{heading}=UNIT", or --column {spec.key}=HEADING for another column'
                table.ask_for_unit(column, problem, flag)
        # A count that is missed, or a running number that is taken for a count, changes every result.
        if "count" in self.specs and "count" not in table.named_keys:
            for column in sorted(set(self.doubtful_counts()) - table.chosen_columns):
                flag = f'--column "count={self.reading.headings[column]}", or --column count= if it is none'
                text = "it could be a count or a running number; say whether it is the count"
                self.reading.ask(table.column_question(column, flag), text, table.place(column))

    def missing_inputs(self) -> list[str]:
        """Return the names of the inputs that are needed and have no column."""
        needed = [spec for key, spec in self.specs.items() if spec.required and key != "name"]
        return [spec.label.lower() for spec in needed if not self.table.has(spec.key)]

    def doubtful_counts(self) -> list[int]:
        """Return the columns of which the user has to say whether they hold the count."""
        return [column for column in self.table.columns("count") if may_be_running_number(self.table, column)]

    # The rows

    def check_length(self) -> None:
        """Refuse a table that is too long, before any of its values is read."""
        table, limit = self.table, self.limit
        # A table has at most one total or remark for each row that counts.
        if limit and self.filled_rows() > 2 * limit.most:
            raise TooLarge(limit.cause())
        self.check_most_rows()
        if limit and len(table.rows) > limit.most:
            needed = table.columns(*(key for key, spec in self.specs.items() if spec.required))
            # These rows would certainly be taken: they have every required value, and are not skipped.
            count = sum(
                all(text_of(cell_at(row, column)).lower() not in NO_NUMBER for column in needed)
                and not self.reason_to_skip(number, row)
                for number, row in zip(table.row_numbers, table.rows, strict=True)
            )
            if count > limit.most:
                raise TooLarge(limit.cause())

    def filled_rows(self) -> int:
        """Return the number of rows that are not blank. For an excerpt of a file, its unread rows count too."""
        return self.reading.sheet.unread_rows + sum(not is_blank(row) for row in self.table.rows)

    def check_most_rows(self) -> None:
        """Refuse a table of more than `MAX_TAKEN_ROWS` rows, whatever the limit of its list."""
        if (count := self.filled_rows()) > MAX_TAKEN_ROWS:
            cause = f"it has {whole(count)} rows, and the limit for this table is {whole(MAX_TAKEN_ROWS)}"
            limit = self.limit
            raise TooLarge(f"{cause}, with at most {whole(limit.most)} {limit.noun}" if limit else cause)

    def read_rows(self) -> None:
        table, reading, parser = self.table, self.reading, self.parser()
        skipped: dict[int, str] = {}
        left_out: list[str] = []
        complete_rows = 0
        for number, row in zip(table.row_numbers, table.rows, strict=True):
            checkpoint()
            if reason := self.reason_to_skip(number, row):
                skipped[number] = reason
                continue
            parsed = parser.parse(number, row)
            if reason := self.reason_to_drop(parsed, row):
                skipped[number] = reason
                continue
            reading.incomplete_rows += parsed.is_incomplete
            if parsed.is_incomplete and table.answers.skip_incomplete:
                left_out.append(parsed.place)
                continue
            reading.values.append(parsed.typed)
            reading.problems += parsed.problems
            # Incomplete rows do not count, because the user may still choose to leave them out.
            complete_rows += not parsed.is_incomplete
            if self.limit and complete_rows > self.limit.most:
                raise TooLarge(self.limit.cause())
        table.skip(skipped)
        self._finish(left_out)

    def parser(self) -> RowParser:
        return RowParser(self.table, self.specs)

    def reason_to_skip(self, number: int, row: Row) -> str:
        """Return what a row is if it holds no data, and else "". The first test that applies decides.

        A row is skipped if it is blank, repeats the headings, only continues merged cells of the row above, or is a
        total. Otherwise a row with a number in a numeric column is data. A row without one is skipped only if it is a
        ruled line such as "-----", or a remark such as "Source: annual report".
        """
        table, filled = self.table, [text_of(cell) for cell in row if cell != ""]
        if not filled:
            return BLANK
        if table.repeats_headings(row):
            return HEADINGS_AGAIN
        columns = [column for column, key in enumerate(self.reading.column_keys) if key]
        filled_columns = [column for column in columns if cell_at(row, column) != ""]
        if filled_columns and all((number, column) in self.reading.sheet.inherited for column in filled_columns):
            return "merged with the row above"
        is_complete = len(filled_columns) == len(columns)
        if SUMMARY_ROW.match(filled[0]) and self.is_summary(row, filled[0], is_complete):
            return filled[0][:30]
        numeric_cells = [cell_at(row, column) for column in table.number_readers]
        if not numeric_cells or any(looks_like_value(cell) or cell == UNCALCULATED for cell in numeric_cells):
            return ""
        is_prose = bool(_START_OF_REMARK.match(filled[0])) or len(filled[0].split()) > 4
        is_remark = is_prose and not is_complete and len(filled) < 3
        is_ruled_line = bool(_RULED_LINE.fullmatch("".join(filled)))
        return REMARK if is_remark or is_ruled_line else ""

    def is_summary(self, row: Row, first_text: str, is_complete: bool) -> bool:
        """Return whether a row that begins with a word such as "Total" does sum up others. It could be a name.

        `is_complete` says that the row fills every used column. "Total" alone is a sum, but "Total Energy 1" is one
        only if its row has a gap. A list without one of the `_SUMMED_KEYS` has no sums.
        """
        return bool(self.specs.keys() & _SUMMED_KEYS) and (bool(SUMMARY_ROW.fullmatch(first_text)) or not is_complete)

    def reason_to_drop(self, parsed: ParsedRow, row: Row) -> str:
        """Return what a row is if its values show that it does not count, and else ""."""
        return ""

    def _finish(self, left_out: Sequence[str]) -> None:
        table, reading = self.table, self.reading
        del reading.problems[MAX_PROBLEMS:]
        # As many problems as rows, or as many as are kept, suggest that every row has one.
        is_every_row = len(reading.problems) >= min(len(reading.values), MAX_PROBLEMS) > 0
        if is_every_row and not reading.problems[0].flags:  # Then the fault may be in how a column was recognised.
            reading.problems[0] = replace(reading.problems[0], flags=_COLUMN_FLAGS)
        if not reading.values:
            reading.refuse("no row is complete" if left_out else "there are no rows under the headings")
        table.note_removed_rows()
        table.note_assumed_decimal_marks()
        if left_out:
            reading.notes.append(f"Left out {counted(len(left_out), 'incomplete row')}: {listed(left_out, 12)}.")
        self.review_values()
        table.note_unused_columns()

    def review_values(self) -> None:
        """Look at all the rows together, and add the notes of this kind of table."""
