import json
import math

import numpy as np
import pytest
from scipy import stats

import reliagui
from reliagui.core.problems import Refusal
from reliagui.files.examples import examples_of
from reliagui.inputs.ranges import Z_95
from reliagui.inputs.schema import value_field
from reliagui.project.default_ranges import with_rates_ranged
from reliagui.project.project import CaseId, Project
from reliagui.project.reporting import json_results
from reliagui.report.dossier import Chapter
from reliagui.report.model import Chart, KeyFigure, Note, Style, Table
from reliagui.studies.base import Measure
from reliagui.studies.draws import in_draws
from reliagui.studies.kinds import KIND_KEYS
from reliagui.studies.station.inputs.station import Station
from reliagui.tools.uncertainty import findings
from reliagui.tools.uncertainty.bands import Uncertainty, band_of, finish
from reliagui.tools.uncertainty.pages import band_blocks
from reliagui.tools.uncertainty.simulation import Simulation
from tests.helpers import exactly, machine, refusal, solved

RANDOM = np.random.default_rng(5)
MANY = 400_000


def lognormal(low, high):
    return np.exp(RANDOM.normal(math.log(low * high) / 2, math.log(high / low) / (2 * Z_95), MANY))


def tree(*events, kind="or", name="Tree", **more):
    rows = [{"name": f"e{number}", **event} for number, event in enumerate(events)]
    gate = {"name": "top", "kind": kind, "members": [row["name"] for row in rows]}
    return {"name": name, "mission_time": "1 yr", "top": "top", "gates": [gate], "events": rows, **more}


def result_of(kind="automation", position=-1, **content):
    return reliagui.solve([study for study in reliagui.build(content) if study.kind == kind][position])


def agrees(band, sample, rel=0.03):
    expected = [*np.quantile(sample, [0.05, 0.5, 0.95]), sample.mean()]
    assert [band.p05, band.p50, band.p95, band.mean] == pytest.approx(expected, rel=rel)


def blocks(content, title, case=CaseId("automation", 0)):  # noqa: B008
    return next(page for page in Project(content).report(case).pages if page.title == title).blocks()


@pytest.mark.parametrize(
    ("typed", "per_year"),
    [("1 to 4 /yr", 2), ("1 /yr to 4 /yr", 2), ("1–4 per year", 2), ("3 mo to 1 yr", 2), ("0,5 TO 2 /yr", 1)],
)
def test_ordinary_results_take_the_median(typed, per_year):
    assert solved("station", machines=[machine(failure=typed)]).study.machines[0].failure == exactly(per_year / 8760)


@pytest.mark.parametrize("typed", ["50 to 90 %", "0.5 to 0.9"])
def test_a_fraction_is_logit_normal(typed):
    result = result_of(automation=[tree({"probability": typed})])
    band = result.bands["probability"]
    assert result.probability == exactly(0.75)
    assert (band.p05, band.p50, band.p95) == pytest.approx((0.5, 0.75, 0.9), rel=2e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"machines": [machine(failure="0 to 4 /yr")]}, "above 0"),
        ({"machines": [machine(failure="-1 to 4 /yr")]}, "above 0"),
        ({"machines": [machine(failure="4 to 1 /yr")]}, "backwards"),
        ({"machines": [machine(failure="1 to 4")]}, "no unit"),
        ({"machines": [machine(failure="1 /yr to 4 yr")]}, "different kinds"),
        ({"machines": [machine(count="1 to 4")]}, "takes one value"),
        ({"load": [10, "10 to 40"]}, "takes one value"),
        ({"load_uncertainty": "10 to 100 %"}, "below 100 %"),
        ({"load_uncertainty": "2 to 5"}, 'write "2 to 5 %"'),
    ],
)
def test_a_range_that_means_nothing_is_refused(change, words):
    assert words in str(refusal("station", **{"machines": [machine()], "load": 10, **change}))


@pytest.mark.parametrize("time", ["1 to 2 yr", {"value": "T"}])
def test_a_mission_time_takes_no_range_even_through_a_link(time):
    content = {
        "value": [{"name": "T", "value": "1 to 2 yr"}],
        "automation": [tree({"probability": 0.1}, mission_time=time)],
    }
    with pytest.raises(Refusal, match=r"mission_time.*takes one value"):
        reliagui.build(content)


def test_with_nothing_uncertain_there_are_no_bands():
    result = solved("station", machines=[machine(failure="2 to 2 /yr")], load=50)
    assert (result.bands, result.chance_of_meeting_target) == (None, None)
    assert json_results(result, ["bands"]) == {"bands": None}


