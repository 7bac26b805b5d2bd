import random

import numpy as np
import pytest

from reliagui.project.project import Project
from reliagui.report.gantt import Gantt
from reliagui.report.model import Table
from reliagui.solvers.adequacy.methods.common_cause import CommonCauseMethod
from reliagui.solvers.adequacy.methods.full_chain import FullChainMethod
from reliagui.solvers.adequacy.methods.independent import IndependentMethod
from reliagui.solvers.adequacy.methods.shared_crews import SharedCrewsMethod
from reliagui.studies.station.analysis import StationResult
from tests.helpers import (
    every_block,
    exactly,
    example,
    example_case,
    findings,
    machine,
    notes,
    page,
    refusal,
    solved,
    study,
)
from tests.station_by_hand import ByHand

WEEK = [70, 90, 110, 105, 60, -10, 40]
DAYS = np.tile(WEEK, 160).astype(float) + np.repeat(np.arange(160) % 4 * 5, 7)


def daily(days, **more):
    return {"load": DAYS[:days].tolist(), "load_step": "1 d", **more}


GAP = np.delete(np.arange(366), np.s_[100:110])
LOADS = {
    "none": ({}, np.arange(8760), np.zeros(8760), 1, 8760),
    "constant": ({"load": 100}, np.arange(8760), np.full(8760, 100), 1, 8760),
    "52 weeks": (daily(364), 24 * np.arange(364), DAYS[:364], 24, 8736),
    "leap year with a gap": (daily(356, load_clock={"gaps": [[100, 10]]}), 24 * GAP, DAYS[:356], 24, 8784),
    "two and a half years": (daily(900), 24 * np.arange(900), DAYS[:900], 24, 8760),
    "quarter hours": ({"load": WEEK, "load_step": "15 min"}, np.arange(35040) / 4, np.resize(WEEK, 35040), 0.25, 8760),
    "seven hours": ({"load": WEEK}, np.arange(8760), np.resize(WEEK, 8760), 1, 8760),
    "short with a gap": (
        daily(4, load_clock={"gaps": [[2, 1]]}),
        24 * np.flatnonzero(np.arange(365) % 5 != 2),
        np.resize(DAYS[:4], 292),
        24,
        8760,
    ),
}
COUPLINGS = {
    "independent": {},
    "no repair times": {},
    "priority": {"repair_crews": 1},
    "shared": {"repair_crews": 2, "crew_rule": "shared"},
    "common cause": {"common_cause": "0.5 /yr"},
    "all": {"repair_crews": 2, "crew_rule": "shared", "common_cause": "0.5 /yr"},
}


def random_station(chance, coupling):
    rows = []
    for name, count in zip("ABC", chance.sample([1, 2, 2], 3), strict=True):
        row = machine(name, chance.choice([20, 30, 45.5]), chance.choice(["300 h", "900 h"]), "40 h", count=count)
        if coupling == "no repair times":
            row = {"name": name, "count": count, "capacity": row["capacity"], "forced_outage_rate": "6 %"}
        elif count == 1:
            row["derated"] = {"capacity": chance.choice([0, 12]), "failure": "200 h", "repair": "9 h"}
        if name == "A" or chance.random() < 0.7:
            row["overhaul"] = chance.choice(["3 wk", "10 d", "100.5 h", "30 wk"])
            row["overhaul_weeks"] = [chance.choice([1, 2, 15, 51, 52]) for _ in range(chance.randint(count - 1, count))]
        rows.append(row)
    return {"machines": rows, **COUPLINGS[coupling]}


