import random

import numpy as np
import pytest
from scipy import stats

import reliagui
from reliagui.inputs.ranges import Z_95
from reliagui.project.project import CaseId, Project
from reliagui.report.gantt import WEEKLY_RISK
from reliagui.studies.station.report.year_pages import gantt_of
from reliagui.tools.uncertainty.bands import Uncertainty, finish
from reliagui.tools.uncertainty.simulation import Simulation
from tests.helpers import machine


def random_station(chance):
    is_coupled = chance.random() < 0.5
    rows = []
    for name in "ABC"[: chance.randint(1, 3)]:
        row = machine(name, chance.choice([20, 37.5, 50, 60]), "1 to 9 /yr", "20 to 300 h", count=chance.randint(1, 2))
        if chance.random() < 0.3:
            del row["failure"]
            row["forced_outage_rate"] = chance.choice(["2 to 9 %", "40 to 90 %", "0 %"])
        if is_coupled and name == "A":
            row["derated"] = {"capacity": 10, "failure": "2 to 8 /yr", "repair": "1 to 3 d"}
        rows.append(row | chance.choice([{}, {}, {"overhaul": "100 h"}, {"overhaul": "5 wk"}]))
    installed = sum(row["capacity"] * row["count"] for row in rows)
    days = [round(installed * chance.uniform(-0.1, 1.05), chance.choice([-1, 2])) for _ in range(72)]
    raw = {"name": "S", "machines": rows, "load": chance.choice([days, days, 0.6 * installed, installed, 0])}
    raw |= {"lole_target": chance.choice(["0.01 h", "30 h", "900 h", "8760 h"]), "costs": {"lost_load": 9}}
    raw |= chance.choice([{}, {"load_uncertainty": "4 %"}])
    if chance.random() < 0.5:
        raw |= chance.choice([{"load_uncertainty": "2 to 9 %"}, {"lole_target": "1 to 900 h"}, {}])
        if raw["load"]:
            raw[chance.choice(["peak_load", "peak_load", "load"])] = f"{0.4 * installed} to {1.1 * installed}"
    if is_coupled:
        raw |= {"repair_crews": chance.randint(1, 2), "crew_rule": chance.choice(["shared", "priority"])}
        raw |= chance.choice([{}, {"common_cause": "0.1 to 1 /yr"}])
    return raw


@pytest.mark.parametrize("seed", range(80))
def test_every_figure_of_a_batch_is_that_of_its_draw_solved_alone(seed):
    result = reliagui.solve(*reliagui.build({"station": [random_station(random.Random(seed))]}))
    uncertainty = Uncertainty(result)
    readers = {measure.key: measure.of for measure in (*uncertainty.measures.values(), *uncertainty.verdict)}
    readers[WEEKLY_RISK] = gantt_of(result).redrawn
    fast, slow = Simulation(uncertainty.sources), Simulation(uncertainty.sources)
    assert {key for key in readers if not fast.is_fast(key)} <= {"largest_peak_mw"}
    finish(fast.run_readers(readers, 4))
    finish(slow.run_each(readers, 4))
    for key in readers:
        assert fast.so_far(key) == pytest.approx(slow.so_far(key), rel=1e-8, abs=1e-300, nan_ok=True), key


@pytest.mark.parametrize(
    "more",
    [{}, {"peak_load": "39.99999 to 40.00001"}, {"capacity_step": "0.99999 to 1.00001"}],
    ids=["batched", "with a drawn load", "draw by draw"],
)
def test_the_year_has_the_band_of_its_weekly_risk_with_the_plan_held(more):
    """Either machine carries the load, so a week loses 168·q² hours, or 168·q with one of them on overhaul."""
    row = machine("A", 50, "1 to 4 /yr", "50 h", count=2, overhaul="2 wk", overhaul_weeks=[5, 30])
    project = Project({"station": [{"name": "S", "machines": [row], "load": 40} | more]})
    (gantt,) = project.report(CaseId("station", 0)).pages[0].blocks()
    assert gantt.band_label == "90 % band, 256 draws, plan held"
    for edge, share in zip(gantt.band, (0.05, 0.95), strict=True):
        odds = stats.lognorm(np.log(2) / Z_95, scale=2 * 50 / 8760).ppf(share)
        out = odds / (1 + odds)
        assert [edge[week - 1] for week in (1, 5, 31)] == pytest.approx([168 * out**2, 168 * out, 168 * out], rel=0.02)