def test_a_station_agrees_with_independent_draws_and_repeats():
    raw = {"machines": [machine(failure="2 to 8 /yr", repair="5 to 45 h", count=2)], "load": 50, "lole_target": "1 h"}
    odds = lognormal(2, 8) / 8760 * lognormal(5, 45)
    lole, result = 8760 * (odds / (1 + odds)) ** 2, solved("station", **raw)
    agrees(result.bands["lole_h"], lole, 0.08)
    assert result.chance_of_meeting_target == pytest.approx(np.mean(lole <= 1), abs=0.01)
    assert solved("station", **raw).bands == result.bands


def test_a_named_value_is_one_draw_and_typed_ranges_are_one_each():
    value, rate = [{"name": "V", "value": "0.001 to 0.009 /yr"}], lognormal(0.001, 0.009)
    shared = result_of(value=value, automation=[tree(*[{"failure": {"value": "V"}}] * 2, kind="and")])
    apart = result_of(automation=[tree(*[{"failure": value[0]["value"]}] * 2, kind="and")])
    agrees(shared.bands["probability"], np.expm1(-rate) ** 2)
    agrees(apart.bands["probability"], np.expm1(-rate) * np.expm1(-lognormal(0.001, 0.009)), 0.05)


RECORD = {
    "name": "R",
    "period": "2 yr",
    "devices": [{"name": "D", "correct": 40, "false": 0, "refused": 3, "in_service": 10}],
}
LOG = {
    "name": "R",
    "from": "2021-01-01",
    "to": "2022-01-01",
    "units": [{"name": "D", "capacity": 10}],
    "events": [{"unit": "D", "kind": "forced", "start": f"2021-0{m}-01", "end": f"2021-0{m}-03"} for m in range(1, 7)],
}
ODDS = 288 / 8472 * RANDOM.gamma(6.5, size=MANY) / RANDOM.gamma(6, size=MANY)


@pytest.mark.parametrize(
    ("kind", "key", "field", "sample"),
    [
        ("field_record", "refusal_probability", "probability", RANDOM.beta(3.5, 40.5, MANY)),
        ("field_record", "dependability", "probability", RANDOM.beta(40.5, 3.5, MANY)),
        ("field_record", "refusals_per_device_per_yr", "failure", -np.expm1(-RANDOM.gamma(3.5, size=MANY) / 20)),
        ("field_record", "false_operations_per_yr", "failure", -np.expm1(-RANDOM.gamma(0.5, size=MANY) / 2)),
        ("outage_log", "failures_per_yr", "failure", -np.expm1(-RANDOM.gamma(6.5, size=MANY) * 8760 / 8472)),
        ("outage_log", "eford", "probability", ODDS / (1 + ODDS)),
    ],
)
def test_a_record_brings_its_own_uncertainty(kind, key, field, sample):
    link = {kind: "R", "row": "D", "result": key}
    result = result_of(**{kind: [RECORD if kind == "field_record" else LOG]}, automation=[tree({field: link})])
    agrees(result.bands["probability"], sample, 0.05)


def test_a_part_whose_record_has_no_failure_can_fail_in_the_draws():
    part = {"name": "x", "failure": {"field_record": "R", "row": "D", "result": "false_operations_per_device_per_yr"}}
    link = {"name": "T", "mission_time": "1 yr", "top": "x", "components": [part]}
    result = result_of("teleprotection", field_record=[RECORD], teleprotection=[link])
    assert (result.unreliability, result.mttf_h) == (0, math.inf)
    agrees(result.bands["unreliability"], -np.expm1(-RANDOM.gamma(0.5, size=MANY) / 20), 0.05)
    assert result.bands["mttf_h"].p50 == pytest.approx(20 * 8760 / stats.gamma.median(0.5), rel=0.01)


def test_a_log_gives_a_station_its_failure_and_repair():
    links = {
        field: {"outage_log": "R", "result": f"pooled.{key}"}
        for field, key in (("failure", "failures_per_yr"), ("repair", "repair_h"))
    }
    result = result_of("station", outage_log=[LOG], station=[{"name": "S", "machines": [machine(**links)], "load": 1}])
    agrees(result.bands["lolp"], ODDS / (1 + ODDS))


