"""The nodes of a decision diagram in double-double arithmetic, for differences that cancel in floats.

A number is the unevaluated sum of two floats, a head and a tail, and has about 32 digits.

q is the probability of being failed, and r = 1 − q that of working. A node's high branch is taken if its event has
failed, and its low branch if it works. The *rise* of a node is q_high − q_low, which equals r_low − r_high.

Reference: T. J. Dekker, "A floating-point technique for extending the available precision", Numerische Mathematik 18,
1971.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.node_table import NodeTable

_SPLITTER = 2.0**27 + 1
"""The factor with which `_split` cuts the 53 bits of a float into two halves."""
_DoubleDouble = tuple[Floats, Floats]
"""(head, tail)."""


def precise_rises(table: NodeTable, event_at: Sequence[int], module_at: Mapping[int, int], chances: Floats) -> Floats:
    """Return q_high − q_low of each node, shape (nodes,), from the events' q and r, shape (2, events).

    Each level of the `table` tests one event, `event_at[level]`, or one module, which is a part that shares no event
    with the rest. `module_at[level]` is the module's root node. It is deeper, and so has been computed already.

    A node's value is that of its likelier branch, plus the smaller of q and r times the step to the other branch. So
    the event's q + r counts as exactly 1.
    """
    # Row 0 of `head` and `tail` is each node's q, and row 1 its r.
    head, tail, rises = np.zeros((2, len(table))), np.zeros((2, len(table))), np.zeros(len(table))
    # Nodes 0 and 1 are the terminals. Node 1 is failed (q = 1), and node 0 is working (r = 1).
    head[0, 1] = head[1, 0] = 1
    for level, nodes, high, low in table.upwards():
        # The q and r of the variable at this level, which is an event or a whole module.
        if level in module_at:
            variable_head, variable_tail = head[:, module_at[level]], tail[:, module_at[level]]
        else:
            variable_head, variable_tail = chances[:, event_at[level]], np.zeros(2)
        rarer = int(variable_head[1] < variable_head[0])  # It is 0 if q is the smaller, and 1 if r is.
        likely_nodes, other_nodes = (high, low) if rarer else (low, high)
        likely_head, likely_tail = head.take(likely_nodes, 1), tail.take(likely_nodes, 1)
        other_head, other_tail = head.take(other_nodes, 1), tail.take(other_nodes, 1)
        step = _sum((other_head, other_tail), (-likely_head, -likely_tail))
        weighted_step = _product(step, (variable_head[rarer], variable_tail[rarer]))
        head[:, nodes], tail[:, nodes] = _sum((likely_head, likely_tail), weighted_step)
        # The rise is taken from q or from r, whichever has the smaller terms and so the smaller rounding error.
        (q_terms, r_terms), (q_step, r_step) = likely_head + other_head, step[0]
        # If the high branch is the likelier one, the step leads from high to low, which is the opposite of the rise.
        rises[nodes] = np.where(q_terms <= r_terms, q_step, -r_step) * (-1 if rarer else 1)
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
