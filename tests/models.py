"""Builds cases for tests and benchmarks."""

import random

from tests.helpers import machine


def part(name, failure="10 yr", **more):
    return {"name": name, "failure": failure, **more}


def group(name, kind, *members, **more):
    return {"name": name, "kind": kind, "members": list(members), **more}


def diagram(parts, *groups, time="1 yr", **more):
    return {
        "mission_time": time,
        "top": (groups or parts)[0]["name"],
        "components": parts,
        "groups": list(groups),
        **more,
    }


def tree(events, *gates, time="1 yr", **more):
    return {"mission_time": time, "top": gates[0]["name"], "events": events, "gates": list(gates), **more}


def mesh(side):
    pairs = [((x, y), (x + dx, y + dy)) for x in range(side) for y in range(side) for dx, dy in ((1, 0), (0, 1))]
    links = [
        {"ends": [f"{a}.{b}", f"{c}.{d}"], "member": f"{a}.{b}-{c}.{d}"} for (a, b), (c, d) in pairs if max(c, d) < side
    ]
    network = {"name": "mesh", "kind": "network", "from": "0.0", "to": f"{side - 1}.{side - 1}", "links": links}
    return diagram([part(link["member"], f"{10 + i} yr") for i, link in enumerate(links)], network)


def repeater_chain(sites):
    """Ten parts a site: two routes of four, and two supplies that are shared with the next site."""
    parts = [part(f"s{site}p{i}", f"{50 + (site * 10 + i) % 37} yr") for site in range(sites) for i in range(10)]
    groups = [group("link", "series", *(f"site{site}" for site in range(sites)))]
    for site in range(sites):
        groups.append(group(f"site{site}", "parallel", f"s{site}a", f"s{site}b"))
        for route, first in (("a", 0), ("b", 5)):
            members = [f"s{site}p{first + i}" for i in range(5)] + [f"s{min(site + 1, sites - 1)}p{first}"]
            groups.append(group(f"s{site}{route}", "series", *members))
    return diagram(parts, *groups)


def distinct_machines(count, **more):
    draw = random.Random(count)
    rows = [
        machine(f"G{i}", draw.randint(20, 300), f"{draw.randint(100, 1000)} h", f"{draw.randint(10, 50)} h")
        for i in range(count)
    ]
    return {"machines": rows, **more}


def gate_chain(depth):
    gates = [
        group(f"g{i}", ("or", "and")[i % 2], f"e{i}", f"g{i + 1}" if i + 1 < depth else "last") for i in range(depth)
    ]
    return tree([{"name": name, "probability": 0.5} for name in (*(f"e{i}" for i in range(depth)), "last")], *gates)