def test_weibull_parameters_are_drawn_together():
    items = [{"age": f"{age} yr", "failed": age < 9, "count": 1 if age < 9 else 30} for age in (2, 3, 5, 6, 7, 8, 9)]
    law = {field: {"life_data": "L", "result": key} for field, key in (("shape", "shape"), ("scale", "scale_h"))}
    content = {
        "life_data": [{"name": "L", "items": items}],
        "automation": [tree({"weibull": law}, mission_time="8 yr")],
    }
    fit = result_of("life_data", **content).fit
    shape, scale = np.exp(RANDOM.multivariate_normal([math.log(fit.shape), fit.log_scale], fit.covariance, MANY)).T
    agrees(result_of(**content).bands["probability"], -np.expm1(-((8 * 8760 / scale) ** shape)), 0.05)


def test_draws_pass_along_a_chain_and_stay_tied_to_a_shared_value():
    states = [{"name": "up"}, {"name": "down", "failed": True}]
    moves = [{"from": "up", "to": "down", "rate": {"value": "V"}}]
    chain = {"name": "M", "initial": "up", "mission_time": "1 yr", "states": states, "transitions": moves}
    events = {"probability": {"markov": "M", "result": "unreliability"}}, {"failure": {"value": "V"}}
    result = result_of(
        value=[{"name": "V", "value": "10 to 90 yr"}], markov=[chain], automation=[tree(*events, kind="and")]
    )
    agrees(result.bands["probability"], np.expm1(-1 / lognormal(10, 90)) ** 2)


def test_members_that_must_be_alike_share_their_draws():
    cause = {"name": "c", "members": ["e0", "e1", "e2"], "model": "mgl", "factors": [0.1, 0.2]}
    band = result_of(automation=[tree(*[{"probability": "1 to 4 %"}] * 3, common_causes=[cause])]).bands["probability"]
    assert band.missing == 0 and band.p95 > 3.5 * band.p05


TESTED = {"failure": "0.1 to 0.9 /yr", "test_interval": "3 mo", "test_duration": "8 h", "demand_failure": "1 to 3 %"}
OVERHAULED = [
    machine("A", 60, "1 to 4 /yr", "10 to 90 h", count=2, overhaul="3 wk"),
    machine("B", 60, "1 to 4 /yr", "10 to 90 h", overhaul="2 wk"),
    {"name": "C", "capacity": 25.5, "forced_outage_rate": "2 to 9 %"},
]


def scheme(first, second, shared, target=0.002):
    """A pair with a common cause, either of which may be the one that fails less often, in series with a third part."""
    pair = [{"name": name, "failure": "0.1 to 0.9 /yr", **more} for name, more in (("a", first), ("b", second))]
    groups = [
        {"name": "top", "kind": "series", "members": ["pair", "c"]},
        {"name": "pair", "kind": "parallel", "members": ["a", "b"]},
    ]
    cause = {"name": "cc", "members": ["a", "b"], "beta": "2 to 20 %"}
    raw = {"name": "S", "mission_time": "2 yr", "top": "top", "groups": groups, "common_causes": [cause]}
    return raw | {"components": [*pair, {"name": "c", **shared}]} | ({"target": target} if target else {})


def chain(*arrows, failed="z", mission_time="2 yr", **parameters):
    """Each arrow is two letters, which name its states, and a rate."""
    names = dict.fromkeys("a" + "".join(ends for ends, _ in arrows))
    states = [{"name": name, "failed": name in failed} for name in reversed(names)]
    transitions = [{"from": ends[0], "to": ends[1], "rate": rate} for ends, rate in arrows]
    raw = {"name": "M", "initial": "a", "mission_time": mission_time, "states": states, "transitions": transitions}
    return raw | {"parameters": parameters}


PAIR = ("ab", "2*f*c"), ("az", "2*f*(1-c)"), ("ba", "1/r"), ("bz", "f"), ("zb", "5 to 50 h"), ("bb", 1), ("bz", "9 yr")
LINE = {"name": "L", "interval": "2 yr", "primary": {"failure": "20 to 90 yr", "monitoring": "50 to 90 %"}}


