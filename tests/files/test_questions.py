"""Every importer asks in the same way, and every importer reads the same dates."""

import datetime
from dataclasses import fields

import pytest

from reliagui.cli import main
from reliagui.core.dates import read_date, read_moment
from reliagui.core.problems import Refusal
from reliagui.files.importers.lines import LINES
from reliagui.files.importers.lives import LIFE_DATA
from reliagui.files.importers.load.reader import LOAD_IMPORTER
from reliagui.files.importers.machines.reader import MACHINES
from reliagui.files.importers.outage_log.reader import OUTAGE_LOG
from reliagui.files.importers.registry import recognise
from reliagui.files.tables.questions import Answers, Topic
from reliagui.files.tables.table_file import book_from
from tests.loads import xlsx

LOG = "Unit,Kind,Start,End"
LINE = "Line;Faults per year;Primary;Back-up;Last tested\nNorth;1;A;B;"
FLEET = [["Name", "MW", "FOR"], ["A", 50, 0.02]]
ZONES = "Time,Zone,Load (MW)\n2031-01-06 00:00,E,1\n2031-01-06 00:00,W,5\n2031-01-06 01:00,E,2\n2031-01-06 01:00,W,9"
ASKED = [
    (MACHINES, xlsx(A=FLEET, B=[*FLEET, ["B", 9, 0.1]]), Topic.SHEET, None, "B"),
    (MACHINES, "Name,MW,MTTF (h),MTTR\nA,50,900,20", Topic.UNIT, 3, "h"),
    (MACHINES, "Name,No,MW,FOR\nA,3,50,0.02\nB,2,60,0.02", Topic.COLUMN, 1, "count"),
    (OUTAGE_LOG, f"{LOG}\nG,Avarie,2023-03-14,2023-03-15", Topic.WORD, "Avarie", "forced"),
    (OUTAGE_LOG, f"{LOG}\nG,forced,03/04/2023,05/04/2023", Topic.DATE_ORDER, None, "dmy"),
    (OUTAGE_LOG, f"{LOG},MW lost\nG,D1,2023-03-14,2023-03-15,30", Topic.CAPACITY, "G", "100"),
    (LIFE_DATA, "Age,Failed\n5,yes", Topic.UNIT, 0, "yr"),
    (LIFE_DATA, "Age (h)\n5", Topic.WORD, "", "failed"),
    (LOAD_IMPORTER, "North,South\n5,20\n7,21", Topic.LOAD_COLUMNS, None, (0, 1)),
    (LOAD_IMPORTER, ZONES, Topic.LOAD_ROWS, 1, "Zone=W"),
    (
        LOAD_IMPORTER,
        "Time,MW\n2031-01-06 00:00,1\n2031-01-06 01:00,2\n2031-01-06 01:00,3",
        Topic.LOAD_ROWS,
        None,
        "first",
    ),
    (LOAD_IMPORTER, "Time,MW\n2031-01-06 00:00,1\n2031-01-06 01:00,2\n2031-01-06 03:00,3", Topic.GAPS, None, "fill"),
    (LOAD_IMPORTER, "Time,MW\nfirst,1\nsecond,2", Topic.LOAD_STEP, None, 0.5),
]


def book(data):
    return book_from(data if isinstance(data, bytes) else data.encode())


@pytest.mark.parametrize(("importer", "data", "topic", "subject", "value"), ASKED, ids=[row[2].name for row in ASKED])
def test_an_open_question_names_its_flag_and_is_settled_by_an_answer(capsys, importer, data, topic, subject, value):
    reading = importer.read(book(data), Answers())
    (question,) = [question for question in reading.questions if question.is_open]
    assert question.identifier == (topic, subject)
    assert [(problem.cause, problem.flags) for problem in reading.obstacles] == [(question.text, question.flag)]
    offered = {option.value for option in question.options}
    assert not offered or offered >= set(value if isinstance(value, tuple) else [value])
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    assert question.flag.split()[0].rstrip(",") in capsys.readouterr().out.split()

    again = importer.read(book(data), reading.answers_with(Answers(), topic, subject, value))
    assert again.checked() and not any(question.is_open for question in again.questions)
    if topic not in (Topic.SHEET, Topic.COLUMN, Topic.UNIT):
        assert again.question(topic, subject).answer == value


def test_each_topic_has_its_field_of_the_answers():
    assert set(Topic) <= {own.name for own in fields(Answers)}


