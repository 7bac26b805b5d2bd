"""Repaired and tested schemes worked out the plain way: every state listed, and averages by Gauss quadrature."""

import itertools
import math
import random

import numpy as np
from scipy.optimize import brentq

from tests.models import group

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(24)
MISSION = 1000.0


def random_part(draw, name, size):
    """In hours. `size` scales every probability."""
    rate, law = draw.uniform(0.2, 3) * 1e-3 * size, draw.choice(["tested"] * 4 + ["repaired", "bare", "worn", "fixed"])
    if law == "fixed":
        return {"name": name, "probability": draw.uniform(0.01, 0.2) * size}
    if law == "worn":
        shape = draw.choice([2, 3])
        return {"name": name, "shape": shape, "scale": 2000 / size ** (1 / shape), "age": draw.choice([0, 700])}
    if law != "tested":
        return {"name": name, "failure": rate} | ({"repair": draw.choice([3, 40])} if law == "repaired" else {})
    extras = [
        {"first_test": draw.choice([0, 70, 450])},
        {"demand_failure": 0.05 * size},
        {"monitoring": draw.choice([0.6, 1]), "repair": draw.choice([3, 40])},
        {"test_coverage": draw.choice([0, 0.8])},
        {"test_duration": 9},
    ]
    chosen = {key: value for extra in extras if draw.random() < 0.45 for key, value in extra.items()}
    return {"name": name, "failure": rate, "test_interval": draw.choice([200, 250, 330]), **chosen}


def random_scheme(seed, negation):
    """Parts, gates from the bottom up, and the members and beta of a common cause."""
    draw = random.Random(seed)
    size = draw.choice([1, 1, 1e-3, 1e-25])
    parts = [random_part(draw, f"p{i}", size) for i in range(draw.randint(2, 5))]
    names, gates = [part["name"] for part in parts], []
    for index in range(draw.randint(1, 4)):
        kind = draw.choice(["and", "or", "vote", *["not", "xor"] * negation])
        members = [names[-1], *draw.sample(names[:-1], 0 if kind == "not" else draw.randint(1, min(2, len(names) - 1)))]
        gates.append(group(f"g{index}", kind, *members, **({"needed": 2} if kind == "vote" else {})))
        names.append(f"g{index}")
    with_rates = [part["name"] for part in parts if negation or "failure" in part]
    members = draw.sample(with_rates, min(len(with_rates), draw.randint(1, 3)))
    return parts, gates, members if len(members) > 1 else [], draw.choice([0.1, 0.7])


def typed(part):
    hours = ("repair", "test_interval", "first_test", "test_duration", "age", "scale")
    row = {key: f"{value!r} h" if key in hours else value for key, value in part.items()}
    if "failure" in row:
        row["failure"] = f"{row['failure']!r} /h"
    if "shape" in row:
        row["weibull"] = {"shape": row.pop("shape"), "scale": row.pop("scale")}
    return row


def chance(part, t, settled):
    """q and r. With `settled`, repaired parts are at their long-run values."""
    if "probability" in part:
        return part["probability"] + 0 * t, 1 - part["probability"] + 0 * t
    if "shape" in part:
        exposure = ((part["age"] + t) ** part["shape"] - part["age"] ** part["shape"]) / part["scale"] ** part["shape"]
        return -np.expm1(-exposure), np.exp(-exposure)
    announced = part.get("monitoring", 0) if "test_interval" in part else "repair" in part
    failing, mending = part["failure"] * announced, 1 / part.get("repair", 1)
    down = failing / (failing + mending) * (1 if settled else -np.expm1(-(failing + mending) * t))
    interval, found = part.get("test_interval", math.inf), part.get("test_coverage", 1)
    first = part.get("first_test", interval)
    age = np.where(t < first, t, np.maximum(t - first, 0) % interval)
    log_working = np.log1p(-part.get("demand_failure", 0)) + np.log1p(-down)
    log_working = log_working - part["failure"] * (1 - announced) * (found * age + (1 - found) * t)
    log_working = np.where((t >= first) & (age < part.get("test_duration", 0)), -np.inf, log_working)
    return -np.expm1(log_working), np.exp(log_working)


def tree_chances(parts, members, beta, t):
    found = {part["name"]: chance(part, t, False) for part in parts}
    if members:
        common = beta * np.min([found[name][0] for name in members], axis=0)
        found |= {name: (found[name][0] - common, found[name][1] + common) for name in members}
        found["cc"] = common, 1 - common
    return found


def diagram_chances(parts, members, beta, t):
    rows = {part["name"]: part for part in parts}
    if members:
        least = min((rows[name] for name in members), key=lambda part: part["failure"])
        rate = beta * least["failure"]
        rows["cc"] = least | {"failure": rate, "demand_failure": 0, "test_duration": 0}
        rows |= {name: rows[name] | {"failure": rows[name]["failure"] - rate} for name in members}
    return {name: chance(part, t, True) for name, part in rows.items()}


def nodes(parts, members):
    """Times and weights, on pieces that end at every test and wherever two members' probabilities cross."""
    edges = {0, MISSION, *(2.0**k for k in range(10))}
    for part in (part for part in parts if "test_interval" in part):
        tests = np.arange(part.get("first_test", part["test_interval"]), MISSION, part["test_interval"])
        edges |= {*tests, *np.minimum(tests + part.get("test_duration", 0), MISSION)}
    smooth = list(itertools.pairwise(sorted(edges)))
    for first, second in itertools.combinations([part for part in parts if part["name"] in members], 2):

        def lead(t, first=first, second=second):
            return chance(first, t, False)[0] - chance(second, t, False)[0]

        for start, stop in smooth:
            grid = np.linspace(start + 1e-9, stop - 1e-9, 200)
            edges |= {brentq(lead, *grid[i : i + 2]) for i in np.flatnonzero(np.diff(lead(grid) > 0))}
    starts, widths = np.array(sorted(edges))[:-1, None], np.diff(sorted(edges))[:, None]
    return (starts + widths * (POINTS + 1) / 2).ravel(), (widths * WEIGHTS / 2).ravel() / MISSION


def occurs(gates, members, failed):
    state = dict.fromkeys((*failed, *(members if "cc" in failed else ())), True)
    for gate in gates:
        count = sum(state.get(name, False) for name in gate["members"])
        rules = {"and": count == len(gate["members"]), "or": count > 0, "not": not count, "xor": count % 2 == 1}
        state[gate["name"]] = rules.get(gate["kind"], count >= 2)
    return state[gates[-1]["name"]]


def mean_and_shares(gates, members, chances, weights):
    """A share adds up the states in which the event makes the difference, so nothing cancels."""
    top, gains = 0.0, dict.fromkeys(chances, 0.0)
    for size in range(len(chances) + 1):
        for failed in map(set, itertools.combinations(chances, size)):
            mean = math.prod(pair[name not in failed] for name, pair in chances.items()) @ weights
            top += mean * (is_down := occurs(gates, members, failed))
            for name in failed:
                gains[name] += mean * (is_down - occurs(gates, members, failed - {name}))
    return top, {name: gain / top for name, gain in gains.items()} if top else None
