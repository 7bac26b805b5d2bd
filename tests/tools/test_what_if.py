import pytest

from reliagui.report.model import Note
from tests.fleets import distinct_lines, planned
from tests.helpers import exactly, example_case, machine, page, solved, study
from tests.tools.pages import what_matters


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


def test_what_matters_starts_on_the_figure_of_the_verdict():
    def title(**more):
        return what_matters(study("station", machines=[machine()], **more))[-1].title

    assert title(load=50) == "What moves LOLE most"
    assert title() == "What moves Expected output most"
    assert title(load=50, what_matters={"figure": "eens_mwh"}) == "What moves EENS most"
    assert title(load=50, what_matters={"in_reports": True}) == "What moves Expected output most"


def test_a_saved_what_if_that_names_no_figure_keeps_the_expected_output():
    result = solved("station", machines=[machine()], load=50, what_if={"vary": {"input": "load", "values": "1; 2"}})
    assert page(result, "What if")[-1].title.startswith("Expected output")


def test_a_curve_that_is_flat_below_the_least_budget_says_why():
    def against(budgets):
        return planned(distinct_lines(40), 1, what_if={"vary": {"input": "budget", "values": budgets}})

    least = against("1").least_tests_per_yr
    note, _, table = page(against(f"1; 2; {least}; {least + 5}"), "What if")
    assert (note.key, len(note.values["points"])) == ("input_overruled", 2)
    assert f"below the fewest tests permitted, {least:.4g} a year" in note.text
    costs = [row[1] for row in table.rows]
    assert costs[0] == costs[1] == costs[2] > costs[3]
    assert not isinstance(page(against(f"{least}; {least + 5}"), "What if")[0], Note)
    assert what_matters(against("1").study)[0].key == "input_overruled"


def test_a_point_without_a_result_is_said_and_the_rest_stand():
    note, _, table = what_if(vary={"input": "machines.count", "values": "1; 5000"})
    assert note.key == "points_refused"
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
