"""Illustrative fleets of lines for the tests and benchmarks of the test plan."""

import random

from tests.helpers import solved

RELAYS = [
    {"name": "Old", "failure": "25 yr", "test": "3 h", "longest_interval": "6 yr"},
    {"name": "Mid", "failure": "60 yr", "monitoring": "40 %", "repair": "8 h"},
    {"name": "New", "failure": "110 yr", "monitoring": "90 %"},
    {"name": "Watched", "failure": "80 yr", "monitoring": "100 %"},
]


def line(name="A", faults="1 /yr", primary="Mid", backup="Mid", **more):
    return {"name": name, "line_faults": faults, "primary": primary, "backup": backup, **more}


def distinct_lines(count, seed=0, **more):
    draw = random.Random(seed)
    types = [relay["name"] for relay in RELAYS[:3]]
    return [
        line(
            f"L{n}", f"{draw.uniform(0.1, 4):.6f} /yr", *draw.choices(types, k=2), importance=draw.choice([1, 1, 3, 8])
        )
        | more
        for n in range(count)
    ]


def fleet(lines, budget, **more):
    return {"budget": budget, "relays": RELAYS, "lines": lines, **more}


def planned(lines, budget, **more):
    return solved("test_plan", **fleet(lines, budget, **more))
