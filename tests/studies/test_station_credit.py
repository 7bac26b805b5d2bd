"""The quick ways to a machine's worth must give what solving the station again without it gives."""

import random

import pytest

from reliagui.solvers.adequacy.methods.independent import IndependentMethod
from reliagui.solvers.adequacy.methods.shared_crews import SharedCrewsMethod
from reliagui.studies.station.analysis import StationResult
from tests.helpers import exactly, machine, study


class WithoutDeconvolution(IndependentMethod):
    def deconvolved_credits(self, indices, removals):
        return ()

    def deconvolved_eens_caused(self, indices):
        return ()


class CountingDeconvolution(IndependentMethod):
    def deconvolved_credits(self, indices, removals):
        found = list(super().deconvolved_credits(indices, removals))
        self.left_over = len(removals) - len(found)
        return found


class WithEveryQueue(SharedCrewsMethod):
    def empty_sum(self, ratings, frequencies, negligible):
        return super().empty_sum(ratings, frequencies, 0)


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
def test_independent_machines_are_taken_out_of_the_same_tables(seed, peak):
    station = study("station", **mixed_station(seed, peak))
    quick, slow = (StationResult(station, method=method) for method in (CountingDeconvolution, WithoutDeconvolution))
    assert quick.capacity_credit_mw == pytest.approx(slow.capacity_credit_mw, rel=1e-8, abs=1e-7)
    assert peak < 0.8 or quick.assessment.method.left_over < 5
    assert quick.without_overhauls.eens_caused_mwh == exactly(slow.without_overhauls.eens_caused_mwh, 1e-8)


@pytest.mark.parametrize("crews", [1, 4])
@pytest.mark.parametrize("load", [60, 130, 200])
def test_shared_crews_leave_out_only_queues_that_change_no_credit(crews, load):
    rows = [machine(f"G{i}", 1 + i % 7, f"{2000 + 50 * i} h", "30 h") for i in range(36)]
    station = study("station", machines=rows, load=load, repair_crews=crews, crew_rule="shared")
    quick, slow = (StationResult(station, method=method) for method in (SharedCrewsMethod, WithEveryQueue))
    assert quick.capacity_credit_mw == exactly(slow.capacity_credit_mw, 1e-10)
    assert quick.without_overhauls.eens_caused_mwh == exactly(slow.without_overhauls.eens_caused_mwh, 1e-10)
