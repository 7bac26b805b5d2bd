"""Small cases that together set every input of every kind that has a fast path.

Each value is large enough to change the figures, so that a fast path which ignores it gives another result.
"""


def _row(name, **keys):
    return {"name": name, **keys}


_DERATED = {"capacity": 20, "failure": "9 /yr", "repair": "3 d"}
_COSTS = {"lost_load": 90, "lost_output": 2, "fixed": 50_000}
STATIONS = {
    "a year with overhauls": {
        "machines": [
            _row("A", count=2, capacity=50.4, failure="6 /yr", repair="90 h", overhaul="3 wk", overhaul_weeks=[5]),
            _row("B", capacity=30, forced_outage_rate="6 %", repair="2 d", overhaul="9 d", overhaul_window=[20, 30]),
        ],
        "load": [61, 83.5, 97, 40, -5, 77, 58],
        "load_step": "1 d",
        "load_clock": {"start": "2031-01-01 00:00", "gaps": [[2, 1]]},
        "load_source": "made up",
        "peak_load": 93,
        "load_uncertainty": "6 %",
        "lole_target": "700 h",
        "overhauls_at_once": 1,
        "capacity_step": 2,
        "costs": _COSTS,
    },
    "one crew for like machines": {
        "machines": [_row(name, capacity=80, failure="7 /yr", repair="120 h") for name in "AB"],
        "load": 70,
        "lole_target": "130 h",
        "repair_crews": 1,
    },
    "shared crews, a derated state and a common cause": {
        "machines": [
            _row("A", capacity=50, failure="6 /yr", repair="90 h", derated=_DERATED),
            _row("B", count=2, capacity=30, failure="9 /yr", repair="200 h"),
        ],
        "load": 55,
        "lole_target": "900 h",
        "load_uncertainty": "10 %",
        "repair_crews": 2,
        "crew_rule": "shared",
        "common_cause": "2 /yr",
        "costs": _COSTS,
    },
    "hourly load and no repair times": {
        "machines": [_row("A", count=3, capacity=40, forced_outage_rate="8 %")],
        "load": [55, 70, 95, 82] * 12,
        "lole_target": "1000 h",
    },
    "a load that grows for three years and a half": {
        "machines": [_row("A", count=3, capacity=40, failure="5 /yr", repair="4 d", overhaul="1 wk")],
        "load": [round(50 + day / 40 + 3 * (day % 7)) for day in range(1280)],
        "load_step": "1 d",
        "load_clock": {"start": "2031-01-10 00:00"},
        "peak_load": 84,
        "load_uncertainty": "3 %",
        "lole_target": "200 h",
    },
    "no load": {"machines": [_row("A", count=2, capacity=40, failure="5 /yr", repair="4 d")], "costs": _COSTS},
}

_TESTED = {
    "failure": "0.7 /yr",
    "test_interval": "5 mo",
    "first_test": "2 mo",
    "test_coverage": "80 %",
    "test_duration": "4 d",
    "demand_failure": "3 %",
    "monitoring": "40 %",
    "repair": "20 d",
}
_REPAIRED = {"failure": "2 /yr", "repair": "2 mo"}
_AGEING = [
    _row("w", weibull={"shape": 2, "scale": "3 yr"}, age="1 yr"),
    _row("v", weibull={"shape": 1.5, "coefficient": 2e-7}),
]


def _tree(*events, **more):
    first, *others = (event["name"] for event in events)
    gates = [
        _row("top", kind="or", members=[first, "vote"], label="Top"),
        _row("vote", kind="vote", needed=2, members=others, collapsed=True),
    ]
    return {"mission_time": "1 yr", "top": "top", "gates": gates, "events": list(events), **more}


TREES = {
    "tested": _tree(
        _row("a", **_TESTED, label="Relay"),
        _row("b", failure="0.5 /yr", test_interval="7 mo"),
        _row("c", **_REPAIRED, initially_failed="30 %"),
        _row("d", probability="20 %"),
        target="26 %",
        demand_rate="3 /yr",
        functions=["vote"],
    ),
    "repaired": _tree(
        _row("a", **_REPAIRED, initially_failed="30 %"),
        _row("b", failure="1 /yr", repair="1 mo", age="2 yr"),
        _row("c", probability="20 %"),
        target="74 %",
        demand_rate="3 /yr",
    ),
    "one part is not repaired": _tree(
        _row("a", failure="0.2 /yr", initially_failed="10 %"),
        _row("b", **_REPAIRED),
        _row("c", **_REPAIRED),
        target="20 %",
    ),
    "ageing": _tree(
        _row("a", failure="0.2 /yr"), _AGEING[0] | {"delay": "3 mo"}, _AGEING[1], _row("h", house=True), target="30 %"
    ),
    "common causes": _tree(
        _row("a", **_REPAIRED),
        *(_row(name, failure="1 /yr", repair="1 mo") for name in "bcde"),
        common_causes=[
            _row("x", members=["b", "c"], factors=["10 %"]),
            _row("y", members=["d", "e"], model="mgl", factors=["20 %"]),
        ],
        target="27 %",
    ),
}


