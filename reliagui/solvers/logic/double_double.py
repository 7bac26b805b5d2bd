"""Probabilities with about 32 digits, each the sum of two floats (Dekker, 1971), for differences that cancel."""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.node_table import NodeTable

_SPLITTER = 2.0**27 + 1
_Long = tuple[Floats, Floats]


def long_rises(table: NodeTable, event_at: Sequence[int], module_at: Mapping[int, int], chances: Floats) -> Floats:
    """For each node, q of its high branch less q of its low branch.

    A value is the likelier branch's, plus the smaller of q and r times the step to the other. So q + r is exactly 1.
    """
    head, tail, rises = np.zeros((2, len(table))), np.zeros((2, len(table))), np.zeros(len(table))
    head[0, 1] = head[1, 0] = 1
    for level, nodes, high, low in table.upwards():
        if level in module_at:
            own = head[:, module_at[level]], tail[:, module_at[level]]
        else:
            own = chances[:, event_at[level]], np.zeros(2)
        rarer = int(own[0][1] < own[0][0])
        likely, other = ((head.take(side, 1), tail.take(side, 1)) for side in ((high, low) if rarer else (low, high)))
        step = _sum(other, (-likely[0], -likely[1]))
        head[:, nodes], tail[:, nodes] = _sum(likely, _product(step, (own[0][rarer], own[1][rarer])))
        both = likely[0] + other[0]
        rises[nodes] = np.where(both[0] <= both[1], step[0][0], -step[0][1]) * (-1 if rarer else 1)
    return rises


def _exact_sum(a: Floats, b: Floats) -> _Long:
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _sum(a: _Long, b: _Long) -> _Long:
    total, lost = _exact_sum(a[0], b[0])
    return _exact_sum(total, lost + (a[1] + b[1]))


def _halves(a: Floats) -> _Long:
    spread = a * _SPLITTER
    upper = spread - (spread - a)
    return upper, a - upper


def _product(a: _Long, b: _Long) -> _Long:
    (a_1, a_2), (b_1, b_2), product = _halves(a[0]), _halves(b[0]), a[0] * b[0]
    lost = ((a_1 * b_1 - product) + a_1 * b_2 + a_2 * b_1) + a_2 * b_2
    return product, lost + (a[0] * b[1] + a[1] * b[0])
