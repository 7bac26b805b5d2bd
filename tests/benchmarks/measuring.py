import importlib.util
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
LONG_RUN = 8
"""Seconds, past which work is timed only once."""


class Skipped(Exception):
    pass


def need(module):
    if not importlib.util.find_spec(module):
        raise Skipped(f"{module} is not installed; it is in the extra `peers`")


def seconds(work, repeats=3):
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
        if times[-1] > LONG_RUN:
            break
    return min(times)


def python(*arguments):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout


def verdict(met):
    return "met" if met else "MISSED"


def faster(what, ours, theirs, target):
    return (
        f"{what}: {ours:.3g} s against {theirs:.3g} s, {theirs / ours:.3g} times as fast (target {target}: "
        f"{verdict(theirs / ours >= target)})"
    )


def within(what, ours, theirs, target):
    return (
        f"{what}: {ours:.3g} against {theirs:.3g}, ratio {ours / theirs:.3g} (at most {target}: "
        f"{verdict(ours / theirs <= target)})"
    )
