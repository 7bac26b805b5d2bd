"""Prints ratios measured side by side. Names on the command line choose some; --open-psa names a folder of trees."""

import argparse
import os
import platform
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from tests.benchmarks import chains, draws, loads, logic, plans, records, refusals, station, window
from tests.benchmarks.measuring import Skipped

parser = argparse.ArgumentParser("run.py --benchmark", description=__doc__)
parser.add_argument("names", nargs="*")
parser.add_argument("--open-psa", type=Path)
options = parser.parse_args()
BENCHMARKS = {
    "dense": chains.against_dense,
    "growth": chains.growth,
    "storm": chains.against_storm,
    "adequacy": chains.against_gen_adequacy,
    "shared": chains.shared_against_storm,
    "overhauls": station.fixed_overhauls,
    "planning": station.planning_overhauls,
    "ranking": station.ranking,
    "wind": station.wind_farms,
    "interval": chains.interval_search,
    "plans": plans.plans,
    "diagrams": logic.diagrams,
    "mesh": logic.large_mesh,
    "schemes": logic.schemes,
    "scram": lambda: logic.against_scram(options.open_psa),
    "draws": draws.chains_and_stations,
    "ranges": draws.inputs_that_need_no_new_solve,
    "baobab": lambda: draws.baobab(options.open_psa),
    "launch": window.launch,
    "keystroke": window.keystroke,
    "stall": window.stalls,
    "log": records.long_logs,
    "load": loads.ten_years,
    "refusals": refusals.past_each_limit,
}
print(
    f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}, Qt on "
    f"{os.environ['QT_QPA_PLATFORM']}"
)
for name in options.names or BENCHMARKS:
    try:
        for line in BENCHMARKS[name]():
            print(f"{name:10} {line}", flush=True)
    except Skipped as reason:
        print(f"{name:10} skipped: {reason}")
