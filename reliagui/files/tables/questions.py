"""What an importer asks about a table, and what the user answers.

A question is data. The preview shows it as a control, and the command line prints its text with its flag. Both put the
answer in `Answers`, and the importer then reads the table again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from reliagui.core.problems import Problem, Refusal


class Topic(StrEnum):
    """What a question is about, in the order in which the preview shows the questions.

    The value is the name of the field of `Answers` that takes the answer.
    """

    SHEET = "sheet"
    COLUMN = "column_keys"
    UNIT = "units"
    LOAD_COLUMNS = "load_columns"
    LOAD_ROWS = "load_rows"
    FIRST_DATE = "first_date"
    LAST_DATE = "last_date"
    DATE_ORDER = "date_order"
    WHOLE_DAYS = "whole_days"
    WORD = "kinds"
    CAPACITY = "capacities"
    GAPS = "gaps"
    OUTLIERS = "outliers"
    LOAD_TIMES = "load_times"
    LOAD_STEP = "load_step"


class AnswerOption(NamedTuple):
    """One of the possible answers to a question."""

    value: Any
    label: str
    can_combine: bool = False
    """Whether it can be chosen together with other such options. The answer is then a tuple of their values."""


@dataclass(frozen=True)
class Question:
    """One thing that the user can decide about a table."""

    topic: Topic
    label: str
    """The caption of its control."""
    flag: str
    """How it is answered on the command line."""
    options: Sequence[AnswerOption] = ()
    """Empty if the answer is typed."""
    answer: Any = None
    """The answer that was given, or the one that holds without the user."""
    subject: str | int | None = None
    """The word, unit or column that it is about, where a topic has a question for each of them."""
    combination: str = ""
    """The label for choosing several of the options that can be combined."""
    unit: str = ""
    """The unit of a number that is typed."""
    placeholder: str = ""
    """What is shown while no answer is typed."""
    group: str = ""
    """The title over the questions of its topic, if they have one."""
    text: str = ""
    """Why the table cannot be read without an answer. It is empty for a question that may be left unanswered."""

    @property
    def identifier(self) -> tuple[Topic, str | int | None]:
        return self.topic, self.subject

    @property
    def is_open(self) -> bool:
        return bool(self.text)


class Unanswered(Refusal):
    """Stops an importer at a question that it cannot read past. `Reading.stop` takes the question from it."""

    def __init__(self, question: Question, text: str, place: str = "") -> None:
        super().__init__(Problem(text, place=place, flags=question.flag))
        self.question = replace(question, text=text)


@dataclass(frozen=True)
class Answers:
    """All that the user has said about a table. The importer works out whatever is left empty.

    The command line has a flag for each field, except for those that go by position.
    """

    sheet: str | None = None
    decimal_mark: str | None = None
    heading_row: int | None = None
    """Counted from 1. It is 0 for a table without headings."""
    column_keys: Mapping[int, str] = field(default_factory=dict)
    """By position, the key of what a column holds, or "" to leave the column out."""
    units: Mapping[int, str] = field(default_factory=dict)
    """By position, the unit of a column."""
    named_columns: Sequence[tuple[str, str]] = ()
    """Pairs of a key and a heading, for a user who cannot point at the column."""
    named_units: Sequence[tuple[str, str]] = ()
    """Pairs of a heading and a unit. A heading that this table lacks may belong to another table of the same run."""
    skip_incomplete: bool = False
    date_order: str | None = None
    """Either "dmy" or "mdy"."""

    # For an outage log or a table of lives.
    first_date: str = ""
    last_date: str = ""
    """With `first_date`, the period that the record covers."""
    kinds: Mapping[str, str] = field(default_factory=dict)
    """The kind of event, or the outcome, that each of the table's own words means."""
    capacities: Mapping[str, str] = field(default_factory=dict)
    """The MW of generating units, by their names."""
    known_capacities: Mapping[str, float | None] = field(default_factory=dict)
    """The capacities that the case has already. They hold for units to which the table gives none."""
    whole_days: bool = False
    """Whether an end date without a time includes that day."""

    # For a load.
    load_columns: Sequence[str] = ()
    """The headings of the columns to sum, or only "sum" for all of them."""
    load_rows: Sequence[str] = ()
    """Any of "sum", "first" and HEADING=VALUE."""
    load_times: str | None = None
    """Whether the times mark the "start" or the "end" of their steps."""
    load_step: float | None = None
    """The hours that each row stands for."""
    as_hourly: bool = False
    """Whether each row is one hour, whatever its time."""
    gaps: str | None = None
    """Either "fill" or "skip"."""
    outliers: str | None = None
    """With "gaps", single spikes and zeros are taken as missing values."""

    def with_answer(self, topic: Topic, subject: str | int | None, value: Any) -> "Answers":
        """Return these answers and one more. An empty answer about a subject takes the earlier answer back."""
        if subject is not None:
            by_subject = {**getattr(self, topic), subject: value}
            value = {name: answer for name, answer in by_subject.items() if answer}
        return replace(self, **{topic.value: value})