@pytest.mark.parametrize(
    ("kind", "raw"),
    [
        (
            "automation",
            tree(
                TESTED,
                {"failure": "1 to 4 /yr", "repair": "9 to 90 h"},
                {"failure": "2 to 9 yr"},
                kind="and",
                target=0.001,
            ),
        ),
        ("automation", tree({"failure": "2 to 9 yr"}, {"probability": "1 %"}, demand_rate="1 to 4 /yr")),
        ("automation", tree(TESTED, demand_rate="1 to 4 /yr")),
        (
            "station",
            {
                "name": "S",
                "machines": OVERHAULED,
                "load": [90, 120, 145.5],
                "load_uncertainty": "2 %",
                "lole_target": "900 h",
                "costs": {"lost_load": 9, "lost_output": 2},
            },
        ),
        ("station", {"name": "S", "machines": [machine(failure="1 to 4 /yr", count=3)], "load": [-5, 60, 130] * 16}),
        ("teleprotection", scheme({"repair": "5 to 50 h"}, {"repair": "3 d"}, {"probability": "0.1 to 1 %"})),
        ("teleprotection", scheme({}, {}, {"failure": "50 yr"}, target=None)),
        (
            "teleprotection",
            scheme(
                {**TESTED, "monitoring": "50 to 90 %", "repair": "5 to 50 h", "test_coverage": "90 %"},
                {"test_interval": "5 mo", "first_test": "1 mo"},
                {"failure": "50 yr", "repair": "1 d"},
            ),
        ),
        (
            "test_plan",
            {
                "name": "P",
                "budget": 3,
                "relays": [
                    {"name": "a", "failure": "5 to 500 yr", "monitoring": "50 to 90 %"},
                    {"name": "b", "failure": "40 yr", "repair": "1 to 9 h"},
                ],
                "lines": [
                    {"name": "x", "line_faults": "1 to 4 /yr", "primary": "a", "backup": "b", "count": 3}
                    | {"interval": "2 yr"},
                    {"name": "y", "line_faults": "1 /yr", "primary": "b", "backup": "b", "importance": "2 to 8"}
                    | {"interval": "7 yr"},
                ],
                "costs": {"test": "0.001 to 0.01"},
                "common_cause": {"both_protections": "1e-4 to 1e-3 /yr"},
            },
        ),
        ("markov", chain(*PAIR, f="1e-4 to 1e-3 /yr", c="90 to 99 %", r="1 to 9 min")),
        ("markov", chain(*PAIR, f="1 to 4 /yr", c="0.5 to 2", r="1 d", mission_time=0)),
        ("markov", chain(*PAIR, f="1 /yr", c=0.9, r="1 to 4 d", failed="a")),
        ("markov", chain(*PAIR, f="1 /yr", c=0.9, r="1 to 4 d", failed="")),
        ("markov", chain(("ab", "f"), ("ay", "1 /yr"), ("bz", "f"), ("zb", "3 d"), ("qa", 1), f="1 to 4 /yr")),
        ("markov", chain(("ay", "f"), ("az", "f*max(0, c-1)"), failed="z", f="1 to 4 /yr", c="0.5 to 2")),
        ("markov", chain(("ay", "f"), ("az", "1 to 4 /yr"), failed="yz", f="1 /yr")),
        ("test_interval", LINE),
        (
            "test_interval",
            {
                **LINE,
                "schedule": "calendar",
                "model": "extended",
                "costs": {"test": "100 to 400", "both_miss": 1e6, "backup_clears": 1e5},
            },
        ),
    ],
)
def test_a_fast_path_gives_what_solving_each_draw_gives(kind, raw):
    uncertainty = Uncertainty(result_of(kind, **{kind: [raw]}))
    fast, slow = Simulation(uncertainty.sources), Simulation(uncertainty.sources)
    measures = [m for m in (*uncertainty.measures.values(), *uncertainty.verdict) if fast.is_fast(m.key)]
    finish(fast.run(measures, 6))
    finish(slow.run_each({measure.key: measure.of for measure in measures}, 6))
    assert len(measures) > 2
    for key in (measure.key for measure in measures):
        is_sought = kind == "test_interval" and not key.startswith(("at_interval", "at_recommended"))
        expected = pytest.approx(slow.so_far(key), rel=5e-3 if is_sought else 1e-7, abs=0, nan_ok=True)
        assert fast.so_far(key) == expected, key


def test_plans_are_made_once_at_the_medians():
    station = Uncertainty(result_of("station", station=[{"name": "S", "machines": OVERHAULED, "load": [90, 120]}]))
    finish(station.simulation.run_each({"weeks": lambda drawn: drawn.overhaul_weeks}, 4))
    assert station.simulation.kept("weeks") == [station.result.overhaul_weeks] * 4

    relays = [{"name": name, "failure": "5 to 500 yr"} for name in "ab"]
    lines = [{"name": name, "line_faults": "1 /yr", "primary": name, "backup": name} for name in "ab"]
    raw = {"name": "P", "budget": 2.2, "relays": relays, "lines": lines}
    plan = Uncertainty(result_of("test_plan", test_plan=[raw]))
    readers = {
        "plan": lambda drawn: drawn.plan,
        "gap": lambda drawn: drawn.cost_per_yr / drawn.totals_of(drawn.choice).cost_per_yr,
    }
    finish(plan.simulation.run_each(readers, 8))
    assert plan.simulation.kept("plan") == [plan.result.plan] * 8
    assert plan.simulation.so_far("gap") == pytest.approx(1)


