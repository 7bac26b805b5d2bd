import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammainc

from reliagui.core.problems import Refusal
from reliagui.studies.markov.conversions import from_station
from reliagui.studies.markov.expressions import Amount, evaluate, with_names_changed
from reliagui.studies.markov.inputs import PARAMETERS
from tests.helpers import exactly, example_case, finding, machine, page, refusal, solved


def chain(*transitions, failed="", states="", **more):
    names = dict.fromkeys([*(name for a, b, _ in transitions for name in (a, b)), *states])
    return {
        "initial": transitions[0][0],
        "mission_time": "1 h",
        "states": [{"name": name, "failed": name in failed} for name in names],
        "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in transitions],
        **more,
    }


@pytest.mark.parametrize(("failure", "hours"), [(0.2, 1), (1e-30, 5), (1e-9, 350_400), (4e4, 350_400)])
def test_the_time_in_each_state_of_a_repairable_unit(failure, hours):
    raw = chain(("u", "d", failure), ("d", "u", 0.5), failed="d", mission_time=f"{hours} h")
    result, speed = solved("markov", **raw), failure + 0.5
    down = failure / speed * (hours + math.expm1(-speed * hours) / speed)
    assert result.time_in_state_h == exactly({"u": hours - down, "d": down}, 1e-9)
    assert (result.mean_unavailability, result.failures_per_yr) == exactly((down / hours, 4380 * failure / speed), 1e-9)
    assert page(result, "Time in each state")[1].rows[1] == ["d", exactly(down, 1e-9), exactly(down / hours, 1e-9)]


@pytest.mark.parametrize("states", [60, 1200])
def test_the_time_in_far_states_keeps_its_digits(states):
    raw = chain(*((f"s{i}", f"s{i + 1}", 3) for i in range(states)))
    times = list(solved("markov", **raw).time_in_state_h.values())
    assert times[:60] == exactly(gammainc(range(1, 61), 3) / 3, 1e-10)


def test_only_a_move_from_working_to_failed_is_a_failure():
    result = solved("markov", **chain(("u", "d", 1), ("d", "e", 1), ("e", "u", 1), failed="de", mission_time="0 h"))
    assert result.failures_per_yr == exactly(8760 / 3)
    assert (result.time_in_state_h, result.mean_unavailability) == ({"u": 0, "d": 0, "e": 0}, 0)


def test_a_repairable_unit_in_closed_form():
    result = solved("markov", **chain(("u", "d", 0.2), ("d", "u", "2 h"), failed="d"))
    assert (result.mttf_h, result.long_run["d"]) == exactly((5, 2 / 7))
    assert (result.unreliability, result.unavailability) == exactly((-math.expm1(-0.2), -2 / 7 * math.expm1(-0.7)))
    assert page(result, "Long run")[1].rows[1] == ["d", exactly(2 / 7), exactly(8760 / 7), 2, "yes"]


def test_a_quotient_is_bracketed_in_the_equations():
    result = solved("markov", **chain(("u", "d", "k"), ("d", "u", "1/fix"), parameters={"k": 1, "fix": "2 h"}))
    assert page(result, "Equations")[0].rows[0][1] == "k·P(u) = (1/fix)·P(d)"


def test_the_five_state_relay():
    case = example_case("markov", "relay")
    states = [state | {"failed": True} if state["name"] == "Operating unneeded" else state for state in case["states"]]
    either = solved("markov", **case | {"states": states})
    assert either.mttf_h == exactly(440_390)
    assert finding(either, "failure_frequency")["per_yr"] == pytest.approx(1 / 50, rel=0.02)
    kinds = {"Needed while unready": 1 / 100, "Operating unneeded": 1 / 100}
    assert finding(either, "kinds_of_failure")["per_yr"] == pytest.approx(kinds, rel=0.05)


def test_classes_and_unreachable_states_are_named():
    result = solved("markov", **chain(("S", "A", 1), ("S", "B", 3), failed="B", states="Z"))
    assert result.long_run == exactly({"S": 0, "A": 0.25, "B": 0.75, "Z": 0})
    assert result.mttf_h == math.inf
    assert finding(result, "closed_classes")["probabilities"] == exactly({("B",): 0.75, ("A",): 0.25})
    assert finding(result, "unreachable_states") == {"states": ["Z"]}


