import pytest

from reliagui.report.model import Note
from tests.helpers import exactly, example_case, machine, page, solved


def what_if(figure="", **plan):
    return page(
        solved("station", machines=[machine("A"), machine("B", 40)], what_if={"figure": figure, **plan}), "What if"
    )


def test_the_failure_by_repair_table_of_the_paper():
    chart, table = page(solved("station", **example_case("station", "What if")), "What if")
    assert len(chart.series) == 4
    assert len(table.rows) == 7
    for failure, *outputs in table.rows:
        assert outputs == exactly([180 * repair / (failure + repair) for repair in (0.1, 0.2, 0.3, 0.5)])


def test_one_cell_over_a_log_range_in_mixed_units():
    vary = {"input": "machines.repair", "row": "B", "spacing": "log", "start": "1 h", "stop": "0.01 /h", "points": "3"}
    _, table = what_if(vary=vary)
    assert table.rows == [exactly([hours, 60 / 1.01 + 40 / (1 + hours / 1000)]) for hours in (1, 10, 100)]


def test_an_input_that_the_case_leaves_empty():
    _, table = what_if("lolp", vary={"input": "load", "values": "40; 100"})
    assert [row[1] for row in table.rows] == exactly([1 / 101**2, 1 - (100 / 101) ** 2])


def test_a_point_without_a_result_is_said_and_the_rest_stand():
    note, _, table = what_if(vary={"input": "machines.count", "values": "1; 5000"})
    assert isinstance(note, Note)
    assert "limit is 2,000" in note.text
    assert [row[1] for row in table.rows] == [exactly(100 / 1.01), None]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"input": "machines.repair", "row": "Z", "values": "1"}, 'for "Z"'),
        ({"input": "machines.repair", "values": "1; soon"}, "soon"),
        ({"input": "load", "spacing": "log", "start": "0", "stop": "9"}, "at 0"),
        ({"input": "load", "spacing": "linear", "start": "0", "stop": "9", "points": "1e9"}, "limits"),
    ],
)
def test_a_bad_plan_is_a_problem_of_its_page_alone(vary, words):
    (problem,) = what_if(vary=vary)
    assert words in str(problem)
