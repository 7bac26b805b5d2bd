"""The state diagram of the line model. Each state has the colour of the index, I to V, in which it counts."""

import math

from reliagui.core.formatting import number, probability
from reliagui.report.diagrams.diagram import Diagram, Point
from reliagui.report.diagrams.graph_layout import Arc, GraphNode, graph_diagram
from reliagui.report.palette import BLUE, GREEN, ORANGE, PURPLE, VERMILION
from reliagui.solvers.arrays import Floats
from reliagui.studies.protection.test_interval.model import NUMERALS, TEST_SYMBOLS, LineModel

_TONES = (GREEN, BLUE, ORANGE, VERMILION, PURPLE)
_LEGEND = "Green is index I, blue II, yellow III, orange IV and pink V. P is the primary and B the back-up."
_COLUMN_WIDTH, _ROW_HEIGHT, _TEXT_WIDTH = 122, 74, 84

# Column and row of each state, chosen so that few arcs cross.
_CELLS = (
    (3, 2), (3.1, 1), (4.3, 2.2), (2, 5), (6, 5), (1, 2), (2, 1), (0, 3), (4.6, 1.1),
    (4, 4), (0, 1), (6, 3), (3, -0.1), (6, 1.7), (1, 4), (0, 4), (4.8, -0.1), (0.4, 5),
)  # fmt: skip


def position(state: int) -> Point:
    """Return the centre of a state, counted from 0, in the diagram."""
    column, row = _CELLS[state]
    return column * _COLUMN_WIDTH, row * _ROW_HEIGHT


def state_diagram(model: LineModel, interval: float, probabilities: Floats) -> Diagram:
    """Return the diagram for one interval in hours, with the `probabilities` of the states as tooltips."""
    nodes = [
        GraphNode(
            str(index + 1),
            f"{index + 1} {state.short}",
            tooltip=f"{state.meaning}\nIndex {NUMERALS[state.counts_in]}, probability {probability(float(chance))}",
            tone=_TONES[state.counts_in],
        )
        for index, (state, chance) in enumerate(zip(model.states, probabilities, strict=True))
    ]
    arcs = []
    for source, target, symbol in model.transitions:
        if symbol in TEST_SYMBOLS and math.isinf(interval):
            rate = "never"
        elif symbol in TEST_SYMBOLS and model.calendar:
            rate = f"every {number(interval)} h"
        else:
            rate = f"= {number(model.rates.get(symbol, 1 / interval))} /h"
        label = symbol.replace("*(", "(").replace("*", "·").replace("-", "−")
        arcs.append(Arc(str(source + 1), str(target + 1), label, f"{source + 1} → {target + 1}: {label} {rate}"))
    positions = {node.key: position(index) for index, node in enumerate(nodes)}
    return graph_diagram("State diagram", nodes, arcs, positions, _LEGEND, text_limit=_TEXT_WIDTH)
