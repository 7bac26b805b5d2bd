"""Writes the transition matrix and the balance equations of any Markov chain as tables."""

from collections.abc import Sequence
from typing import NamedTuple

from reliagui.core.formatting import number, whole
from reliagui.report.model import Block, Cell, Column, Note, OnDemand, Style, Table

MATRIX_STATES = 1024
"""The most states for which the matrix is shown in numbers."""
SYMBOL_STATES = 64
"""The most states for which it is shown in symbols."""


class Transition(NamedTuple):
    """A transition between two states, given by index. `rate` is per hour, and `symbol` is its text, such as "2λ"."""

    source: int
    target: int
    rate: float
    symbol: str


_CONVENTION = "Column j, row i holds the rate from state j to state i, so that A·p = 0 in the long run."


def too_many_states(what: str, most: int, size: int) -> list[Block]:
    """Return the note that stands in the window in place of something that is too large to show."""
    return [Note(f"{what} is shown for up to {whole(most)} states, and this case has {whole(size)}.", window_only=True)]


def _by_state(size: int, transitions: Sequence[Transition]) -> tuple[list[list[Transition]], list[list[Transition]]]:
    """Return for each state the transitions that arrive in it, and those that leave it."""
    arriving: list[list[Transition]] = [[] for _ in range(size)]
    leaving: list[list[Transition]] = [[] for _ in range(size)]
    for transition in transitions:
        arriving[transition.target].append(transition)
        leaving[transition.source].append(transition)
    return arriving, leaving


def _sum_of(transitions: Sequence[Transition], bracketed: bool = False) -> str:
    text = " + ".join(transition.symbol for transition in transitions)
    return f"({text})" if bracketed and any(sign in text for sign in "+-−/") else text


def matrix_table(names: Sequence[str], transitions: Sequence[Transition], symbols: bool) -> Table:
    """Return the matrix A of dp/dt = A·p, with rates per hour or with their `symbols`."""
    arriving, leaving = _by_state(len(names), transitions)

    def row(state: int) -> list[Cell]:
        cells: list[Cell] = ["0" if symbols else 0.0] * len(names)
        for source in {transition.source for transition in arriving[state]}:
            parallel = [transition for transition in arriving[state] if transition.source == source]
            cells[source] = _sum_of(parallel) if symbols else sum(transition.rate for transition in parallel)
        if out := leaving[state]:
            cells[state] = (
                f"−{_sum_of(out, bracketed=True)}" if symbols else -sum(transition.rate for transition in out)
            )
        return [names[state], *cells]

    columns = [Column("To \\ from", Style.TEXT), *(Column(n, Style.TEXT if symbols else Style.NUMBER) for n in names)]
    title = "Transition matrix A, in symbols" if symbols else "Transition matrix A, per hour"
    return Table(title, columns, OnDemand(len(names), row), _CONVENTION)


def equations_table(names: Sequence[str], transitions: Sequence[Transition], symbols: bool, note: str = "") -> Table:
    """Return the steady-state balance equation of each state, and the normalisation as the last row."""
    arriving, leaving = _by_state(len(names), transitions)

    def factor(group: Sequence[Transition]) -> str:
        return _sum_of(group, bracketed=True) if symbols else number(sum(transition.rate for transition in group), 6)

    def row(state: int) -> list[Cell]:
        if state == len(names):
            return ["all", "Σ P = 1"]
        out = f"{factor(leaving[state])}·P({names[state]})" if leaving[state] else "0"
        into = " + ".join(f"{factor([t])}·P({names[t.source]})" for t in arriving[state]) or "0"
        return [names[state], f"{out} = {into}"]

    columns = [Column("State", Style.TEXT), Column("Flow out = flow in", Style.TEXT)]
    return Table("Steady-state equations", columns, OnDemand(len(names) + 1, row), note)
