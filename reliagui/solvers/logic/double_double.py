"""The nodes of a decision diagram in double-double arithmetic, for differences that cancel in floats.

A number is the unevaluated sum of two floats, a head and a tail, and has about 32 digits.

Reference: T. J. Dekker, "A floating-point technique for extending the available precision", Numerische Mathematik 18,
1971.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.node_table import NodeTable

_SPLITTER = 2.0**27 + 1
_DoubleDouble = tuple[Floats, Floats]


def precise_rises(table: NodeTable, event_at: Sequence[int], module_at: Mapping[int, int], chances: Floats) -> Floats:
    """Return q_high − q_low of each node, shape (nodes,), from the events' q and r, shape (2, events).

    The other arguments are those of a `DecisionDiagram`. A node's value is that of its likelier branch, plus the
    smaller of q and r times the step to the other branch. So the event's q + r counts as exactly 1.
    """
    # Row 0 of `head` and `tail` is each node's q, and row 1 its r.
    head, tail, rises = np.zeros((2, len(table))), np.zeros((2, len(table))), np.zeros(len(table))
    head[0, 1] = head[1, 0] = 1
    for level, nodes, high, low in table.upwards():
        if level in module_at:
            own = head[:, module_at[level]], tail[:, module_at[level]]
        else:
            own = chances[:, event_at[level]], np.zeros(2)
        # `own` is (heads, tails), each holding q and r. `rarer` is 0 if q is the smaller, and 1 if r is.
        rarer = int(own[0][1] < own[0][0])
        likely, other = ((head.take(side, 1), tail.take(side, 1)) for side in ((high, low) if rarer else (low, high)))
        step = _sum(other, (-likely[0], -likely[1]))
        head[:, nodes], tail[:, nodes] = _sum(likely, _product(step, (own[0][rarer], own[1][rarer])))
        # As in `rise_between`, the rise is taken from q or from r, whichever has the smaller terms.
        both = likely[0] + other[0]
        rises[nodes] = np.where(both[0] <= both[1], step[0][0], -step[0][1]) * (-1 if rarer else 1)
    return rises


def _two_sum(a: Floats, b: Floats) -> _DoubleDouble:
    """Return a + b and its rounding error, exactly."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _sum(a: _DoubleDouble, b: _DoubleDouble) -> _DoubleDouble:
    total, error = _two_sum(a[0], b[0])
    return _two_sum(total, error + (a[1] + b[1]))


def _split(a: Floats) -> _DoubleDouble:
    """Return two floats of at most 26 bits that sum to `a`, so that their products are exact."""
    spread = a * _SPLITTER
    upper = spread - (spread - a)
    return upper, a - upper


def _product(a: _DoubleDouble, b: _DoubleDouble) -> _DoubleDouble:
    (a_1, a_2), (b_1, b_2), product = _split(a[0]), _split(b[0]), a[0] * b[0]
    error = ((a_1 * b_1 - product) + a_1 * b_2 + a_2 * b_1) + a_2 * b_2
    return product, error + (a[0] * b[1] + a[1] * b[0])
