"""Each stated limit, at a size well above the usual and just past it, in a process with capped memory and time."""

import json
import subprocess
import sys
import time

import pytest

from reliagui.files import study_file
from reliagui.files.disk import read_bytes
from tests.fleets import distinct_lines, fleet
from tests.helpers import machine
from tests.models import diagram, distinct_machines, gate_chain, group, mesh, part, repeater_chain, tree

_CAPPED = """
import sys
if sys.platform == "linux":  # Elsewhere the same cases run without the caps.
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
from reliagui.cli import main
sys.exit(main())
"""


def ring(states):
    moves = [{"from": f"s{i}", "to": f"s{(i + 1) % states}", "rate": 1} for i in range(states)]
    return {
        "initial": "s0",
        "mission_time": "1 h",
        "states": [{"name": m["from"], "failed": m["to"] == "s0"} for m in moves],
        "transitions": moves,
    }


def spares(count):
    return diagram([part(f"p{i}") for i in range(count)], group("t", "standby", *(f"p{i}" for i in range(count))))


def common_cause(size):
    names = [f"e{i}" for i in range(size)]
    causes = [{"name": "cc", "members": names, "model": "mgl", "factors": [0.1, 0.1]}]
    return tree([part(name) for name in names], group("t", "or", *names), common_causes=causes)


def capped(tmp_path, kind, raw):
    (path := tmp_path / "case.relia").write_bytes(study_file.serialise({kind: [{"name": "case", **raw}]}))
    return subprocess.run([sys.executable, "-c", _CAPPED, "run", path, "--json"], capture_output=True, encoding="utf-8")


LARGE = {
    "machines": ("station", lambda: distinct_machines(2000, load=290_000), "lolp"),
    "shared": ("station", lambda: distinct_machines(200, repair_crews=9, crew_rule="shared", load=28_000), "lolp"),
    "struck": ("station", lambda: distinct_machines(100, common_cause="0.2 /yr", load=13_000), "lolp"),
    "coupled": ("station", lambda: distinct_machines(17, repair_crews=2, load=2000), "lolp"),
    "hours": ("station", lambda: {"machines": [machine(count=3)], "load": [100.5, 150] * 43_800}, "lolp"),
    "states": ("markov", lambda: ring(5000), "long_run_unavailability"),
    "parts": ("teleprotection", lambda: repeater_chain(500), "unreliability"),
    "mesh": ("teleprotection", lambda: mesh(7), "unreliability"),
    "spares": ("teleprotection", lambda: spares(8), "unreliability"),
    "lines": ("test_plan", lambda: fleet(distinct_lines(10_000), 6000), "both_miss_per_yr"),
    "depth": ("automation", lambda: gate_chain(5000), "probability"),
    "subsets": ("automation", lambda: common_cause(12), "probability"),
    "tests": (
        "automation",
        lambda: tree([part("a", test_interval="1 d")], group("t", "or", "a"), time="400 yr"),
        "mean_probability",
    ),
}
TOO_LARGE = {
    "machines": ("station", lambda: distinct_machines(2001), "2,000 machines"),
    "coupled": ("station", lambda: distinct_machines(23, repair_crews=2), "4,194,304"),
    "decimals": (
        "station",
        lambda: {"machines": [machine(capacity=i**0.5) for i in range(60)], "load": 9},
        "capacity_step",
    ),
    "hours": ("station", lambda: {"machines": [machine()], "load": [1] * 2_000_001}, "2,000,000"),
    "states": ("markov", lambda: ring(5001), "5,000 states"),
    "mesh": ("teleprotection", lambda: mesh(30), "500,000 states"),
    "lines": ("test_plan", lambda: fleet(distinct_lines(10_001), 6000), "10,000 lines"),
    "spares": ("teleprotection", lambda: spares(31), "30 members"),
    "subsets": ("automation", lambda: common_cause(13), "12 members"),
    "crews": (
        "station",
        lambda: distinct_machines(2000, repair_crews=9, crew_rule="shared"),
        "too many for the method",
    ),
}


@pytest.mark.parametrize("name", LARGE)
def test_a_large_case_is_solved(tmp_path, name):
    kind, raw, key = LARGE[name]
    done = capped(tmp_path, kind, raw())
    assert done.returncode == 0, done.stderr[-500:]
    assert 0 < json.loads(done.stdout)["studies"][0]["results"][key] < 1


@pytest.mark.parametrize("name", TOO_LARGE)
def test_past_a_limit_it_is_named(tmp_path, name):
    kind, raw, limit = TOO_LARGE[name]
    done = capped(tmp_path, kind, raw())
    assert (done.returncode, done.stdout) == (2, ""), done.stderr[-500:]
    assert limit in done.stderr


_SAVING = """
import itertools, sys
from pathlib import Path
from reliagui.files.disk import write_atomically
for letter in itertools.cycle(b"ab"):
    write_atomically(Path(sys.argv[1]), bytes([letter]) * 2**22)
    print(flush=True)
"""


@pytest.mark.parametrize("delay", [0, 0.002, 0.005, 0.011, 0.023])
def test_a_kill_during_a_save_leaves_a_whole_file(tmp_path, delay):
    with subprocess.Popen([sys.executable, "-c", _SAVING, tmp_path / "a.relia"], stdout=subprocess.PIPE) as saver:
        saver.stdout.readline()
        time.sleep(delay)
        saver.kill()
    assert read_bytes(tmp_path / "a.relia") in (b"a" * 2**22, b"b" * 2**22)