def without_states_if_possible(system):
    """Coupled stations this small would all be solved as chains, and the other methods would not be tried."""
    return next(
        method(system)
        for method in (IndependentMethod, SharedCrewsMethod, CommonCauseMethod, FullChainMethod)
        if method.applies_to(system)
    )


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("load", LOADS)
def test_the_year_agrees_with_a_calculation_by_hand(load, coupling):
    chance, (keys, *steps) = random.Random(load + coupling), LOADS[load]
    raw = random_station(chance, coupling) | keys | chance.choice([{}, {"load_uncertainty": "5 %"}])
    station = study("station", **raw, costs={"lost_load": 900, "lost_output": 7, "fixed": 1000})
    result = StationResult(station, method=without_states_if_possible)
    weeks = list(result.overhaul_weeks.values())
    expected = ByHand(result.study, weeks, *steps)
    assert result.expected_output_mw == exactly(expected.expected_output_mw(), 1e-10)
    assert result.machines_working == exactly(expected.machines_working(), 1e-10)
    assert result.mean_time_to_first_loss_h is None
    assert every_block(result)
    hours, eens = len(steps[0]) * steps[2], expected.eens_mwh()
    years = 1 if hours in (8736, 8784) else hours / 8760
    lost_output = 8760 * (result.installed_mw - expected.expected_output_mw())
    assert result.cost_per_yr == exactly(900 * eens / years + 7 * lost_output + 1000, 1e-9)
    if not keys:
        assert (result.lole_h, result.meets_target, result.capacity_credit_mw) == (None, None, None)
        return
    assert (result.lole_h, result.lole_d, result.eens_mwh) == exactly(
        (expected.lole_h(), expected.lole_d(), eens), 1e-9
    )
    assert result.lolf == (None if coupling == "no repair times" else exactly(expected.lolf(), 1e-8))
    for row, credit in enumerate(result.capacity_credit_mw.values()):
        assert ByHand(result.study, weeks, *steps, without=row).eens_mwh(credit) == exactly(eens, 1e-7)
    (gantt,) = page(result, "Year")
    assert np.nansum(gantt.hours_lost) == exactly(expected.lole_h() / years, 1e-9)


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("load", [name for name in LOADS if name != "none"])
def test_the_advice_passes_when_it_is_followed(load, coupling):
    chance = random.Random(coupling + load)
    raw = random_station(chance, coupling) | LOADS[load][0] | chance.choice([{}, {"load_uncertainty": "5 %"}])
    result = solved("station", **raw, lole_target="50 h")
    assert notes(result)[0].passed is result.meets_target_every_year
    advice = next((note.values for note in notes(result) if note.key in ("target_margin", "target_remedy")), {})
    rows = [{**row, "overhaul_weeks": result.overhaul_weeks[row["name"]]} for row in raw["machines"]]
    pinned = raw | {"machines": rows, "lole_target": "50 h"}
    if peak := advice.get("peak_mw"):
        assert solved("station", **pinned, peak_load=peak).meets_target
        assert not solved("station", **pinned, peak_load=1.002 * peak).meets_target
    elif result.loads.min() < 0 < result.largest_peak_mw:
        assert solved("station", **pinned, peak_load=0.9999 * result.largest_peak_mw).meets_target
        assert not solved("station", **pinned, peak_load=1.002 * result.largest_peak_mw).meets_target
    else:
        assert not solved("station", **pinned, peak_load=1e-6).meets_target
    if not result.meets_target_every_year and "common_cause" not in raw:
        firm = advice["firm_mw"]
        for share, passes in ((1, True), (0.998, False)):
            more = [*rows, {"name": "Firm", "capacity": round(firm * share, 6), "failure": 0}]
            assert solved("station", **pinned | {"machines": more}).meets_target_every_year is passes


def test_ieee_rts_79_with_an_uncertain_load():
    result = solved("station", **example_case("station", "RTS"), load_uncertainty="5 %")
    assert result.lole_d == pytest.approx(1.91129, abs=6e-6)


def test_a_scaled_load_that_equals_the_capacity_is_met():
    result = solved("station", machines=[machine(capacity=110, failure=0)], load=100, load_uncertainty="10 %")
    assert result.lolp == exactly(0.061 + 0.006)
    assert result.mean_time_to_first_loss_h == np.inf


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (
            {"load": 100, "lole_target": "3 h"},
            "Meets the target of 3 h a year, with 2.559 h. The target is met for loads up to 120",
        ),
        ({"load": 120, "lole_target": "3 h"}, "with 2.559 h. The station"),
        ({"load": 100, "lole_target": "2.56 h"}, "Meets the target of 2.56 h a year, with 2.559 h."),
        ({"load": 150}, "with 257.6 h. To meet the target, reduce the load to 60 MW or add 90 MW of firm"),
        ({"load": 150, "lole_target": 0}, "add 150 MW of firm capacity. No load above 0 MW would meet the target."),
        ({"load": 0, "lole_target": 0}, "Meets the target of 0 h a year, with 0 h. The station always"),
        (
            {"load": 500, "lole_target": "1 yr"},
            "Meets the target of 8,760 h a year, with 8,760 h. The station can never",
        ),
    ],
)
def test_the_verdict_at_its_edges(raw, words):
    assert words in findings(solved("station", machines=[machine(count=3)], **raw))


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        ({"load": 100, "lole_target": "3 h"}, "from 2.559 to 31.91 h a year; without them the target would be met."),
        ({"load": 500}, "Overhauls add no hours of lost load, but 89,820 MWh a year"),
        ({"load": 0}, "Overhauls add nothing to the risk."),
        ({}, "Overhauls take 10.3 MW off the expected output."),
        ({"load": [50, 100]}, "The load of 2 hours is repeated to fill a year"),
    ],
)
def test_what_the_overhauls_add(raw, words):
    assert words in findings(solved("station", machines=[machine(count=3, overhaul="3 wk")], **raw))


def test_capacity_credit_at_its_edges():
    def credits(*machines, load):
        return solved("station", machines=list(machines), load=load).capacity_credit_mw

    assert credits(machine("A", 40, 0), machine("B", 0), load=30) == {"A": exactly(30), "B": 0}
    assert credits(machine("A", 40, 0), machine("A", 40, 0), load=30) == {"A": 0, "A (row 2)": 0}
    assert credits(machine(), load=1000) == {"G": exactly(60 / 1.01, 1e-8)}
    in_the_way = solved("station", machines=[machine("A", 0), machine("B")], repair_crews=1, load=50)
    assert in_the_way.capacity_credit_mw["A"] < 0


