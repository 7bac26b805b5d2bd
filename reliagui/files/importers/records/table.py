"""The table of an outage log or of lives, in which each key has at most one column.

A *key* says what a column holds, such as "start" or "capacity". A *word* is the text with which a row describes its
event or item, such as "Trip", and its *kind* is what that means to the importer, such as "forced". Here a kind is never
a kind of study. An *obstacle* (`Reading.obstacles`) is an open question or a fault that stops the whole import.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from reliagui.core.formatting import listed, whole
from reliagui.core.problems import Problem, Refusal, TooLarge, quoted
from reliagui.core.quantities import TIME_UNITS, Quantity, size_of
from reliagui.files.tables.cells import NO_VALUE, POWER_UNITS, UNITS_OF_TIME, Book, RawCell, cell_at, is_blank
from reliagui.files.tables.columns import ColumnSpec, find_heading_row
from reliagui.files.tables.headings import words
from reliagui.files.tables.questions import AnswerOption, Answers, Question, Topic
from reliagui.files.tables.reading import MAX_PROBLEMS, Reading
from reliagui.files.tables.sheet_choice import choose_sheet
from reliagui.files.tables.table import TOO_MANY_CELLS, SourceTable, clean_text, row_place

SKIP = "skip"
"""The kind of a word whose rows are to be left out."""
_MAX_WORDS = 100
"""How many words get a question of their own at once."""
_UNIT_WORD = re.compile(r"\b(hours|hrs|days|months|years)\b")
_HOURS_IN_PARTS = (24, 1, 1 / 60, 1 / 3600)
"""The hours in a day, an hour, a minute and a second."""
_CLOCK_DURATION = re.compile(r"(?:(\d+) ?d(?:ays?)?,? ?)?(\d+):([0-5]\d)(?::([0-5]\d))?")
_WORDED_DURATION = re.compile(r"(?:(\d+) ?d[a-z]* ?)?(?:(\d+) ?h[a-z]* ?)?(?:(\d+) ?m(?:in[a-z]*)?)?()")
"""Both have a group for each of the days, hours, minutes and seconds. That for worded seconds is always empty."""


def record_column(key: str, label: str, *patterns: str, units: Sequence[str] = ()) -> ColumnSpec:
    """Return the spec of a column. Its `patterns` have no spaces, and run from the most specific to the least."""
    return ColumnSpec(key, label, patterns, units, ignores_spaces=True)


class RecordTable(SourceTable):
    """A table whose cells are read by row number and key. A key without a column has an empty cell in every row.

    Call `settle_columns` first, then remove rows and read the cells, and call `finish` last. A row `number` is that in
    the sheet, from 1. What is read, noted and asked goes into the inherited `reading`.
    """

    def __init__(self, book: Book, answers: Answers, specs: Sequence[ColumnSpec]) -> None:
        named = [heading for _, heading in answers.named_columns]
        reading = choose_sheet(book, answers, lambda sheet: find_heading_row(sheet, specs, named).score, enough=3)
        super().__init__(book, answers, reading, specs, find_heading_row(reading.sheet, specs, named).number or 1)
        headings = reading.sheet.rows[reading.heading_row - 1] if reading.heading_row else None
        self.keep([row != headings and not is_blank(row) for row in self.rows])
        self.column_of: dict[str, int] = {}
        self._megawatts: dict[tuple[str, RawCell], float | None] = {}
        """The cache of `megawatts`, by key and cell."""

    def settle_columns(self, recognised: Mapping[str, int]) -> None:
        """Take the columns that were recognised, put the user's answers over them, and find their units."""
        for key, column in recognised.items():
            self.assign(key, [column])
        self.assign_answered_columns()
        used, answered = self.used_columns, self.answered_units()
        self.column_of = {spec.key: column for column, spec in used.items()}
        for column, spec in used.items():
            if spec.units:
                self.reading.units[column] = unit = answered.get(column, self._heading_unit(column))
                if unit and unit not in spec.units:
                    self.ask_for_unit(column, f"the unit {quoted(unit)} is not one of {', '.join(spec.units)}")
        self.prepare_numbers([column for column, spec in used.items() if spec.units or spec.key == "count"])

    def _heading_unit(self, column: int) -> str:
        """Return the unit of a heading, which may also be a word of its name, as in "Days out"."""
        word = _UNIT_WORD.search(self.headings[column].whole)
        return self.headings[column].unit or (TIME_UNITS[word[0]] if word else "")

    # Whole columns. Each list has an element for each row that still counts.

    def first_cells(self, column: int) -> list[RawCell]:
        """Return a few filled cells from the top, by which a column can be judged."""
        return [cell for row in self.rows[:2000] if (cell := cell_at(row, column)) != ""][:50]

    def cells_of(self, key: str) -> list[RawCell]:
        return self.cells(self.column_of[key]) if key in self.column_of else [""] * len(self.rows)

    def values_of(self, key: str) -> list[RawCell]:
        """Return `cells_of`, with "" for a cell such as "n/a"."""
        cells = self.cells_of(key)
        texts = {cell for cell in cells if isinstance(cell, str) and not cell[:1].isdigit()}
        empty = set(filter(NO_VALUE.fullmatch, texts)) - {""}
        return ["" if cell in empty else cell for cell in cells] if empty else cells

    def texts_of(self, key: str) -> list[str]:
        return self.texts(self.column_of[key]) if key in self.column_of else [""] * len(self.rows)

    # Single cells

    def cell(self, number: int, key: str) -> RawCell:
        return cell_at(self.row(number), self.column_of[key]) if key in self.column_of else ""

    def text(self, number: int, key: str) -> str:
        return clean_text(self.cell(number, key))

    def is_empty(self, number: int, key: str) -> bool:
        cell = self.cell(number, key)
        return isinstance(cell, str) and (not cell or bool(NO_VALUE.fullmatch(cell)))

    def quantity(self, number: int, key: str) -> Quantity:
        """Return a number that is not negative, in the cell's own unit or else in that of its column."""
        written = self.number_readers[self.column_of[key]].read(self.cell(number, key))
        if written.amount < 0:
            raise Refusal(f"{quoted(self.text(number, key))} is negative")
        return Quantity(written.amount, written.unit or self.reading.units[self.column_of[key]])

    def megawatts(self, number: int, key: str) -> float | None:
        """Return a cell's power in MW, or None for an empty cell."""
        if (cache_key := (key, self.cell(number, key))) not in self._megawatts:
            self._megawatts[cache_key] = None if self.is_empty(number, key) else self._read_megawatts(number, key)
        return self._megawatts[cache_key]

    def _read_megawatts(self, number: int, key: str) -> float:
        quantity = self.quantity(number, key)
        if quantity.unit not in ("", *POWER_UNITS):
            raise Refusal(f"{quoted(self.text(number, key))} is not in MW")
        return float(quantity.amount * POWER_UNITS[quantity.unit or "MW"])

    def hours(self, number: int, key: str) -> float:
        """Return a duration, also from 36:15, "2 days 03:00" or "1 d 4 h". The result is in hours.

        A number without a unit adds a question about the column's unit, unless the reading has an obstacle already.
        """
        text = self.text(number, key)
        if parts := _CLOCK_DURATION.fullmatch(text) or _WORDED_DURATION.fullmatch(text):
            return sum(int(part or 0) * size for part, size in zip(parts.groups(), _HOURS_IN_PARTS, strict=True))
        quantity = self.quantity(number, key)
        if not quantity.unit and not self.reading.obstacles:
            self.ask_for_unit(self.column_of[key], "it has no unit; give it one, such as h, d or yr")
        if quantity.unit not in ("", *UNITS_OF_TIME):
            raise Refusal(f"{quoted(text)} is not a time")
        return float(quantity.amount) * float(size_of(quantity.unit))

    def complain(self, number: int, key: str, problem: str | Refusal, flags: str = "") -> None:
        """Report a bad cell, or with the key "" a bad row."""
        if len(self.reading.problems) < MAX_PROBLEMS:
            # A row of an outage log is named by its generating unit, and one of lives by its label.
            place = row_place(number, self.text(number, "unit") or self.text(number, "label"))
            if key in self.column_of:
                place = f"{place}, {self.place(self.column_of[key])}"
            refusal = problem if isinstance(problem, Refusal) else Refusal(Problem(problem, flags=flags))
            self.reading.problems += refusal.placed(place)

    # The steps that both importers take

    def check_length(self, most: int, unread_rows_count: bool = True) -> None:
        """Refuse a table of more than `most` rows, and report each row that has more cells than there are headings.

        A long file is first read as an excerpt, which lacks the `unread_rows` in its middle. They normally count too.
        Pass `unread_rows_count=False` if many of them may be dropped later, as in a log with a column of versions or of
        statuses, where only the current row of each event is kept.
        """
        if (count := len(self.rows) + (self.reading.sheet.unread_rows if unread_rows_count else 0)) > most:
            raise TooLarge(f"it has {whole(count)} rows, and the limit for this table is {whole(most)}")
        for number in self.overlong_rows():
            self.complain(number, "", TOO_MANY_CELLS)

    def leave_out_incomplete(self, is_incomplete: Sequence[bool]) -> None:
        """Count the incomplete rows, and leave them out if the user has chosen that. There is a flag for each row."""
        self.reading.incomplete_rows = sum(is_incomplete)
        if self.answers.skip_incomplete:
            self.leave_out("incomplete", is_incomplete)

    def kinds_of(
        self, row_words: Sequence[str], usual_kind: Callable[[str], str], labels: Mapping[str, str]
    ) -> dict[int, str]:
        """Return by row number the kind that its word means, and leave out the rows whose kind is SKIP.

        The user's answer goes before the `usual_kind`. A word that has neither is asked about, and its kind is "".
        `labels` has a label for each possible kind. `row_words` has the word of each row that still counts. For
        example, "Trip" in row 2 and an unknown word in row 3 give {2: "forced", 3: ""}.

        The result still has the rows that were left out.
        """
        # `words` ignores case and punctuation. A word of punctuation alone, such as "?", is compared as it is.
        answered = {words(word) or word: kind for word, kind in self.answers.kinds.items()}
        counts = dict(Counter(row_words).most_common())
        kinds = {word: answered.get(words(word) or word) or usual_kind(word) for word in counts}
        self._ask_about_words(kinds, counts, labels)
        row_words_by_number = dict(zip(self.row_numbers, row_words, strict=True))
        for skipped in [word for word, kind in kinds.items() if kind == SKIP]:
            self.leave_out(quoted(skipped), [row_words_by_number[number] == skipped for number in self.row_numbers])
        return {number: kinds[word] for number, word in row_words_by_number.items()}

    def _ask_about_words(self, kinds: Mapping[str, str], counts: Mapping[str, int], labels: Mapping[str, str]) -> None:
        """Offer a question for each word, and require an answer for those whose kind in `kinds` is ""."""
        choice = f"{', '.join(labels)} or {SKIP}"
        if wrong := [kind for kind in self.answers.kinds.values() if kind not in (*labels, SKIP)]:
            self.reading.refuse(f"{quoted(wrong[0])} is not one of {choice}", "--kind")
        options = [*(AnswerOption(kind, label) for kind, label in labels.items()), AnswerOption(SKIP, "Leave out")]
        # The unknown words sort first, so the first questions are theirs.
        questions = [
            Question(
                Topic.WORD,
                f"{word[:200] or 'No word'} ({whole(counts[word])})",
                f'--kind "{word[:40]}=KIND", with {choice}',
                options,
                answer=kinds[word] or None,
                subject=word,
                group="What each word means",
            )
            for word in sorted(kinds, key=lambda word: bool(kinds[word]))[:_MAX_WORDS]
        ]
        self.reading.offer(*questions)
        unknown = [word for word, kind in kinds.items() if not kind]
        no_row_has_a_word = list(kinds) == [""]
        if unknown and no_row_has_a_word:
            flag = f"--column with its key and heading, or --kind =KIND, with {choice}"
            text = (
                f"no column tells the kind of each row; choose one, or say what they all are; {self.list_of_headings}"
            )
            self.reading.ask(replace(questions[0], flag=flag), text)
        elif unknown:
            names = listed([quoted(word) if word else "a row without any word" for word in unknown], 8)
            self.reading.ask_together(questions[: len(unknown)], f"say what is meant by {names}")

    def finish(self) -> Reading:
        """Add the closing notes, and return the reading."""
        if not self.reading.values and not self.reading.obstacles:
            self.reading.refuse("no row under the headings is left to take")
        self.note_removed_rows()
        self.note_assumed_decimal_marks()
        self.note_taken_columns()
        self.note_unused_columns()
        return self.reading
