"""The pages that show a station's Markov chain: the list of states, the diagram, the matrix and the equations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reliagui.core import formatting
from reliagui.report.chain_pages import MATRIX_STATES, SYMBOL_STATES, equations_table, matrix_table, too_many_states
from reliagui.report.diagrams.diagram import Diagram
from reliagui.report.diagrams.graph_layout import Arc, GraphNode, graph_diagram
from reliagui.report.model import Block, Cell, Column, Deferred, Note, OnDemand, Page, Role, Style, Table
from reliagui.report.palette import BLUE, GREEN, VERMILION
from reliagui.solvers.adequacy.methods.full_chain import MAX_STATES
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.states import COMMON_CAUSE_SYMBOL, StateSpace

DIAGRAM_STATES = 32
_LISTED_STATES = 2**62
_SOLVED_AGAIN_STATES = 2**16
"""A larger chain of coupled machines is not solved a second time only to tell like machines apart."""
_STATE_COLUMNS = (
    Column("Working", Style.COUNT),
    Column("Capacity", Style.PRECISE, "MW"),
    Column("Probability", Style.PROBABILITY),
)


def state_pages(result: StationResult) -> list[Page]:
    space = StateSpace(result)
    return [
        Page("States", "State list", partial(_state_list, result, space), role=Role.APPENDIX),
        Page("States", "Diagram", partial(_diagram_if_small, result, space), role=Role.APPENDIX),
        Page("States", "Matrix", partial(_matrix, result, space, in_symbols=False), role=Role.APPENDIX),
        Page("States", "Matrix in symbols", partial(_matrix, result, space, in_symbols=True), role=Role.APPENDIX),
        Page("States", "Equations", partial(_equations, space), role=Role.APPENDIX),
    ]


def _codes(space: StateSpace) -> list[str]:
    return [space.code(number) for number in range(space.size)]


def _state_list(result: StationResult, space: StateSpace) -> list[Block]:
    model = result.model
    if model.is_coupled and model.state_count > MAX_STATES:
        return too_many_states("The list of coupled states", MAX_STATES, model.state_count)
    if model.is_coupled and space.size > max(_SOLVED_AGAIN_STATES, model.state_count):
        return [_states_by_group(result, space)]
    if space.size > _LISTED_STATES:
        return [Note(f"There are {formatting.whole(space.size)} states, too many to list (the limit is 2^62).")]
    # The chain is solved here, while the page is built, and not when the window first draws a row.
    space.probability(0)

    def row(number: int) -> list[Cell]:
        return [number, space.code(number), space.working(number), space.capacity(number), space.probability(number)]

    columns = [Column("State", Style.COUNT), Column("Code", Style.TEXT), *_STATE_COLUMNS]
    keys = _codes(space) if space.size <= DIAGRAM_STATES else ()
    return [Table("States", columns, OnDemand(space.size, row), space.legend(), keys)]


def _states_by_group(result: StationResult, space: StateSpace) -> Table:
    """Return the list in which like machines are counted together."""
    model, plant, states = result.model, result.model.plant, result.model.plant.states
    capacity, probability, failed = plant.state_capacity_mw, plant.state_probabilities, states.failed
    count = result.study.machine_count

    def row(number: int) -> list[Cell]:
        state = states.size - 1 - number  # The page lists the states in the reverse of the solvers' order.
        cells: list[Cell] = []
        for digit, group in zip(states.digits(state), states.groups, strict=True):
            down, derated = group.failed[digit], group.derated[digit]
            cells.append(f"{down} failed, {derated} derated" if derated else f"{down} failed")
        return [*cells, count - int(failed[state]), float(capacity[state]), float(probability[state])]

    names = (formatting.listed([model.machines[row].name for row in rows], 3) for rows in model.rows_by_group)
    columns = [*(Column(name, Style.TEXT) for name in names), *_STATE_COLUMNS]
    note = "Like machines are counted together, since there are too many states to list machine by machine."
    return Table("States", columns, OnDemand(states.size, row), space.with_scope(note))


def _matrix(result: StationResult, space: StateSpace, in_symbols: bool) -> list[Block]:
    if not in_symbols and not result.study.has_frequencies:
        return [Note(f"The rates of the matrix are not known, as {result.study.without_repair_time}.")]
    most = SYMBOL_STATES if in_symbols else MATRIX_STATES
    if space.size > most:
        return too_many_states("The matrix in symbols" if in_symbols else "The matrix", most, space.size)
    matrix = matrix_table(_codes(space), space.transitions, in_symbols)
    return [replace(matrix, note=space.with_scope(matrix.note))]


def _equations(space: StateSpace) -> list[Block]:
    if space.size > MATRIX_STATES:
        return too_many_states("The list of equations", MATRIX_STATES, space.size)
    return [
        equations_table(
            _codes(space), space.transitions, symbols=True, note=f"λ is failure and μ repair. {space.legend()}"
        )
    ]


def _diagram_if_small(result: StationResult, space: StateSpace) -> Sequence[Block | Deferred]:
    if space.size > DIAGRAM_STATES:
        return too_many_states("The state diagram", DIAGRAM_STATES, space.size)
    return [Deferred(Diagram, partial(_diagram, result, space))]


def _diagram(result: StationResult, space: StateSpace) -> list[Block]:
    codes, peak = _codes(space), result.peak_mw
    nodes = []
    for number in reversed(range(space.size)):
        capacity, probability = space.capacity(number), formatting.probability(space.probability(number))
        tone = VERMILION if capacity < peak else GREEN if number == space.size - 1 else BLUE
        megawatts = f"{formatting.as_given(capacity, peak)} MW"
        tooltip = f"State {number}: {megawatts}, probability {probability}"
        nodes.append(GraphNode(codes[number], codes[number], megawatts, tooltip, tone))
    arcs, has_rates = [], result.study.has_frequencies
    for source, target, rate, symbol in space.transitions:
        value = f"{symbol} = {formatting.number(rate)} /h" if has_rates else symbol
        arcs.append(Arc(codes[source], codes[target], symbol, f"{codes[source]} → {codes[target]}: {value}"))
    # The layout places a state by its distance from the first. A common cause reaches the state with all failed in one
    # step, so the positions are found without its arcs.
    layout = graph_diagram("", nodes, [arc for arc in arcs if arc.label != COMMON_CAUSE_SYMBOL])
    positions = {shape.key: shape.centre for shape in layout.shapes}
    note = "Each arc carries its rate."
    if peak:
        note = f"Orange states cannot carry the peak load. {note}"
    return [graph_diagram("State diagram", nodes, arcs, positions, space.with_scope(note))]
