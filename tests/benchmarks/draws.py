"""1,024 draws against one solve from the inputs. Both sides start from the typed case, with nothing remembered."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import reliagui
from reliagui.files.opening import open_paths
from reliagui.project.default_ranges import with_rates_ranged
from reliagui.project.project import Project
from reliagui.tools.uncertainty.bands import Uncertainty, finish
from reliagui.tools.uncertainty.simulation import DRAWS
from tests.benchmarks.logic import forget
from tests.benchmarks.measuring import Skipped, seconds, verdict, within
from tests.helpers import example_case


def ranged(content):
    project = Project(content)
    return with_rates_ranged(project, project.cases[0], 3)


def solve(content, keys, draws):
    forget()
    uncertainty = Uncertainty(reliagui.solve(*reliagui.build(content)))
    measures = [uncertainty.measures[key] for key in keys]
    if not draws:
        return [measure.of(uncertainty.result) for measure in measures]
    finish(uncertainty.simulation.run(measures))
    return [uncertainty.band(key) for key in keys]


def against_one_solve(what, content, keys, target):
    uncertain = ranged(content)
    drawn = seconds(lambda: solve(uncertain, keys, True))
    return within(f"{what}, seconds", drawn, seconds(lambda: solve(content, keys, False), 9), target)


def chains_and_stations():
    indices = ["availability", "dependability", "unavailability", "abnormal_unavailability", "unwanted_operation"]
    for schedule in ("random", "calendar"):
        line = {"test_interval": [{"name": "Line", "interval": "2 yr", "schedule": schedule}]}
        yield against_one_solve(f"Tests on a {schedule} schedule", line, [f"at_interval.{key}" for key in indices], 100)
    station = {**example_case("station", "RTS"), "compare_with": []}
    yield against_one_solve("RTS-79", {"station": [station]}, ["lole_h", "lole_d", "eens_mwh"], 300)


def inputs_that_need_no_new_solve():
    """All the bands of a case with one range, in seconds of CPU time."""
    station, plan = {**example_case("station", "RTS"), "compare_with": []}, example_case("test_plan", "40 lines")
    first, *others = plan["relays"]
    cases = {
        "RTS-79, a fixed cost": {"station": [station | {"costs": {"lost_load": 5000, "fixed": "2e7 to 3e7"}}]},
        "RTS-79, the LOLE target": {"station": [station | {"lole_target": "2 to 9 h"}]},
        "RTS-79, the peak load": {"station": [station | {"peak_load": "2700 to 3000"}]},
        "40 lines, a limit": {"test_plan": [plan | {"relays": [first | {"longest_interval": "6 to 10 yr"}, *others]}]},
        "40 lines, a weight": {"test_plan": [plan | {"costs": {"both_miss": "50 to 200"}}]},
    }
    for what, content in cases.items():
        taken = min(_cpu_seconds_for_bands(content) for _ in range(3))
        yield f"{what}: {taken:.2g} s (at most 2: {verdict(taken <= 2)})"


def _cpu_seconds_for_bands(content):
    forget()
    start = time.process_time()
    assert reliagui.solve(*reliagui.build(content)).bands
    return time.process_time() - start


def baobab(folder):
    if not folder or not (path := folder / "baobab1.xml").exists():
        raise Skipped("it needs baobab1.xml in the folder given with --open-psa")
    yield against_one_solve("baobab1", open_paths([path]).content, ["probability"], 20)
    if not shutil.which("scram"):
        raise Skipped("SCRAM is not installed")
    with tempfile.TemporaryDirectory() as scratch:
        _with_deviates(path).write(model := Path(scratch) / path.name)
        start_up = seconds(lambda: subprocess.run(["scram", "--version"], capture_output=True, check=True))
        command = ["scram", "--bdd", "--uncertainty", "true", "--num-trials", str(DRAWS), "-l", "1", model]
        theirs = seconds(lambda: subprocess.run(command, capture_output=True, check=True))
        ours = seconds(lambda: solve(open_paths([model]).with_ranges.content, ["probability"], True))
    yield within("baobab1 from its file against SCRAM, seconds without start-up", ours, theirs - start_up, 1)


def _with_deviates(path):
    model = ElementTree.parse(path)
    for event in model.iter("define-basic-event"):
        mean = event.find("float")
        event.remove(mean)
        deviate = ElementTree.SubElement(event, "lognormal-deviate")
        deviate.extend([mean, *(ElementTree.Element("float", value=value) for value in ("3", "0.95"))])
    return model