def test_pages_of_the_capacity_table_say_that_all_machines_are_present():
    result = solved("station", machines=[machine(count=2, overhaul="4 wk")], load=70)
    for title in ("Over time", "Costliest machine", "Capacity table", "State list", "Diagram", "Matrix", "Equations"):
        for block in page(result, title):
            assert "all machines present" in f"{block.title} {getattr(block, 'note', '')}".lower(), title
    _, capacity = page(result, "Load duration")[0].series
    assert np.diff(capacity.x) @ capacity.y[:-1] == exactly(8760 * result.expected_output_mw)


def test_only_a_year_that_changes_has_a_year_page():
    def has_it(**raw):
        return Gantt in map(type, every_block(solved("station", machines=[machine()], **raw)))

    assert [has_it(), has_it(load=9), has_it(load=WEEK), has_it(**daily(365))] == [False, False, False, True]


def test_the_plan_has_the_dates_of_the_load():
    rows = [machine(overhaul="10 d", overhaul_weeks=[52])]
    (table,) = page(solved("station", machines=rows, **daily(365, load_clock={"start": "2023-04-01"})), "Overhauls")
    assert table.rows == [["G", 52, 1, "23 Mar 2024", "1 Apr 2024", 10, "pinned"]]


def test_what_if_holds_the_plan_unless_it_varies_an_overhaul():
    raw = example_case("station", "seventh") | {"compare_with": []}
    first = solved("station", **raw)
    pinned = [{**row, "overhaul_weeks": first.overhaul_weeks[row["name"]]} for row in raw["machines"]]

    def what_if(**vary):
        result = solved("station", **raw, what_if={"figure": "eens_mwh", "vary": vary})
        return page(result, "What if")[-1].rows[0][1]

    def eens(rows, **changes):
        return solved("station", **raw | {"machines": [rows[0], rows[1] | changes]}).eens_mwh

    held = what_if(input="machines.capacity", row="Kaplan", values="300")
    assert held == exactly(eens(pinned, capacity=300))
    assert held > eens(raw["machines"], capacity=300)
    assert what_if(input="machines.count", row="Kaplan", values="3") == exactly(eens(pinned, count=3))
    assert what_if(input="machines.overhaul", row="Kaplan", values="5 wk") == exactly(
        eens(raw["machines"], overhaul="5 wk")
    )


def test_compare_says_whether_one_more_unit_is_worth_it():
    project = Project(example("station", "seventh").content())
    six, seven = (project.result(case).cost_per_yr for case in project.cases)
    verdict, difference, break_even, table, _ = next(
        p for p in project.reports()[0].pages if p.group == "Compare"
    ).blocks()
    assert isinstance(table, Table)
    assert table.rows[1][2:] == ("24 h: met", seven, seven - six)
    assert (verdict.key, verdict.values["passing"]) == ("comparison_verdict", ["With a seventh unit"])
    assert difference.text == f'"With a seventh unit" costs {round(six - seven, -4):,.0f} a year less than "Six units".'
    assert 1655 < break_even.values["price_per_mwh"] < 1657
    for price, pays in ((1655, False), (1657, True)):
        cases = [case | {"costs": case["costs"] | {"lost_load": price}} for case in project.content["station"]]
        repriced = Project({"station": cases})
        six, seven = (repriced.result(case).cost_per_yr for case in repriced.cases)
        assert (seven < six) == pays


@pytest.mark.parametrize(
    ("row", "more", "words"),
    [
        ({"overhaul_weeks": [0]}, {}, 'overhaul_weeks: "0" is not a week from 1 to 52'),
        ({"overhaul_weeks": [2.5]}, {}, "not a week"),
        ({"overhaul_weeks": [1, 9, 20]}, {}, "3 weeks for 2 machines"),
        ({"overhaul_window": [3]}, {}, "the first week and the last"),
        ({"overhaul_window": "Jun to Aug"}, {}, '"Jun to Aug" must be the numbers of'),
        ({"overhaul_window": [8, 9]}, {}, 'overhaul_window: an overhaul of "3 wk" does not fit in weeks 8 to 9'),
        ({"overhaul": "53 wk"}, {}, "longer than the year"),
        ({"overhaul": None, "overhaul_weeks": [4]}, {}, "there is no overhaul"),
        ({"overhaul_weeks": [52, 2]}, {"overhauls_at_once": 1}, "put 2 machines out in week 2, and the limit is 1"),
        ({}, {"load_uncertainty": "40 %"}, "load_uncertainty"),
        ({}, {"costs": {"fixed": -1}}, "costs.fixed"),
    ],
)
def test_a_problem_names_its_key(row, more, words):
    typed = {key: value for key, value in (machine(count=2, overhaul="3 wk") | row).items() if value is not None}
    assert words in refusal("station", machines=[typed], **more)
