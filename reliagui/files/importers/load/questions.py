"""The questions that the importer of a load can ask the user, such as how to treat gaps.

Each is a `Question(topic, label, flag, options, answer)`. The preview shows it as a control with that label, and the
command line names its `flag`. The `answer` is the value of the option that holds now. An option with the value None is
what happens if the user says nothing. The topic names the field of `Answers` that takes the answer.

The questions are built here as optional ones. Code that cannot go on without an answer gives the question a `text`
that says why, for example by raising `Unanswered(question, text)`. Only then is the question *open*.

`SUM` and `FIRST` are the answers "add them all up" and "keep the first". `LOAD` is the key of a column of load values.
"""

from collections.abc import Sequence

from reliagui.files.importers.load.reading import FIRST, LOAD, SUM, LoadTable
from reliagui.files.tables.date_columns import order_question
from reliagui.files.tables.questions import AnswerOption, Answers, Question, Topic
from reliagui.studies.station.inputs.load import step_text

_SUM_OF_ALL = AnswerOption(SUM, "the sum, without totals")
_SUM_OF_SOME = "the sum of some…"
_STEP_MINUTES = (1, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440)
_MAX_ZONES_OFFERED = 500


def sums_all_columns(answers: Answers) -> bool:
    return list(answers.load_columns) == [SUM] and not answers.column_keys


def which_columns(table: LoadTable, flag: str = "--load-column NAME") -> Question:
    """Return the question of which columns hold the load. An option is `SUM`, or the position of a column."""
    headings = table.reading.headings
    options = [AnswerOption(c, headings[c] or f"Column {c + 1}", can_combine=True) for c in table.possible_loads]
    answer = SUM if sums_all_columns(table.answers) else _one_or_several(table.columns(LOAD))
    return Question(Topic.LOAD_COLUMNS, "Load", flag, [_SUM_OF_ALL, *options], answer, combination=_SUM_OF_SOME)


def which_zones(table: LoadTable, column: int, zones: Sequence[str]) -> Question:
    """Return the question for a column that tells the `zones` or scenarios apart."""
    heading, answered = table.reading.headings[column] or str(column + 1), table.answers.load_rows
    options = [AnswerOption(f"{heading}={zone}", zone, can_combine=True) for zone in zones[:_MAX_ZONES_OFFERED]]
    answer = _one_or_several([choice for choice in answered if choice.startswith(f"{heading}=")])
    return Question(
        Topic.LOAD_ROWS,
        f"Rows by {heading}",
        "--load-rows HEADING=VALUE",
        [_SUM_OF_ALL, *options],
        answer or (SUM if SUM in answered else None),
        subject=column,
        combination=_SUM_OF_SOME,
    )


def _one_or_several(values: Sequence[object]) -> object:
    """Return the values in the form of an answer: None, the only value, or a tuple of several."""
    return tuple(values) if len(values) > 1 else next(iter(values), None)


def repeated_times(answers: Answers, can_sum: bool, flag: str = "--load-rows first") -> Question:
    """Return the question for rows that have the same time. If both options were answered, the sum holds."""
    options = [AnswerOption(FIRST, "keep the first")]
    if can_sum:
        options.append(AnswerOption(SUM, "sum them"))
    answer = next((option.value for option in reversed(options) if option.value in answers.load_rows), None)
    return Question(Topic.LOAD_ROWS, "Rows of one time", flag, options, answer)


def date_order(answers: Answers) -> Question:
    return order_question(answers.date_order, "from the steps")


def gaps(answers: Answers, flag: str = "--gaps fill or --gaps skip") -> Question:
    options = [AnswerOption("fill", "fill with a straight line"), AnswerOption("skip", "skip")]
    return Question(Topic.GAPS, "Gaps", flag, options, answers.gaps)


def outliers(answers: Answers) -> Question:
    options = [AnswerOption(None, "keep"), AnswerOption("gaps", "take as gaps")]
    return Question(Topic.OUTLIERS, "Spikes, zeros", "--outliers keep or gaps", options, answers.outliers)


def start_or_end(answers: Answers) -> Question:
    options = [AnswerOption(None, "from the table"), AnswerOption("start", "the start"), AnswerOption("end", "the end")]
    return Question(Topic.LOAD_TIMES, "Times mark", "--load-times start or end", options, answers.load_times)


def step(answers: Answers, example: str = "15min", is_assumed: bool = False) -> Question:
    """Return the question for the step in hours. `is_assumed` says that the table does not tell its step."""
    options = [AnswerOption(None, "1 h, assumed" if is_assumed else "from the times")]
    options += (AnswerOption(minutes / 60, f"{step_text(minutes / 60)} a row") for minutes in _STEP_MINUTES)
    return Question(Topic.LOAD_STEP, "Step", f"--load-step, such as --load-step {example}", options, answers.load_step)


def offer_remaining(table: LoadTable) -> None:
    """Offer the questions that every load has, and those that were answered.

    An answer can stop the reading before its question comes up again, and the user must still be able to change it.
    """
    answers, reading = table.answers, table.reading
    if len(table.possible_loads) > 1:
        reading.offer(which_columns(table))
    offered_if_answered = (date_order(answers), gaps(answers), outliers(answers), start_or_end(answers))
    reading.offer(
        *(question for question in offered_if_answered if question.answer),
        step(answers, is_assumed=reading.step_is_assumed),
    )