def test_a_plan_says_how_sure_its_gain_is():
    def plan(mtbf, in_use="4 yr"):
        line = {"name": "x", "line_faults": "1 /yr", "primary": "a", "backup": "a", "interval": in_use}
        return {"name": "P", "budget": 2, "relays": [{"name": "a", "failure": mtbf}], "lines": [line]}

    def said(raw):
        return " ".join(
            note.text for note in Project({"test_plan": [raw]}).report(CaseId("test_plan", 0)).conclusion().notes
        )

    ends = [result_of("test_plan", test_plan=[plan(mtbf)]) for mtbf in ("10 yr", "90 yr")]
    most, least = sorted((round(100 - 100 * end.cost_per_yr / end.in_use.cost_per_yr) for end in ends), reverse=True)
    band = f"in 90 % of them its weighted risk is from {most} % lower to {least} % lower."
    assert f"The plan beats the intervals in use in all 1,024 draws: {band}" in said(plan("10 to 90 yr"))
    assert "beats" not in said(plan("10 to 90 yr", in_use="1 yr"))


def test_infinite_and_missing_draws_are_counted_and_keep_their_ranks():
    band = band_of(np.array([*range(90), *[math.inf] * 7, *[math.nan] * 3]))
    assert (band.p50, band.p95, band.mean, band.infinite, band.missing) == (49.5, math.inf, None, 7, 3)

    event = {"failure": "1 /yr", "test_interval": "100 h", "test_duration": "25 to 100 h"}
    content = {"automation": [tree(event, mission_time="150 h", target=0.5)]}
    found = json.loads(json.dumps(json_results(result_of(**content)), allow_nan=False))
    assert found["bands"]["mean_probability"]["missing"] in (51, 52)
    assert found["chance_of_meeting_target"] == pytest.approx(0.95, abs=0.002)
    said = {note.key: note for note in Project(content).report(CaseId("automation", 0)).conclusion().notes}
    assert said["draws_without_result"].values["draws"] in (51, 52)
    assert "shorter than the test interval" in said["draws_not_finite"].text


def test_the_ranking_gives_each_inputs_share_of_the_variance():
    events = {"failure": "1e-4 to 16e-4 /yr"}, {"failure": "1e-4 to 4e-4 /yr"}
    note, chart, table = blocks({"automation": [tree(*events, kind="and")]}, "Uncertainty")
    assert [row[:2] for row in table.rows] == [["e0 (failure)", 0.8], ["e1 (failure)", 0.2]]
    assert "Measure next: e0 (failure). It causes 80 %" in note.text
    assert chart.series[0].y.sum() / 2 == pytest.approx(1)


def test_the_histogram_is_split_at_the_target():
    content = {"automation": [tree({"probability": "1 to 4 %"}, target="4 %")]}
    meets, misses = blocks(content, "Uncertainty")[1].series
    assert (meets.y.sum() / 2, misses.y.sum() / 2) == pytest.approx((0.95, 0.05), abs=0.002)


def test_the_main_curve_has_its_band():
    chart = next(
        b for b in blocks({"automation": [tree({"failure": "1 to 4 /yr"})]}, "Over time") if isinstance(b, Chart)
    )
    hours, low, high = chart.series[0].band
    assert low == pytest.approx(-np.expm1(-hours / 8760), rel=0.02)
    assert high == pytest.approx(-np.expm1(-4 * hours / 8760), rel=0.02)


def test_compare_has_common_draws_for_what_stands_unchanged():
    def contest(*events):
        cases = [tree({"failure": "1 to 4 /yr"}, name="A", compare_with=["B"]), tree(*events, name="B")]
        found = blocks({"automation": cases}, "Key figures compared")
        return found[0].text, next(block for block in found if isinstance(block, Table)).rows[0]

    assert contest({"failure": "1 to 4 /yr"})[0] == '"A" and "B" have the same Top probability in all 1,024 draws.'
    assert contest({"failure": "1 to 4 /yr"}, {"probability": 1e-6})[0].startswith(
        '"A" beats "B" on Top probability in all'
    )
    chance = stats.norm.cdf(Z_95 / math.sqrt(2))
    assert contest({"failure": "0.5 to 2 /yr"})[1][1] == pytest.approx(chance, abs=0.01)
    assert contest({"failure": "1 /yr"})[1][1] == pytest.approx(0.95, abs=0.002)