def test_five_thousand_stiff_states_give_the_long_run_and_say_why_not_the_curves():
    steps = [(f"s{i}", f"s{i + 1}", 1e5) for i in range(4999)]
    result = solved("markov", **chain(*steps, ("s4999", "s0", 1e5), failed=["s4999"], mission_time="40 yr"))
    assert (result.mttf_h, result.long_run["s7"], result.unreliability) == (exactly(0.04999), exactly(2e-4), None)
    assert "would take minutes" in page(result, "Chance of failure")[0].text
    assert "limit is 5,000" in refusal("markov", **chain(*steps, ("s4999", "more", 1)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*lambda + 1/4", 6.25),
        ("-2**2 + 5", 1),
        ("2**3**2", 512),
        ("2**-1", 0.5),
        ("8/2/2", 2),
        ("max(1, λ, 2e0)", 7),
        ("sqrt(exp(log(9)))", 3),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(text, {"lambda": Amount(3), "λ": Amount(7)}).value == exactly(value)


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("len('abc')", '"len" is not a function'), ("k * typo", '"typo" is not a parameter'), ("k.real", "not allowed"),
        ("9**9**9", "overflows"), ("1/(k-k)", "divides by zero"), ("(-1)**0.5", "no real value"),
        ("1 - k", "negative"),
        ("2^3", "**"), ("(" * 500 + "1", "nested"), ("1/d", '"d" is not a parameter'),
        (-1, "negative"), (True, "number"),
    ],
)  # fmt: skip
def test_anything_else_is_refused_naming_the_transition(rate, words):
    text = refusal("markov", **chain(("a", "b", rate), parameters={"k": 2}))
    assert 'transition "a" → "b", rate' in text
    assert words in text


@given(
    st.lists(st.sampled_from([*"k129.e+-*/(), _[", "**", "exp(", "log(", "min(", "1e308"]), max_size=12).map("".join)
)
def test_any_text_gives_a_finite_value_or_a_refusal(text):
    try:
        assert math.isfinite(evaluate(text, {"k": Amount(0)}).value)
    except Refusal as refused:
        assert str(refused)


def test_a_time_used_as_a_rate_is_pointed_out():
    result = solved("markov", **chain(("a", "b", "2*fix"), parameters={"fix": "8 h"}))
    assert finding(result, "times_as_rates") == {"transitions": [("a", "b")]}
    assert len(result.warnings) == 1


def test_renaming_touches_whole_names_only():
    assert with_names_changed("e*1e3 + e2 + min(min, 1)", {"e": "x", "min": "y"}) == "x*1e3 + e2 + min(y, 1)"


def test_what_if_varies_a_parameter():
    plan = {"vary": {"input": "parameters", "row": "life", "values": "1; 2 d"}}
    _, table = page(
        solved("markov", **chain(("a", "b", "1/life"), failed="b", parameters={"life": "5 h"}, what_if=plan)), "What if"
    )
    assert table.rows == [exactly([1, 24]), exactly([2, 48])]


def test_a_station_as_a_markov_model():
    derated = {"capacity": 5, "failure": "3 /yr", "repair": "1 d"}
    machines = [machine(count=2), machine("B", 30, "7 /yr", derated=derated), machine("C")]
    station = solved("station", machines=machines, load=150, repair_crews=2, crew_rule="shared", common_cause="0.1 /yr")
    result = solved("markov", **from_station(station))
    assert (result.long_run_unavailability, result.mttf_h) == exactly((station.lolp, station.mean_time_to_first_loss_h))


@pytest.mark.parametrize(("value", "words"), [(3.4, "per hour"), ("0.1 /h", "10 h on average"), ("1 d", "= 24 h")])
def test_a_parameter_is_read_back_in_other_terms(value, words):
    assert words in PARAMETERS.other_reading(value)