def _diagram(*components, pair=None, **more):
    first, *others = (part["name"] for part in components)
    groups = [
        _row("top", kind="series", members=[first, "pair"], label="Top", collapsed=True),
        _row("pair", **(pair or {"kind": "parallel", "members": others})),
    ]
    return {"mission_time": "1 yr", "top": "top", "groups": groups, "components": list(components), **more}


_LINKS = [{"ends": list(ends), "member": name} for ends, name in (("pq", "b"), ("qr", "c"), ("pr", "d"))]
_CAUSE = [_row("x", members=["b", "c"], beta="20 %")]
DIAGRAMS = {
    "tested": _diagram(
        _row("a", probability="2 %", label="Battery"),
        _row("b", **_TESTED),
        _row("c", failure="0.7 /yr", test_interval="7 mo"),
        common_causes=_CAUSE,
        target="7 %",
        reliability_level="80 %",
    ),
    "a repaired network": _diagram(
        _row("a", failure="0.3 /yr", repair="5 d", age="2 yr"),
        _row("b", **_REPAIRED),
        _row("c", failure="2 /yr", repair="1 mo"),
        _row("d", **_REPAIRED),
        pair={"kind": "network", "from": "p", "to": "r", "links": _LINKS},
        common_causes=_CAUSE,
        target="91 %",
        reliability_level="40 %",
    ),
    "one part is not repaired": _diagram(
        _row("a", failure="0.3 /yr"), _row("b", **_REPAIRED), _row("c", **_REPAIRED), target="10 %"
    ),
    "ageing": _diagram(
        _row("a", **_REPAIRED),
        *(part | {"repair": "1 mo"} for part in _AGEING),
        _row("b", **_REPAIRED),
        pair={"kind": "vote", "needed": 2, "members": ["w", "v", "b"]},
        target="26 %",
    ),
    "standby": _diagram(
        *(_row(name, failure="0.5 /yr") for name in "abc"),
        pair={"kind": "standby", "members": ["b", "c"], "switch_success": "90 %"},
        target="10 %",
        reliability_level="80 %",
    ),
}

CHAINS = {
    "a pair": {
        "initial": "both",
        "mission_time": "2 yr",
        "states": [_row("none", failed=True, position=[0, 0]), _row("both"), _row("one")],
        "parameters": {"f": "2 /yr", "r": "20 d", "c": 0.8},
        "transitions": [
            {"from": "both", "to": "one", "rate": "2*f*c"},
            {"from": "both", "to": "none", "rate": "2*f*(1-c)"},
            {"from": "one", "to": "both", "rate": "1/r"},
            {"from": "one", "to": "none", "rate": "3 /yr"},
            {"from": "none", "to": "one", "rate": "9 d"},
        ],
    }
}

_COMMON_CAUSES = {
    "line_and_primary": "0.002 /yr",
    "line_and_backup": "0.003 /yr",
    "both_protections": "0.004 /yr",
    "all_three": "0.0005 /yr",
}
_PRICES = {"test": 300, "backup_clears": 100_000, "both_miss": 1_000_000}
_RELAY = {"failure": "30 yr", "monitoring": "60 %", "test": "3 h", "repair": "9 h"}
_OTHER_RELAY = {"failure": "20 yr", "monitoring": "30 %", "test": "2 h", "repair": "5 h"}
LINES = {
    "by the calendar": {
        "line_faults": "3 /yr",
        "line_repair": "5 h",
        "interval": "2 yr",
        "longest_interval": "5 mo",
        "schedule": "calendar",
        "model": "extended",
        "primary": _RELAY | {"clearing": "60 ms"},
        "backup": _OTHER_RELAY | {"clearing": "400 ms"},
        "joint_repair": "12 h",
        "second_backup_clearing": "900 ms",
        "manual_switching": "1 h",
        "common_cause": _COMMON_CAUSES,
        "costs": _PRICES,
    },
    "one price": {"primary": {"failure": "30 yr"}, "costs": {"both_miss": 1000}},
    "only the primary fails": {"primary": {"failure": "30 yr", "monitoring": "50 %"}, "backup": {"failure": 0}},
}

PLANS = {
    "two types": {
        "budget": 5,
        "intervals": ["1 yr", "2 yr", "5 yr"],
        "as_of": "2031-01-01",
        "relays": [_row("a", **_RELAY, longest_interval="3 yr"), _row("b", **_OTHER_RELAY)],
        "lines": [
            _row("x", line_faults="2 /yr", primary="a", backup="b", count=3, importance=2, interval="2 yr"),
            _row("y", line_faults="2 /yr", primary="b", backup="b", interval="7 yr", longest_interval="1.1 yr"),
            _row("z", line_faults="2 /yr", primary="b", backup="b", interval="3 yr", last_tested="2030-05-01"),
        ],
        "costs": _PRICES,
        "common_cause": _COMMON_CAUSES,
    }
}

LIVES = {
    "wear": {
        "confidence": "90 %",
        "costs": {"planned": 10, "failure": 90},
        "items": [
            *({"age": f"{years} yr", "failed": True} for years in (6, 8, 9, 11, 12)),
            {"age": "7 yr", "count": 3, "label": "In service"},
        ],
    }
}

CASES = {
    "life_data": LIVES,
    "station": STATIONS,
    "automation": TREES,
    "teleprotection": DIAGRAMS,
    "markov": CHAINS,
    "test_interval": LINES,
    "test_plan": PLANS,
}