@pytest.mark.parametrize(("mtbf", "words"), [("45 to 55 yr", "holds across"), ("1 to 2500 yr", "does not hold")])
def test_the_test_interval_says_whether_its_recommendation_holds(mtbf, words):
    line = {"name": "L", "primary": {"failure": mtbf}}
    notes = Project({"test_interval": [line]}).report(CaseId("test_interval", 0)).conclusion().notes
    assert any(f"The recommendation {words}" in note.text for note in notes)


@pytest.mark.parametrize(
    ("count", "words"),
    [(0, "none of the 1,024 draws"), (1, "1 of 1,024 draws"), (40, "4 of 100 draws"), (715, "7 of 10 draws"),
     (980, "96 of 100 draws"), (1023, "1,023 of 1,024 draws"), (1024, "all 1,024 draws")],
)  # fmt: skip
def test_a_chance_is_never_rounded_to_none_or_all(count, words):
    assert in_draws(count, 1024) == words


def test_sentences_at_ties_and_with_few_draws():
    lole = Measure("lole_h", "LOLE")
    tied = findings.what_to_measure(lole, [("a", 0.41), ("b", 0.4), ("c", 0.1)])
    assert tied.values["inputs"] == ["a", "b"] and "a and b. Each causes about 41 %" in tied.text
    assert findings.what_to_measure(lole, [("a", 0.04), ("b", 0.03)]).values["inputs"] == []
    assert findings.what_to_measure(lole, [("a", 0.9)]).text == "All the spread of LOLE comes from a."
    met = np.array([1, 0, 0, np.nan])
    verdict = findings.add_confidence(Note("Misses it, with 2.5 h.", passed=False), met)
    assert verdict.text == "Misses it, with 2.5 h. The target is met in 1 of 4 draws so far."
    notes = findings.with_cautions_on_verdict([Note("Add 3 MW.", key="target_remedy"), Note("So.", key="other")], met)
    keys = ["draws_done", "draws_without_result", "target_remedy", "at_the_medians", "other"]
    assert [note.key for note in notes] == keys
    assert findings.with_cautions_on_verdict([Note("So.")], np.ones(1024)) == [Note("So.")]
    assert "They tie in 3 of 10 draws" in findings.contest(lole, ("A", "B"), (70, 0), 30, 100).text


def test_draws_are_kept_for_a_new_note_and_not_for_a_wider_range():
    def simulation(project):
        return Uncertainty(project.result(CaseId("automation", 0))).simulation

    def content(value, **more):
        return {"value": [{"name": "V", "value": value}], "automation": [tree({"failure": {"value": "V"}}, **more)]}

    first = simulation(project := Project(content("1 to 4 /yr")))
    assert simulation(project := project.edited(content("1 to 4 /yr", notes="x"))) is first
    assert simulation(project.edited(content("0.5 to 8 /yr"))) is not first


def test_a_case_and_its_unchanged_copy_each_keep_their_draws():
    project = Project({"station": [{"name": name, "machines": [machine(failure="1 to 4 /yr")]} for name in "AB"]})
    first, _, again = (Uncertainty(project.result(CaseId("station", at))).simulation for at in (0, 1, 0))
    assert again is first


def test_every_certain_rate_can_be_given_a_range_that_keeps_the_results():
    rows = [
        machine(failure={"value": "V"}, repair="9 to 16 h"),
        {"name": "H", "capacity": 5, "forced_outage_rate": "20 %"},
        machine("N", failure=0),
    ]
    content = {"value": [{"name": "V", "value": "3 /yr"}], "station": [{"name": "S", "machines": rows, "load": 61}]}
    case = CaseId("station", 0)
    ranged = with_rates_ranged(Project(content), case, 3)
    first, second, third = ranged["station"][0]["machines"]
    assert (ranged["value"][0]["value"], first) == ("1 to 9 /yr", rows[0])
    assert (second["forced_outage_rate"], third["failure"]) == ("7.6923 to 42.857 %", 0)
    assert Project(ranged).result(case).lole_h == pytest.approx(Project(content).result(case).lole_h, rel=1e-4)


def test_the_ranges_given_to_an_example_keep_each_input_as_their_median():
    def numbers(value, place=()):
        if isinstance(value, dict | tuple | list):
            for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
                yield from numbers(inner, (*place, key))
        elif isinstance(value, float):
            yield place, value

    for kind in KIND_KEYS:
        for example in examples_of(kind):
            project, case = Project(example.content()), CaseId(kind, 0)
            ranged = Project(with_rates_ranged(project, case, 2))
            before, after = (dict(numbers(own.study(case).model_dump())) for own in (project, ranged))
            assert after == exactly(before, 1e-4), example


