import datetime
import re

import pytest

from reliagui.core.problems import Refusal
from reliagui.files.importers.lines import LINES, read_lines
from reliagui.files.importers.registry import recognise
from reliagui.files.opening import open_paths
from reliagui.files.tables.questions import Answers
from reliagui.files.tables.table_file import book_from

HEADINGS = "Feeder;Fault rate (1/yr);Primary relay;Back-up;Criticality;Max interval (yr);Date of last test\n"


def read(body, types=("Static",)):
    return read_lines(book_from((HEADINGS + body).encode(), ""), Answers(), types)


def test_usual_headings_and_spellings_of_types():
    reading = read("North;0,5;STATIC;Electro-mechanical;3;6;17.05.2023\nSouth;2;electromechanical;Static;;;\n")
    assert not reading.obstacles + reading.problems
    assert reading.values[0] == {
        "name": "North",
        "line_faults": "0.5 /yr",
        "primary": "Static",
        "backup": "Electro-mechanical",
        "importance": 3,
        "longest_interval": "6 yr",
        "last_tested": datetime.date(2023, 5, 17),
    }
    assert reading.values[1]["primary"] == "Electro-mechanical"
    assert 'does not have yet: "Electro-mechanical".' in reading.notes[-1]


def test_the_order_of_day_and_month_is_proved_or_asked_for():
    def dates(*texts):
        return read("".join(f"L{n};1;Static;Static;;;{text}\n" for n, text in enumerate(texts)))

    assert dates("03/04/2024", "25/04/2024").values[0]["last_tested"] == datetime.date(2024, 4, 3)
    assert dates("03/04/2024", "04/25/2024").values[0]["last_tested"] == datetime.date(2024, 3, 4)
    for reading in (dates("03/04/2024"), dates("03/04/2024", "25/04/2024", "04/25/2024")):
        assert "could mean 2024-04-03 or 2024-03-04" in str(reading.problems[0])


@pytest.mark.parametrize("written", ["45063", "45063,5", "17/05/23", "5/17/23", "17.05.23", "17-May-23"])
def test_dates_as_spreadsheets_write_them(written):
    reading = read(f"North;1;Static;Static;45063;;{written}\n")
    assert (reading.checked()[0]["last_tested"], reading.values[0]["importance"]) == (datetime.date(2023, 5, 17), 45063)
    assert re.search("45063.* is 2023-05-17|1970 to 2069", " ".join(reading.notes))


@pytest.mark.parametrize("written", ["2023", "03/04/24", "31/02/23"])
def test_what_is_no_certain_day_is_not_guessed(written):
    assert "Date of last test" in str(read(f"North;1;Static;Static;;;{written}\n").problems[0])


def test_a_name_like_a_date_stays_and_proves_nothing():
    reading = read("25/04/2024;1;Static;Static;;;03/04/2024\n")
    assert reading.values[0]["name"] == "25/04/2024"
    assert "could mean" in str(reading.problems[0])


def test_a_total_is_no_line_but_a_line_may_be_called_so():
    reading = read("Total refinery;1;Static;Static;;;\nTotal;1;;;;;\n")
    assert [line["name"] for line in reading.checked()] == ["Total refinery"]


@pytest.mark.parametrize("headings", ["Main Prot. Relay,B/U relay", "Relay type,Backup Prot Type"])
def test_short_headings_of_relays(headings):
    book = book_from(f"Circuit,Faults/yr,{headings}\nA,1,X,Y\n".encode(), "")
    assert read_lines(book, Answers()).checked()[0].items() >= {"primary": "X", "backup": "Y"}.items()


def test_a_register_without_backups_gets_a_type_to_fill_in():
    reading = read_lines(book_from(b"Circuit,Faults/yr,Relay type\nA,1,X\n", ""), Answers())
    assert reading.checked()[0]["backup"] == "Unknown back-up"
    assert reading.notes[0].startswith("No column is recognised as the back-up")
    assert "it is empty" in str(read("North;1;Static;;;;\n").problems[0])


def test_opened_without_a_window_it_is_named_for_what_it_is(tmp_path):
    (path := tmp_path / "lines.csv").write_text(HEADINGS + "North;1;Static;Static;;;\n")
    with pytest.raises(Refusal, match="register of lines"):
        open_paths([path])
    machines = b"Unit,Capacity (MW),Failure rate (/yr),MTTR (h),Primary\nG1,50,2,40,gas\n"
    assert recognise(book_from(machines, ""), Answers()) is not LINES


def test_a_new_type_takes_its_commonest_spelling():
    reading = read("A;1;razoa;Static;;;\nB;1;RAZOA;Static;;;\nC;1;Static;RAZOA;;;\n")
    assert [line["primary"] for line in reading.values] == ["RAZOA", "RAZOA", "Static"]


def test_words_for_no_date_are_no_date_and_other_words_are_problems():
    reading = read("A;1;Static;Static;;;N/A\nB;1;Static;Static;;;-\nC;1;Static;Static;;;spring\n")
    assert [line.get("last_tested") for line in reading.values] == [None, None, "spring"]
    assert len(reading.problems) == 1
    assert 'Read as no date of the last test: "-" and "N/A".' in reading.notes
