"""Report pages for minimal cut sets and path sets.

A set is a list of the numbers of its events, and `length` is the number of sets that a table lists. `result.leading` is
the top probability on the report's basis: at the mission time, as a mean over the mission, or in the long run. Its
`failed` has each event's probability, and its `points` is the number of times over which `mean_of` averages.

Row 0 of the `chances` that `mean_of` passes, and of `result.chances`, is the probability that each event is failed.
Row 1 is the probability that it works.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from reliagui.core.formatting import counted, whole
from reliagui.report.diagrams.diagram import joint_key
from reliagui.report.model import Block, Cell, Column, Note, OnDemand, Style, Table
from reliagui.solvers.arrays import Floats
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.probability import TopProbability

LISTED_SETS = 10_000
_FIRST_SETS = 200
"""So many sets are found at once, before any row is read. The list is never cut shorter than this."""
_HIGHEST_COUNTED_ORDER = 12
_AVERAGING_WORK = 10**9
"""The limit for the number of listed sets multiplied by the number of times at which each is evaluated."""


class _MostProbableSets:
    """The sets by falling probability, found only as far as they are read. Called with a row, it gives the events.

    The window and an export may read at the same time.
    """

    def __init__(self, sets: MinimalSets, chances: Floats, length: int) -> None:
        self._search: Callable[[], Iterator[list[int]]] = lambda: sets.likeliest(chances, length)
        self._found: list[list[int]] = []
        self._remaining_sets: Iterator[list[int]] = self._search()
        self._lock = threading.Lock()
        self._find(min(length, _FIRST_SETS))

    def __call__(self, row: int) -> list[int]:
        self._find(row + 1)
        return self._found[row]

    def _find(self, count: int) -> None:
        while len(self._found) < count:
            with self._lock:
                try:
                    self._found += islice(self._remaining_sets, 1)
                except BaseException:
                    # A search that was cancelled cannot go on, so the next reader starts it again.
                    self._remaining_sets = islice(self._search(), len(self._found), None)
                    raise


def cut_set_blocks(result: LogicResult[Any]) -> list[Block]:
    """Return the table of the most probable minimal cut sets, and the number of sets of each order."""
    cuts, leading = result.minimal_cuts, result.leading
    if cuts is None:
        text = "Cut sets are not defined for a tree with negation. Its probability and importance are still exact."
        return [Note(text)]
    total = float(leading.mean_of(lambda chances: cuts.total(chances[0]), cuts.nodes))
    length = min(cuts.count, LISTED_SETS, max(_FIRST_SETS, _AVERAGING_WORK // leading.points))
    members, chance_of = _ranked_cuts(cuts, leading, length)

    def row(number: int) -> list[Cell]:
        chance = chance_of(number)
        return [_names_of(result, members(number)), len(members(number)), chance, chance / total if total else None]

    columns = [Column("Cut set", Style.TEXT), Column("Order", Style.COUNT)]
    columns.append(Column("Probability", Style.PROBABILITY, help=f"That all of it has failed, {result.basis.value}."))
    columns.append(Column("Share", Style.PERCENT, help="Of the sum over all minimal cut sets."))
    note = f"{_note_on_length(cuts, length, 'cut set')} Probabilities are taken {result.basis.value}."
    if leading.points > 1 and length < cuts.count:
        note += " The sets were chosen by the product of their members' means."
    counts = cuts.count_by_order(_HIGHEST_COUNTED_ORDER)
    orders: list[list[Cell]] = [[str(order), count] for order, count in enumerate(counts) if count]
    if rest := cuts.count - sum(counts):
        orders.append([f"over {_HIGHEST_COUNTED_ORDER}", rest])
    return [
        Table("Minimal cut sets", columns, OnDemand(length, row), note, _row_keys(result, members, length)),
        Table("Cut sets by order", [Column("Order", Style.TEXT), Column("Cut sets", Style.COUNT)], orders),
    ]


def _ranked_cuts(
    cuts: MinimalSets, leading: TopProbability, length: int
) -> tuple[Callable[[int], list[int]], Callable[[int], float]]:
    """Return two functions of the row number: the events of that cut set, and its probability.

    With tests, the sets are ranked again by their own means, since the mean of a product is not the product of the
    means.
    """
    members = _MostProbableSets(cuts, leading.failed, length)
    if leading.points == 1 or not length:
        return members, lambda row: float(leading.failed[members(row)].prod())
    sets = [members(row) for row in range(length)]
    means = leading.mean_of(lambda chances: np.array([chances[0, events].prod(axis=0) for events in sets]), length)
    keys = [float(f"{mean:.9e}") for mean in means]  # Rounded, so that equal sets keep their order.
    order = sorted(range(length), key=lambda row: -keys[row])
    return lambda row: sets[order[row]], lambda row: float(means[order[row]])


def path_set_blocks(result: LogicResult[Any], paths: MinimalSets) -> list[Block]:
    """Return the table of the most probable minimal path sets."""
    working, length = result.chances[1], min(paths.count, LISTED_SETS)
    members = _MostProbableSets(paths, working, length)

    def row(number: int) -> list[Cell]:
        return [_names_of(result, members(number)), len(members(number)), float(working[members(number)].prod())]

    columns = [Column("Path set", Style.TEXT), Column("Parts", Style.COUNT)]
    columns.append(Column("All work", Style.PROBABILITY, help="All through the mission, without repair or tests."))
    note = _note_on_length(paths, length, "path set")
    return [Table("Minimal path sets", columns, OnDemand(length, row), note, _row_keys(result, members, length))]


def _row_keys(result: LogicResult[Any], members: Callable[[int], list[int]], length: int) -> Sequence[str]:
    """Return the key of each row, by which the picture highlights the members of its set."""
    return OnDemand(length, lambda row: joint_key(result.model.names[event] for event in members(row)))


def _names_of(result: LogicResult[Any], members: Sequence[int]) -> str:
    return ", ".join(result.model.names[event] for event in members) or "(always)"


def _note_on_length(sets: MinimalSets, length: int, noun: str) -> str:
    if sets.count <= length:
        return f"{counted(sets.count, f'minimal {noun}')}, most probable first."
    return f"Of {whole(sets.count)} minimal {noun}s, the list is limited to the {whole(length)} most probable."