def test_a_range_differs_from_its_median_but_not_from_itself_in_another_unit():
    rows = (
        machine(capacity="50 to 72", failure="1 to 4 /yr", repair="1 to 4 d"),
        machine(failure="2 /yr", repair="24 to 96 h"),
    )
    cases = [{"name": name, "machines": [row], "compare_with": ["B"]} for name, row in zip("AB", rows, strict=True)]
    (table,) = blocks({"station": cases}, "Inputs that differ", CaseId("station", 0))
    assert [list(row[1:]) for row in table.rows] == [["50 to 72", "60"], ["1 to 4 /yr", "2 /yr"]]


@pytest.mark.parametrize(
    ("passed", "hits", "mark", "opening", "tenths"),
    [
        (True, 200, "⚠", "However, the", 2),
        (True, 870, "⚠", "However, the", 8),
        (True, 871, "✔", "The", 9),
        (False, 820, "✖", "However, the", 8),
        (False, 200, "✖", "The", 2),
    ],
)
def test_a_verdict_says_when_the_draws_go_the_other_way(passed, hits, mark, opening, tenths):
    verdict = findings.add_confidence(Note("So it is.", passed=passed), np.arange(1024) < hits)
    assert verdict.marked == f"{mark} So it is. {opening} target is met in {tenths} of 10 draws."


def one_machine(outage_rate):
    row = {"name": "G", "capacity": 60, "forced_outage_rate": outage_rate}
    return {"station": [{"name": "Plant", "load": 50, "machines": [row]}]}


def test_the_capacity_on_the_first_page_of_a_station_has_its_band():
    (chart,) = blocks(one_machine("10 to 30 %"), "Load duration", CaseId("station", 0))
    hours, low, high = chart.series[1].band
    assert hours[low == 60].max() / 8760 == pytest.approx(0.7, abs=0.01)
    assert hours[high == 60].max() / 8760 == pytest.approx(0.9, abs=0.01)


def test_the_table_of_bands_says_in_its_title_that_draws_are_lacking():
    uncertainty = Uncertainty(Project(one_machine("1 to 2 %")).result(CaseId("station", 0)))
    steps = uncertainty.simulation.run([uncertainty.measures["lole_h"]])
    next(steps)
    assert band_blocks(uncertainty)[0].title.endswith("some from the first 128 of 1,024 draws")
    finish(steps)
    assert band_blocks(uncertainty)[0].title == "90 % bands of the key figures"


def test_the_median_is_set_off_from_the_range_that_it_follows():
    assert value_field(Station, ("machines", 0, "repair")).hint("15 to 60 h") == "(median 30 h)"


@pytest.mark.parametrize("kind", KIND_KEYS)
def test_a_headline_figure_has_the_format_of_its_measure(kind):
    for example in examples_of(kind):
        project, case = Project(example.content()), CaseId(kind, 0)
        measures = Uncertainty(project.result(case)).measures
        for figure in project.report(case, unused_tools=True).figures:
            if figure.key and not isinstance(figure.value, str):
                assert (figure.style is Style.PERCENT) == (measures[figure.key].style is Style.PERCENT), figure.key


def test_a_time_has_the_unit_of_the_headline_in_its_band_and_on_both_pages():
    items = [{"age": f"{age} yr", "failed": True} for age in (7, 9, 10, 11, 13)]
    raw = {"name": "L", "items": items, "costs": {"planned": 1, "failure": "5 to 20"}}
    content, case = {"life_data": [raw | {"uncertainty": {"figure": "replace_at_h"}}]}, CaseId("life_data", 0)
    figure = Project(content).report(case).figures[0]
    ends = [solved("life_data", items=items, costs={"planned": 1, "failure": cost}) for cost in (20, 5)]
    assert figure.unit == "yr" and figure.band == pytest.approx([end.replace_at_h / 8760 for end in ends], rel=1e-3)
    assert f"Replacement age is {figure.band_text} yr." in blocks(content, "Uncertainty", case)[0].text
    label, ordinary, low, *_ = blocks(content, "All bands", case)[0].rows[0]
    assert (label, ordinary, low) == ("Replacement age (yr)", figure.value, figure.band[0])


