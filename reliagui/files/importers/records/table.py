"""A table of records: its columns by their meanings, and what reading it gives."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from reliagui.core.formatting import counted, listed, whole
from reliagui.core.problems import Problem, Refusal, TooLarge, quoted
from reliagui.core.progress import checkpoint
from reliagui.core.quantities import TIME_UNITS, Quantity, size_of
from reliagui.files.importers.load.reading import MISSING
from reliagui.files.importers.rows.columns import TIMES
from reliagui.files.importers.rows.reader import headings_and_start
from reliagui.files.tables.cells import POWER_UNITS, Book, Numbers, RawCell, Row, cell_at, is_blank, text_of
from reliagui.files.tables.columns import Meaning, best_columns, heading_row
from reliagui.files.tables.headings import columns_called, words
from reliagui.files.tables.reading import MOST_PROBLEMS, Choices, Reading, chosen_sheet, number_readers
from reliagui.inputs.schema import unknown
from reliagui.inputs.typed import AsTyped

SKIP = "skip"
"""What a word means when its rows are to be left out."""
_MOST_WORDS = 100
_UNIT_WORD = re.compile(r"\b(hours|hrs|days|months|years)\b")
_HOURS_IN_PARTS = (24, 1, 1 / 60, 1 / 3600)
_HOURS_AND_MINUTES = re.compile(r"(?:(\d+) ?d(?:ays?)?,? ?)?(\d+):([0-5]\d)(?::([0-5]\d))?")
_TIME_PARTS = re.compile(r"(?:(\d+) ?d[a-z]* ?)?(?:(\d+) ?h[a-z]* ?)?(?:(\d+) ?m(?:in[a-z]*)?)?()")


@dataclass
class RecordReading(Reading):
    """Its values are the events or the items."""

    case: AsTyped = field(default_factory=dict)
    """The other keys of the case."""
    words: dict[str, tuple[str, int]] = field(default_factory=dict)
    """Each word for a kind: what it is taken to mean, or "" while that is open, and how many rows have it."""
    doubts: set[str] = field(default_factory=set)
    """The fields of Choices that this table gives a use, settled or not."""
    period: tuple[str, str] = ("", "")
    needed_capacities: list[str] = field(default_factory=list)
    """The units that have deratings, and no capacity in the table."""


class RecordTable:
    def __init__(self, book: Book, choices: Choices, meanings: Sequence[Meaning]) -> None:
        self.book, self.choices = book, choices
        self._meanings = {meaning.key: meaning for meaning in meanings}
        chosen = chosen_sheet(book, choices, lambda sheet: len(heading_row(sheet, meanings)[0]))
        self.reading = reading = RecordReading(chosen.sheet, questions=chosen.questions, notes=chosen.notes)
        found = heading_row(reading.sheet, meanings)[1] or 1
        reading.heading_row = found if choices.heading_row is None else choices.heading_row
        self.headings, start = headings_and_start(reading)
        rows = reading.sheet.rows
        again = rows[reading.heading_row - 1] if reading.heading_row else None
        self.rows: dict[int, Row] = {
            number: row for number, row in enumerate(rows[start:], start + 1) if row != again and not is_blank(row)
        }
        """By their numbers in the sheet."""
        self.candidates = best_columns(self.headings, meanings)
        self.columns = {key: columns[0] for key, columns in self.candidates.items()}
        self._numbers: dict[int, Numbers] = {}
        self._megawatts: dict[tuple[str, RawCell], float | None] = {}
        self._skipped: dict[str, list[int]] = {}

    def take_choices(self) -> None:
        """Puts the user's columns over those that were recognised."""
        reading = self.reading
        for key, called in self.choices.named_columns:
            columns = columns_called(called, reading.headings)
            if key not in self._meanings:
                reading.ask(unknown(key, list(self._meanings), f"is not one of the keys {', '.join(self._meanings)}"))
            elif called and len(columns) != 1:
                reading.ask(f"{quoted(called)} is not the heading of one column; {self.seen}", flags="--column")
            else:
                self.columns = {own: c for own, c in self.columns.items() if own != key and c not in columns}
                self.columns |= {key: columns[0]} if columns else {}
        keys = {meaning.label: key for key, meaning in self._meanings.items()}
        chosen = {column: label for column, label in self.choices.meanings.items() if column < len(self.headings)}
        self.columns = {key: column for key, column in self.columns.items() if column not in chosen}
        self.columns |= {keys[label]: column for column, label in chosen.items() if label in keys}
        for label, count in Counter(filter(None, chosen.values())).items():
            if count > 1:
                reading.ask(f"{count} columns are used as {quoted(label)}; leave one")
        used = {column: self._meanings[key] for key, column in self.columns.items()}
        units = self.choices.units_for(reading.headings)
        for column, heading in enumerate(self.headings):
            has_unit = column in used and used[column].units
            reading.meanings.append(used[column].label if column in used else "")
            named = _UNIT_WORD.search(heading.whole)
            own = heading.unit or (TIME_UNITS[named[0]] if named else "")
            reading.units.append(units.get(column, own) if has_unit else "")
            if reading.units[-1] and reading.units[-1] not in used[column].units:
                cause = f"the unit {quoted(reading.units[-1])} is not one of {', '.join(used[column].units)}"
                reading.ask(cause, column, f'--unit "{heading.text}=UNIT"')
        numeric = [column for column, meaning in used.items() if meaning.units or meaning.key == "count"]
        self._numbers = number_readers(self.book, self.choices, list(self.rows.values()), numeric)

    @property
    def seen(self) -> str:
        return f"the headings are {listed([quoted(text) for text in self.reading.headings if text], 20) or 'missing'}"

    def sample(self, column: int) -> list[RawCell]:
        cells = (cell_at(row, column) for row, _ in zip(self.rows.values(), range(2000), strict=False))
        return [cell for cell in cells if cell != ""][:50]

    def cell(self, number: int, key: str) -> RawCell:
        """Empty also when the table has no such column."""
        return cell_at(self.rows[number], self.columns[key]) if key in self.columns else ""

    def text(self, number: int, key: str) -> str:
        return unicodedata.normalize("NFC", " ".join(text_of(self.cell(number, key)).split()))

    def is_empty(self, number: int, key: str) -> bool:
        cell = self.cell(number, key)
        return isinstance(cell, str) and (not cell or bool(MISSING.fullmatch(cell)))

    def quantity(self, number: int, key: str) -> Quantity:
        """In the cell's own unit, or else in the column's."""
        own = self._numbers[self.columns[key]].read(self.cell(number, key))
        if own.amount < 0:
            raise Refusal(f"{quoted(self.text(number, key))} is negative")
        return Quantity(own.amount, own.unit or self.reading.units[self.columns[key]])

    def megawatts(self, number: int, key: str) -> float | None:
        if (written := (key, self.cell(number, key))) not in self._megawatts:
            self._megawatts[written] = None if self.is_empty(number, key) else self._read_megawatts(number, key)
        return self._megawatts[written]

    def _read_megawatts(self, number: int, key: str) -> float:
        quantity = self.quantity(number, key)
        if quantity.unit not in ("", *POWER_UNITS):
            raise Refusal(f"{quoted(self.text(number, key))} is not in MW")
        return float(quantity.amount * POWER_UNITS[quantity.unit or "MW"])

    def hours(self, number: int, key: str) -> float:
        """Also from 36:15, "2 days 03:00" or "1 d 4 h". A number without any unit is a question."""
        text, column = self.text(number, key), self.columns[key]
        if parts := _HOURS_AND_MINUTES.fullmatch(text) or _TIME_PARTS.fullmatch(text):
            return sum(int(part or 0) * size for part, size in zip(parts.groups(), _HOURS_IN_PARTS, strict=True))
        quantity = self.quantity(number, key)
        if not quantity.unit and not self.reading.questions:
            flags = f'--unit "{self.reading.headings[column] or column + 1}=UNIT"'
            self.reading.ask("it has no unit; give it one, such as h, d or yr", column, flags)
        if quantity.unit not in ("", *TIMES):
            raise Refusal(f"{quoted(text)} is not a time")
        return float(quantity.amount) * float(size_of(quantity.unit))

    def complain(self, number: int, key: str, problem: str | Refusal, flags: str = "") -> None:
        if len(self.reading.problems) < MOST_PROBLEMS:
            name = self.text(number, "unit") or self.text(number, "label")
            place = f"row {number}" + f" {quoted(name)}" * bool(name)
            place += f", {self.reading.column_place(self.columns[key])}" if key in self.columns else ""
            refusal = problem if isinstance(problem, Refusal) else Refusal(Problem(problem, flags=flags))
            self.reading.problems += refusal.placed(place)

    def skip(self, reason: str, is_skipped: Callable[[int], bool]) -> None:
        checkpoint()
        for number in [number for number in self.rows if is_skipped(number)]:
            self._skipped.setdefault(reason, []).append(number)
            del self.rows[number]

    def skip_incomplete(self, is_incomplete: Callable[[int], bool]) -> None:
        self.reading.incomplete_rows = sum(map(is_incomplete, self.rows))
        if self.choices.skip_incomplete:
            self.skip("incomplete", is_incomplete)

    def check_size(self, most: int, all_count: bool = True) -> None:
        """`all_count` says that the rows which an excerpt lacks count too, as none of them can cancel another."""
        if (count := len(self.rows) + (self.reading.sheet.unread_rows if all_count else 0)) > most:
            raise TooLarge(f"it has {whole(count)} rows, and the limit for this table is {whole(most)}")
        for number, row in self.rows.items():
            if not is_blank(row[len(self.headings) :]):
                self.complain(number, "", "it has more cells than there are headings; a number may have been split")

    def meanings_of(
        self, word_of: Callable[[int], str], usual: Callable[[str], str], kinds: Mapping[str, str]
    ) -> dict[int, str]:
        """By row, what its word means. The user's answers go before the usual meaning; any other word is a question."""
        reading, answers = self.reading, {words(word) or word: kind for word, kind in self.choices.kinds}
        own = {number: word_of(number) for number in self.rows}
        for word, count in Counter(own.values()).most_common():
            reading.words[word] = answers.get(words(word) or word) or usual(word), count
        options = f"{', '.join(kinds)} or {SKIP}"
        if wrong := [kind for kind in answers.values() if kind not in (*kinds, SKIP)]:
            reading.ask(f"{quoted(wrong[0])} is not one of {options}", flags="--kind")
        strangers = [word for word, (kind, _) in reading.words.items() if not kind]
        if strangers == list(reading.words) == [""]:
            cause = f"no column tells the kind of each row; choose one, or say what they all are; {self.seen}"
            reading.ask(cause, flags=f"--column with its key and heading, or --kind =KIND, with {options}")
        elif strangers:
            names = listed([quoted(word) if word else "a row without any word" for word in strangers], 8)
            reading.ask(f"say what is meant by {names}", flags=f'--kind "{strangers[0][:40]}=KIND", with {options}')
        found = {number: reading.words[word][0] for number, word in own.items()}
        for word in [word for word, (kind, _) in reading.words.items() if kind == SKIP]:
            self.skip(quoted(word), {number for number in own if own[number] == word}.__contains__)
        ordered = sorted(reading.words.items(), key=lambda item: bool(item[1][0]))
        reading.words = dict(ordered[:_MOST_WORDS])
        return found

    def finish(self) -> RecordReading:
        reading = self.reading
        if not reading.values and not reading.questions:
            reading.ask("no row under the headings is left to take")
        reading.note_skipped([])
        for reason, numbers in self._skipped.items():
            rows = listed([str(number) for number in numbers], 8)
            reading.notes.append(f"Left out {counted(len(numbers), 'row')} ({reason}): {rows}.")
        reading.note_assumed(self._numbers)
        if unused := [quoted(h) for c, h in enumerate(reading.headings) if h and c not in self.columns.values()]:
            used = sorted(self.columns.items(), key=lambda item: item[1])
            taken = [f"{self._meanings[key].label.lower()} from {reading.column_place(c)}" for key, c in used]
            reading.notes += [f"Taken: {listed(taken, 15)}."] * bool(taken)
            reading.notes.append(f"Columns that are not used: {listed(unused, 12)}.")
        return reading
