"""The quick ways to a machine's worth must give what solving the station again without it gives."""

import random

import pytest

from reliagui.solvers.adequacy.methods.deconvolution import Curve
from reliagui.solvers.adequacy.methods.shared_crews import SharedCrewSum
from reliagui.studies.station import credit
from tests.helpers import exactly, machine, solved


def mixed_station(seed, peak):
    chance = random.Random(seed)
    rows = [machine(f"G{i}", chance.randint(20, 90) / 2, f"{900 + i} h", "40 h") for i in range(45)]
    rows[0] |= {"count": 3, "overhaul": "2 wk", "overhaul_weeks": [5, 52, 30]}
    rows[1] |= {"overhaul": "10 d", "overhaul_weeks": [6]}
    rows[2]["derated"] = {"capacity": 4, "failure": "300 h", "repair": "20 h"}
    rows += [machine("Giant", 400), machine("Poor", 30, "10 h", "30 h"), machine("Perfect", 9, 0), machine("Idle", 0)]
    installed = sum(row["capacity"] * row.get("count", 1) for row in rows)
    loads = [installed * peak * chance.uniform(0.5, 1) for _ in range(365)]
    return {"machines": rows, "load": loads, "load_step": "1 d", "load_uncertainty": chance.choice([0, 0.03])}


@pytest.mark.parametrize("peak", [0.3, 0.6, 0.8, 0.95, 1.3, 4])
@pytest.mark.parametrize("seed", range(2))
def test_independent_machines_are_taken_out_of_the_same_tables(seed, peak, monkeypatch):
    raw, solved_again, original = mixed_station(seed, peak), [], credit._credits
    monkeypatch.setattr(credit, "_credits", lambda *given: solved_again.extend(given[-1]) or original(*given))
    quick = solved("station", **raw)
    credits, caused = quick.capacity_credit_mw, quick.energy_not_served_mwh
    assert peak < 0.8 or len(solved_again) < 5
    monkeypatch.setattr(Curve, "can_hold", lambda *_: False)
    slow = solved("station", **raw)
    assert credits == pytest.approx(slow.capacity_credit_mw, rel=1e-8, abs=1e-7)
    assert caused == exactly(slow.energy_not_served_mwh, 1e-8)


@pytest.mark.parametrize("crews", [1, 4])
@pytest.mark.parametrize("load", [60, 130, 200])
def test_shared_crews_leave_out_only_queues_that_change_no_credit(crews, load, monkeypatch):
    rows = [machine(f"G{i}", 1 + i % 7, f"{2000 + 50 * i} h", "30 h") for i in range(36)]
    raw = {"machines": rows, "load": load, "repair_crews": crews, "crew_rule": "shared"}
    quick = solved("station", **raw)
    credits, caused = quick.capacity_credit_mw, quick.energy_not_served_mwh
    monkeypatch.setattr(SharedCrewSum, "ignoring", lambda total, _: total)
    slow = solved("station", **raw)
    assert credits == exactly(slow.capacity_credit_mw, 1e-10)
    assert caused == exactly(slow.energy_not_served_mwh, 1e-10)