def test_the_cost_of_replacement_has_the_bounds_of_the_fit():
    items = [{"age": f"{age} yr", "failed": True} for age in (5, 7, 9, 10, 11, 13)]
    content = {"life_data": [{"name": "L", "items": items, "costs": {"planned": 1, "failure": 8}, "confidence": 0.9}]}
    curve = blocks(content, "Replacement", CaseId("life_data", 0))[0].series[0]
    fit = result_of("life_data", **content).fit
    logs = np.random.default_rng(1).multivariate_normal([math.log(fit.shape), fit.log_scale], fit.covariance, 20_000)
    shape, scale = np.exp(logs.T[:, :, None])
    assert curve.band_label == "90 % bounds of the fit"
    for years, low, high in np.transpose(curve.band)[5::20]:
        survival = np.exp(-((np.linspace(0, years * 8760, 101) / scale) ** shape))
        costs = (8 - 7 * survival[:, -1]) / np.trapezoid(survival, dx=years / 100)
        assert [low, high] == pytest.approx(np.quantile(costs, [0.05, 0.95]), rel=0.04)


@pytest.mark.parametrize(
    ("ends", "said"),
    [
        ((0.109, 0.5), "In 90 % of 1,024 draws, X is 0.109 to 0.5 h."),
        ((0.109, None), "In 1,024 draws, the 90 % band of X starts at 0.109 h, and has no upper end."),
        ((0.109, math.inf), "In 1,024 draws, the 90 % band of X starts at 0.109 h, and has no upper end."),
        ((None, None), "X has no band, as it has no finite value in at least 95 % of 1,024 draws."),
    ],
)
def test_a_band_is_worded_whichever_ends_it_has(ends, said):
    assert findings.spanned(Measure("x", "X", "h"), *ends, 1024) == said


def test_the_findings_say_what_to_measure_next():
    content = {"automation": [tree({"probability": "0.1 to 10 %"}, {"probability": "0.9 to 1.1 %"})]}
    assert Project(content).report(CaseId("automation", 0)).conclusion().notes[-1].text.startswith("Measure next: e0 (")


def test_a_draw_with_a_negative_rate_is_counted_with_its_reason():
    content = {"markov": [chain(*PAIR, f="1 /yr", c="0.5 to 2", r="1 d")]}
    assert result_of("markov", **content).bands["mttf_h"].missing == 512
    said = " ".join(note.text for note in Project(content).report(CaseId("markov", 0)).conclusion().notes)
    assert 'The first reason: "2*f*(1-c)" gives a negative rate' in said


@pytest.mark.parametrize(
    ("value", "style", "ends", "text"),
    [
        (0.2, Style.NUMBER, (0.109, None), "0.109 or more"),
        (0.2, Style.NUMBER, (0.109, math.inf), "0.109 or more"),
        (0.2, Style.NUMBER, (None, None), "no finite band"),
        (4.17 * 730, Style.DURATION, (83 * 24, 7.1 * 730), "2.7 to 7.1 months"),
        (2 * 8760, Style.DURATION, (8760, math.inf), "1 year or more"),
        ("No tests", Style.DURATION, (83 * 24, 2 * 8760), "83 days to 2 years"),
        ("No tests", Style.DURATION, (8760, 2 * 8760), "1 to 2 years"),
    ],
)
def test_the_band_under_a_figure_has_its_unit_and_may_be_open(value, style, ends, text):
    assert KeyFigure("X", value, style=style, band=ends).band_text == text


def test_a_summary_has_the_ranking_under_the_distribution():
    content = {"automation": [tree({"probability": "0.1 to 10 %"}, {"probability": "0.9 to 1.1 %"})]}
    titles = [block.title for block in Chapter(Project(content).report(CaseId("automation", 0))).tool_blocks]
    assert titles == ["Distribution of Top probability", "What causes the spread of Top probability"]


@pytest.mark.parametrize(
    ("second", "model", "is_warned"),
    [
        ("1 to 4 %", "beta", True),
        ("0.01 to 0.04", "beta", True),
        ("1 to 5 %", "beta", False),
        ("1 to 4 %", "mgl", False),
    ],
)
def test_twins_of_a_common_cause_that_are_drawn_apart_get_a_warning(second, model, is_warned):
    cause = {"name": "batch", "members": ["e0", "e1"], "model": model, "factors": [0.1]}
    case = tree({"probability": "1 to 4 %"}, {"probability": second}, kind="and", common_causes=[cause])
    notes = Project({"automation": [case]}).report(CaseId("automation", 0)).conclusion().notes
    assert any("e0 and e1 have the same range" in note.text for note in notes) == is_warned


@pytest.mark.parametrize("meant", ["20 to 60 years", "40 yr"])
def test_a_figure_with_its_name_in_front_is_told_how_to_be_written(meant):
    assert f'write just "{meant}"' in str(refusal("station", machines=[machine(failure=f"MTBF {meant}")]))
