import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import reliagui
from reliagui.files import study_file
from tests.benchmarks.measuring import Skipped, faster, need, python, seconds, verdict, within
from tests.helpers import example_case, solved, study
from tests.models import distinct_machines


def station(count):
    return solved("station", **distinct_machines(count, repair_crews=2))


def against_dense():
    chain = station(12).model.plant.states.chain
    matrix = chain.dense().T - np.diag(chain.leaving)
    matrix[0] = 1
    dense = seconds(lambda: np.linalg.solve(matrix, np.eye(1, chain.size)[0]))
    yield faster("12 machines, 2 crews", seconds(lambda: station(12).model.plant.state_probabilities, 9), dense, 50)


_ALONE = """
import json, resource, sys, time
import scipy.sparse.linalg
import reliagui
(study,) = reliagui.load(sys.argv[1])
start = time.perf_counter()
plant = reliagui.solve(study).model.plant
plant.state_probabilities
spent = time.perf_counter() - start
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")) * 1024
print(json.dumps([spent, peak, sum(len(batch.rates) for batch in plant.states.batches())]))
"""


def _saved(folder, count):
    path = Path(folder) / f"{count}.relia"
    path.write_bytes(study_file.serialise({"station": [{"name": "s", **distinct_machines(count, repair_crews=2)}]}))
    return path


def growth():
    if sys.platform != "linux":
        raise Skipped("peak memory is read from /proc")
    with tempfile.TemporaryDirectory() as folder:
        runs = {count: json.loads(python("-c", _ALONE, _saved(folder, count))) for count in (18, 20, 22)}
    yield f"20 machines: {runs[20][0]:.3g} s and {runs[20][1] / 1e6:.0f} MB (under 500: {verdict(runs[20][1] < 5e8)})"
    for count in (20, 22):
        (time, memory, moves), (base_time, base_memory, base_moves) = runs[count], runs[18]
        yield within(f"{count} against 18, ns a transition", 1e9 * time / moves, 1e9 * base_time / base_moves, 2)
        yield within(f"{count} against 18, bytes a transition", memory / moves, base_memory / base_moves, 2)
    yield (
        f"20 machines: largest relative error {(error := _error_of(station(20).model.plant)):.2g} (1e-12: "
        f"{verdict(error < 1e-12)})"
    )


def _error_of(plant):
    """Against the same balance equations iterated to a standstill in extended precision."""
    from scipy.sparse import csr_array

    chain, found = plant.states.chain, plant.state_probabilities
    rates = chain.rates.astype(np.longdouble)
    leaving = np.zeros(chain.size, dtype=np.longdouble)
    np.add.at(leaving, chain.sources, rates)
    matrix = csr_array((rates / leaving[chain.targets], (chain.targets, chain.sources)), shape=(chain.size, chain.size))
    failed = plant.states.failed
    layers = [(rows, matrix[rows]) for rows in (np.flatnonzero(failed == k) for k in range(failed.max() + 1))]
    exact = found.astype(np.longdouble)
    for _ in range(150):
        for rows, block in layers:
            exact[rows] = block @ exact
    return float(np.abs(found / (exact / exact.sum()) - 1).max())


# Storm gets its quickest settings: expected visiting times, no proof of the error, and no labels or valuations.
_STORM = """
import sys, time, stormpy
start = time.process_time()
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
model = stormpy.build_model(program, options=stormpy.BuilderOptions())
environment = stormpy.Environment()
environment.modelchecker().steady_state_distribution_algorithm = (
    stormpy.environments.SteadyStateDistributionAlgorithm.EXPECTED_VISITING_TIMES
)
result = stormpy.analysis.compute_steady_state_distribution(model, environment=environment)
print("\\n", time.process_time() - start, result.get_value(model.initial_states[0]))
"""


def against_storm():
    need("stormpy")
    result = station(18)
    lines = ["ctmc", "module station", *(f"f{i} : [0..1] init 0;" for i in range(18))]
    for i, group in enumerate(result.model.fleet.groups):
        ahead = " + ".join(["0", *(f"f{j}" for j in range(i))])
        lines += [
            f"[] f{i}=0 -> {group.failure_rate!r} : (f{i}'=1);",
            f"[] f{i}=1 & {ahead} < 2 -> {group.repair_rate!r} : (f{i}'=0);",
        ]
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder) / "station.prism").write_text("\n".join([*lines, "endmodule"]))
        printed = []
        whole = seconds(lambda: printed.extend(python("-c", _STORM, model).split()[-2:]), 1)
        ours = seconds(lambda: python("-m", "reliagui", "run", _saved(folder, 18), "--json"))
    assert np.isclose(float(printed[1]), result.all_working, rtol=1e-3)
    yield faster(
        "18 machines, 2 crews", seconds(lambda: station(18).model.plant.state_probabilities), float(printed[0]), 15
    )
    yield faster("the same as whole processes", ours, whole, 3)


def shared_against_storm():
    need("stormpy")
    case = study("station", **distinct_machines(18, repair_crews=2, crew_rule="shared"))
    failed = " + ".join(f"f{i}" for i in range(18))
    lines = ["ctmc", f"formula failed = {failed};", "module station", *(f"f{i} : [0..1] init 0;" for i in range(18))]
    for i, row in enumerate(case.machines):
        lines += [
            f"[] f{i}=0 -> {row.failure!r} : (f{i}'=1);",
            f"[] f{i}=1 -> {row.repair!r} * 2 / max(2, failed) : (f{i}'=0);",
        ]
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder) / "station.prism").write_text("\n".join([*lines, "endmodule"]))
        theirs, all_working = map(float, python("-c", _STORM, model).split()[-2:])
    assert np.isclose(all_working, reliagui.solve(case).table.probability[-1], rtol=1e-3)
    yield faster("18 machines, 2 shared crews", seconds(lambda: reliagui.solve(case).table, 9), theirs, 100)


def against_gen_adequacy():
    need("gen_adequacy")
    from gen_adequacy import Generator, SingleNodeSystem

    raw = example_case("station", "RTS")
    for copies in (1, 10):
        rows = [{**row, "count": row["count"] * copies} for row in raw["machines"]]
        case = study("station", machines=rows, load=[mw * copies for mw in raw["load"]])
        loads = np.array(case.load)

        def ours(case=case):
            result = reliagui.solve(case)
            return result.lole_h, result.eens_mwh, result.lolf

        def theirs(case=case, loads=loads):
            units = [
                Generator(
                    m.capacity, m.group.independent_probabilities().running, 1 / m.failure + 1 / m.repair, m.count
                )
                for m in case.machines
            ]
            system = SingleNodeSystem(units, loads)
            return system.lole(), system.epns()

        yield faster(f"RTS-79 × {copies}", seconds(ours, 20), seconds(theirs, 20), 1)


def interval_search():
    result = solved("test_interval")
    events, tests = result.model.untested.dense(), result.model.test_moves

    def hour_by_hour():
        for hours in range(1, 10_001):
            rates = events + (tests[0] + tests[1]) / hours
            matrix = rates.T - np.diag(rates.sum(axis=1))
            matrix[0] = 1
            np.linalg.solve(matrix, np.eye(1, 17)[0])

    def ours():
        fresh = solved("test_interval")
        return fresh.optimum_h, fresh.near_best_h, fresh.curves

    yield faster("optimum and curves against 10,000 solves", seconds(ours, 9), seconds(hour_by_hour), 5)