def test_all_unknown_words_are_asked_about_in_one_message():
    reading = OUTAGE_LOG.read(book(f"{LOG}\nG,Avarie,2023-03-14,\nG,Essai,2023-04-14,\nG,Trip,2023-05-14,"), Answers())
    words = {question.subject: question.is_open for question in reading.questions if question.topic is Topic.WORD}
    assert (words, len(reading.obstacles)) == ({"Avarie": True, "Essai": True, "Trip": False}, 1)


def test_choosing_a_zone_in_one_column_keeps_the_sum_over_another():
    rows = (f"2031-01-06 0{h}:00,{z},{s},{10 * s + h + ord(z)}" for h in range(3) for z in "AB" for s in (1, 2))
    data, answers = book("\n".join(["Time,Zone,Scenario,Load (MW)", *rows])), Answers()
    for column, value in ((1, "sum"), (2, "Scenario=1"), (2, "Scenario=2")):
        answers = LOAD_IMPORTER.read(data, answers).answers_with(answers, Topic.LOAD_ROWS, column, value)
    assert LOAD_IMPORTER.read(data, answers).checked() == [171, 173, 175]


@pytest.mark.parametrize(
    ("data", "answers", "importer"),
    [
        ("Name,MW,FOR\nA,50,0.02", {}, MACHINES),
        ("Something,Else\nA,50", {}, MACHINES),
        (f"{LOG}\nG,forced,2023-03-14,2023-03-15", {}, OUTAGE_LOG),
        ("Age (h),Status\n5,Failed", {}, LIFE_DATA),
        (f"{LINE}2024-03-03", {}, LINES),
        ("Name,MW,FOR,Age\nA,50,0.02,3", {"named_columns": [("age", "Age")]}, LIFE_DATA),
        ("Name,Primary,Leistung,Failure rate (/yr),MTTR (h)\nA,Gas,50,2,9", {}, LINES),
        (
            "Name,Primary,Leistung,Failure rate (/yr),MTTR (h)\nA,Gas,50,2,9",
            {"named_columns": [("capacity", "3")]},
            MACHINES,
        ),
    ],
)
def test_the_importer_is_chosen_by_the_strongest_evidence(data, answers, importer):
    assert recognise(book(data), Answers(**answers)) is importer


WRITTEN_OUT = [
    "3rd March 2024",
    "March 3rd, 2024",
    "3 März 2024",
    "2024-Mar-03",
    "03MAR2024",
    "20240303",
    "2024年3月3日",
]


@pytest.mark.parametrize("written", [*WRITTEN_OUT, "3-Mar-24", "Sun 3 March 2024", "45354", "1709424000"])
def test_a_date_that_one_importer_reads_is_read_by_all(written):
    def values(importer, data, **answers):
        return importer.read(book(data), Answers(**answers))

    assert values(LINES, LINE + written).checked()[0]["last_tested"] == datetime.date(2024, 3, 3)
    assert values(OUTAGE_LOG, f"Unit;Kind;Start;End\nG;forced;{written};").checked()[0]["start"] == "2024-03-03 00:00"
    lives = values(LIFE_DATA, f"Installed;Failed on\n{written};2025-03-03")
    assert lives.checked() == [{"age": "1 yr", "failed": True}]
    load = values(LOAD_IMPORTER, f"Date;Hour;Load (MW)\n{written};1;90\n{written};2;95")
    assert (load.checked(), load.series.clock.start) == ([90, 95], datetime.datetime(2024, 3, 3))


@pytest.mark.parametrize("written", WRITTEN_OUT)
def test_a_typed_date_has_the_same_spellings(written):
    assert read_date(written) == datetime.date(2024, 3, 3)
    assert read_moment(f"{written} 2:30 pm") == datetime.datetime(2024, 3, 3, 14, 30)


@pytest.mark.parametrize("written", ["3-Mar-24", "before 3 March 2024", "2024-03-311", "3 March", "3 Foo 2024"])
def test_a_typed_date_is_never_guessed(written):
    for read in (read_date, read_moment):
        with pytest.raises(Refusal, match="is not a date"):
            read(written)


def test_a_list_of_lines_says_what_it_made_of_a_word_before_a_date_and_refuses_a_slip():
    assert '"due 3 March 2024"' in " ".join(LINES.read(book(f"{LINE}due 3 March 2024"), Answers()).notes)
    assert "is not a date" in str(*LINES.read(book(f"{LINE}2024-03-311"), Answers()).problems)


def test_the_order_of_day_and_month_can_be_chosen_for_lines():
    reading = LINES.read(data := book(f"{LINE}03/04/2024"), Answers())
    answers = reading.answers_with(Answers(), *reading.question(Topic.DATE_ORDER).identifier, "mdy")
    assert reading.problems and LINES.read(data, answers).checked()[0]["last_tested"] == datetime.date(2024, 3, 4)
