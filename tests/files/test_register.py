import datetime

from reliagui.files.tables.reading import Choices, book_from
from reliagui.files.tables.register import read_register

HEADINGS = "Feeder;Fault rate (1/yr);Primary relay;Back-up;Criticality;Max interval (yr);Date of last test\n"


def read(body, types=("Static",)):
    return read_register(types, book_from((HEADINGS + body).encode(), ""), Choices())


def test_usual_headings_and_spellings_of_types():
    reading = read("North;0,5;STATIC;Electro-mechanical;3;6;17.05.2023\nSouth;2;electromechanical;Static;;;\n")
    assert not reading.questions + reading.problems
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
