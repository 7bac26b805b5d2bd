import numpy as np

import reliagui
from reliagui.studies.station import planning
from tests.benchmarks.measuring import faster, need, seconds, within
from tests.helpers import example_case, machine, page, solved, study
from tests.models import distinct_machines

BEST_KNOWN_MWH = 1977.8
"""The lowest EENS that any search has found for IEEE RTS-79 with its overhauls."""


def _rts():
    raw = example_case("station", "RTS-79 with overhauls")
    weeks = solved("station", **raw).overhaul_weeks
    rows = [{**row, "overhaul_weeks": weeks[row["name"]]} for row in raw["machines"]]
    return study("station", **raw), study("station", **raw | {"machines": rows})


def _indices(case):
    result = reliagui.solve(case)
    return result.lole_h, result.eens_mwh


def fixed_overhauls():
    need("gen_adequacy")
    from gen_adequacy import Generator, SingleNodeSystem

    _, case = _rts()
    weekly_loads = np.reshape(case.load, (52, 168))

    def week_by_week():
        totals = np.zeros(2)
        for week, loads in enumerate(weekly_loads, 1):
            units = []
            for row in case.machines:
                out = sum((week - start) % 52 * 168 < row.overhaul for start in row.overhaul_weeks)
                cycle = 1 / row.failure + 1 / row.repair
                if out < row.count:
                    units.append(
                        Generator(row.capacity, row.group.independent_probabilities().running, cycle, row.count - out)
                    )
            system = SingleNodeSystem(units, loads)
            totals += system.lole(), 168 * system.epns()
        return totals

    assert np.allclose(week_by_week(), _indices(case), rtol=0.02)
    yield faster("RTS-79 with fixed overhauls", seconds(lambda: _indices(case), 30), seconds(week_by_week, 10), 5)


def planning_overhauls():
    free, fixed = _rts()

    def plan(case):
        planning.recent_plans.clear()
        return reliagui.solve(case).overhauls

    yield within("RTS-79 planned, MWh", reliagui.solve(free).eens_mwh, BEST_KNOWN_MWH, 1.015)
    yield within("its time, in solves", seconds(lambda: plan(free)), seconds(lambda: _indices(fixed), 30), 200)
    small = study("station", **example_case("station", "seventh"))
    yield f"six machines planned in {seconds(lambda: plan(small)):.2g} s"


def ranking():
    raw = distinct_machines(2000)
    peak = 0.92 * sum(row["capacity"] for row in raw["machines"])
    hourly = (peak * (0.87 + 0.13 * np.sin(np.arange(8760) / 37))).round(1).tolist()
    for name, load in (("a constant", peak), ("an hourly", hourly)):
        case = study("station", **raw, load=load)
        spent = seconds(lambda case=case: page(reliagui.solve(case), "Costliest machine"))
        yield f"2,000 distinct machines with {name} load, solved and ranked: {spent:.3g} s"


def wind_farms():
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import splu

    for counts, rule in (((120, 150), "priority"), ((150, 150), "shared")):
        rows = [machine("A", 2, "180 h", "20 h", count=counts[0]), machine("B", 3, "1980 h", "20 h", count=counts[1])]
        case = study("station", machines=rows, repair_crews=2, crew_rule=rule, common_cause="0.05 /yr")
        plant = reliagui.solve(case).model.plant
        chain = plant.states.chain
        rates = csr_array((chain.rates, (chain.targets, chain.sources)), shape=(chain.size, chain.size))
        balance = (rates - diags_array(chain.leaving)).tocsc()
        # The last state is fixed at 1, which also takes out the one dense row: the quickest way to use the LU.
        matrix, right = balance[:-1, :-1], -balance[:-1, [-1]].toarray()
        theirs = seconds(lambda matrix=matrix, right=right: splu(matrix).solve(right))
        ours = seconds(lambda case=case: reliagui.solve(case).model.plant.state_probabilities)
        yield within(f"{sum(counts)} turbines, {rule} crews, s", ours, theirs, 3)
        chances = plant.state_probabilities
        seen = chances > 1e-290
        error = np.abs((rates @ chances)[seen] / (chances * chain.leaving)[seen] - 1).max()
        yield f"  each state balances within {error:.1g}, down to a probability of {chances[seen].min():.1g}"
