import gc
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from reliagui.core.problems import TooLarge
from reliagui.core.progress import Cancelled, checkpoint, watched_by
from reliagui.solvers.logic import building, deep_stack
from reliagui.solvers.logic.deep_stack import MAX_VARIABLES, on_deep_stack, stack_bytes
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.structure import Structure

_ON_A_SMALL_STACK = """
import threading
import numpy as np
from reliagui.solvers.logic.building import diagram_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.solvers.logic.structure import Structure

def work():
    structure = Structure()
    events = [structure.event() for _ in range(40_000)]
    diagram = diagram_of(structure, [structure.any_of(events)])
    failed = diagram.evaluate(np.array([1e-5, 1 - 1e-5]).repeat(len(events)).reshape(2, -1, 1))[0, 0, 0]
    print(f"{failed:.8f}", MinimalSets(diagram).count, MinimalSets(diagram, paths=True).count)

threading.stack_size(256 * 1024)
threading.Thread(target=work).start()
"""


def test_a_diagram_of_40_000_variables_needs_none_of_the_callers_stack():
    command = [sys.executable, "-c", _ON_A_SMALL_STACK]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout.split()) == (0, [f"{1 - (1 - 1e-5) ** 40_000:.8f}", "40000", "1"]), done.stderr


def test_the_largest_stack_is_one_that_windows_allows():
    assert stack_bytes(MAX_VARIABLES) < 2**28
    assert on_deep_stack(MAX_VARIABLES, lambda: "ran") == "ran"
    assert threading.stack_size() == 0
    with pytest.raises(TooLarge, match="480,000 variables"):
        on_deep_stack(MAX_VARIABLES + 1, lambda: "ran")


def test_progress_and_cancelling_reach_the_work():
    heard = []

    def watch(activity, fraction):
        heard.append((activity, fraction))
        if fraction == 0.5:
            raise Cancelled

    with watched_by(watch), pytest.raises(Cancelled):
        on_deep_stack(1, lambda: [checkpoint("Working", done / 4) for done in range(4)])
    assert [news for news in heard if news[0]] == [("Working", 0), ("Working", 0.25), ("Working", 0.5)]


def test_ctrl_c_stops_the_work(monkeypatch):
    stopped = threading.Event()

    def endless():
        try:
            while True:
                checkpoint()
        finally:
            stopped.set()

    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(deep_stack, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        on_deep_stack(1, endless)
    assert stopped.wait(30)


def held_by_oxidd():
    held = (item for holder in gc.get_objects() for item in gc.get_referents(holder))
    return [item for item in held if type(item).__name__ in ("BDDManager", "BDDFunction", "ZBDDFunction")]


def test_no_diagram_is_left_for_another_thread_to_free():
    structure = Structure()
    top = structure.at_least(20, [structure.event() for _ in range(41)])
    steps = iter(range(10))

    def cancel_midway(activity, _):
        if activity == "Building the decision diagram" and next(steps, None) is None:
            raise Cancelled

    gc.disable()
    try:
        with watched_by(cancel_midway), pytest.raises(Cancelled) as still_held:
            building.diagram_of(structure, [top])
        assert MinimalSets(building.diagram_of(structure, [top])).has_unions
        assert still_held.traceback
        assert not held_by_oxidd()
    finally:
        gc.enable()
