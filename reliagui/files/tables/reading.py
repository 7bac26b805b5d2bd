"""What an importer gives back for a table.

An importer reads the table with the user's `Answers` so far. A question is *open* if the table cannot be taken without
an answer to it. Each answer gives new `Answers` (see `Reading.answers_with`), and the table is then read again from the
start. A question is identified by its topic and its *subject*, such as the position of the column that it is about.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from reliagui.core.problems import Problem, Refusal
from reliagui.files.tables.cells import Sheet
from reliagui.files.tables.questions import Answers, Question, Topic, Unanswered
from reliagui.inputs.typed import AsTyped

MAX_PROBLEMS = 200


@dataclass
class Reading:
    """The values of a table, how they were found, and all that the user has to know or to decide."""

    sheet: Sheet
    heading_row: int = 0
    """Counted from 1. It is 0 for a table without headings."""
    headings: list[str] = field(default_factory=list)
    column_keys: list[str] = field(default_factory=list)
    """For each column, the key of its `ColumnSpec`, or "" if it is not used."""
    units: list[str] = field(default_factory=list)
    """For each column."""
    values: list[Any] = field(default_factory=list)
    """Rows as they would be typed, or a load's MW."""
    case: AsTyped = field(default_factory=dict)
    """Further keys of the case that the table gives, such as the period of an outage log."""
    questions: list[Question] = field(default_factory=list)
    """Every question that applies to this table, whether it is open or not."""
    obstacles: list[Problem] = field(default_factory=list)
    """Why nothing can be taken yet: the texts of the open questions, and faults of the table as a whole."""
    problems: list[Problem] = field(default_factory=list)
    """Bad cells. The window can still take the table, and marks them."""
    notes: list[str] = field(default_factory=list)
    incomplete_rows: int = 0
    """How many rows lack something that is needed, and so could be left out."""

    def checked(self) -> list[Any]:
        """Return the values, or refuse if there is any obstacle or bad cell."""
        if self.obstacles or self.problems:
            raise Refusal(*(self.obstacles or self.problems))
        return self.values

    def question(self, topic: Topic, subject: str | int | None = None) -> Question | None:
        return next((question for question in self.questions if question.identifier == (topic, subject)), None)

    def offer(self, *questions: Question) -> None:
        """Add questions that the user may answer. Each replaces an earlier one of its identifier that is not open."""
        by_identifier = {question.identifier: question for question in self.questions}
        for question in questions:
            if question.identifier not in by_identifier or not by_identifier[question.identifier].is_open:
                by_identifier[question.identifier] = question
        self.questions = list(by_identifier.values())

    def ask(self, question: Question, text: str, place: str = "") -> None:
        """Add a question that must be answered before the table can be taken."""
        self.stop(Unanswered(question, text, place))

    def ask_together(self, questions: Sequence[Question], text: str) -> None:
        """Add questions that must all be answered, under one text. The command line shows the flag of the first."""
        self.ask(questions[0], text)
        self.offer(*(replace(question, text=text) for question in questions[1:]))

    def refuse(self, cause: str, flags: str = "") -> None:
        """Add an obstacle that no single question removes."""
        self.obstacles.append(Problem(cause, flags=flags))

    def stop(self, refusal: Refusal) -> None:
        """Add the obstacles of a refusal that the importer has caught, and its question if it has one."""
        self.obstacles += refusal.problems
        if isinstance(refusal, Unanswered):
            self.offer(refusal.question)

    def answers_with(self, answers: Answers, topic: Topic, subject: str | int | None, value: Any) -> Answers:
        """Return the answers for the next reading, after the user has answered one question about this reading."""
        if topic is Topic.SHEET:
            return Answers(sheet=value, decimal_mark=answers.decimal_mark)
        if topic not in (Topic.COLUMN, Topic.UNIT):
            return answers.with_answer(topic, subject, value)
        # These answers go by position, so the table must stay where it is, and the other columns as they are.
        assert isinstance(subject, int)
        answers = replace(answers, sheet=self.sheet.name, heading_row=self.heading_row)
        if topic is Topic.UNIT:
            return replace(answers, units={**answers.units, subject: value})
        settled = {column: key for column, key in enumerate(self.column_keys) if not self.is_undecided(column)}
        return replace(answers, column_keys={**settled, subject: value})

    def is_undecided(self, column: int) -> bool:
        """Return whether the user still has to say what a column holds."""
        question = self.question(Topic.COLUMN, column)
        return question is not None and question.is_open
