"""Report pages for importance and minimal sets."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from reliagui.formatting import counted, percent, probability, whole
from reliagui.report.diagram import Annotation
from reliagui.report.model import Axis, Block, Cell, Chart, Column, Note, Series, Style, Table, rows_of
from reliagui.solvers.logic.minimal_sets import MinimalSets
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.findings import described

LISTED_SETS = 200
_ORDERS = 12
_BARS = 10


def ranked(result: LogicResult[Any]) -> list[int]:
    """Events by criticality, and in their own order where that is equal but for rounding."""
    keys = [float(f"{value:.9e}") for value in np.nan_to_num(result.importance.criticality)]
    return sorted(range(len(keys)), key=lambda event: -keys[event])


def importance_blocks(result: LogicResult[Any], noun: str, labels: Mapping[str, str]) -> list[Block]:
    found, order, (failed, working) = result.importance, ranked(result), result.chances
    names = [described(result.model.names[event], labels) for event in order]
    columns = [
        Column(noun.capitalize(), Style.TEXT),
        Column("Failed", Style.PROBABILITY, help="Its own probability at the mission time."),
        Column(
            "Birnbaum", Style.PROBABILITY, help="The rise in the system's failure probability from working to failed."
        ),
        Column("Criticality", help="The share of the system's failure probability that goes if it is made perfect."),
        Column("RAW", help="Risk achievement worth: how many times as likely system failure is with it failed."),
        Column("RRW", help="Risk reduction worth: how many times less likely system failure is with it perfect."),
    ]
    values = [failed, found.birnbaum, found.criticality, found.achievement, found.reduction]
    note = ""
    if result.cut_sets is not None and (cuts := result.minimal_cuts):
        union, total, label = cuts.union_with_each(failed, working), result.top_chances[0], "Fussell-Vesely"
        if union is None:
            union, total, label = cuts.summed_with_each(failed), float(cuts.total(failed)), "Fussell-Vesely ≈"
            note = (
                "With so many cut sets, Fussell-Vesely is a share of their summed probabilities, which is approximate."
            )
        columns.insert(
            4, Column(label, help="The chance that a cut set holding it has occurred, given system failure.")
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            values.insert(3, union / np.float64(total))
    table = Table(
        "Importance",
        columns,
        rows_of(names, *(column[order] for column in values)),
        note,
        [result.model.names[e] for e in order],
    )
    bars = Series("Criticality", np.arange(len(order))[:_BARS], found.criticality[order[:_BARS]], "bars")
    chart = Chart(
        "What to improve first", Axis(noun), Axis("Criticality", style=Style.PERCENT), [bars], categories=names[:_BARS]
    )
    return [chart, table] if order else [Note("There is no basic event to rank.")]


def cut_set_blocks(result: LogicResult[Any]) -> list[Block]:
    cuts, failed = result.minimal_cuts, result.chances[0]
    if cuts is None:
        return [
            Note("Cut sets are not defined for a tree with negation. Its probability and importance are still exact.")
        ]
    total = float(cuts.total(failed))
    rows: list[list[Cell]] = []
    for members in islice(cuts.likeliest(failed), LISTED_SETS):
        chance = float(failed[members].prod())
        rows.append([_spelled(result, members), len(members), chance, chance / total if total else None])
    columns = [Column("Cut set", Style.TEXT), Column("Order", Style.COUNT), Column("Probability", Style.PROBABILITY)]
    columns.append(Column("Share", Style.PERCENT, help="Of the sum over all minimal cut sets."))
    counts = cuts.count_by_order(_ORDERS)
    orders: list[list[Cell]] = [[str(order), count] for order, count in enumerate(counts) if count]
    orders += [[f"over {_ORDERS}", rest]] if (rest := cuts.count - sum(counts)) else []
    return [
        Table("Minimal cut sets", columns, rows, _extent(cuts, "cut set")),
        Table("Cut sets by order", [Column("Order", Style.TEXT), Column("Cut sets", Style.COUNT)], orders),
    ]


def path_set_blocks(result: LogicResult[Any], paths: MinimalSets) -> list[Block]:
    working = result.chances[1]
    leading = islice(paths.likeliest(working), LISTED_SETS)
    rows: list[list[Cell]] = [
        [_spelled(result, members), len(members), float(working[members].prod())] for members in leading
    ]
    columns = [Column("Path set", Style.TEXT), Column("Parts", Style.COUNT), Column("All work", Style.PROBABILITY)]
    return [Table("Minimal path sets", columns, rows, _extent(paths, "path set"))]


def shading(result: LogicResult[Any]) -> dict[str, Annotation]:
    criticality = np.nan_to_num(result.importance.criticality, posinf=0, neginf=0)
    most = criticality.max(initial=0) or 1
    return {
        name: Annotation(
            probability(chance, 4),
            max(0, share) / most,
            f"Failed with probability {probability(chance)}; criticality {percent(share)}",
        )
        for name, chance, share in zip(
            result.model.names, result.chances[0].tolist(), criticality.tolist(), strict=True
        )
    }


def _spelled(result: LogicResult[Any], members: Sequence[int]) -> str:
    return ", ".join(result.model.names[event] for event in members) or "(always)"


def _extent(sets: MinimalSets, noun: str) -> str:
    if sets.count <= LISTED_SETS:
        return f"{counted(sets.count, f'minimal {noun}')}, most probable first."
    return f"The {LISTED_SETS} most probable of {whole(sets.count)} minimal {noun}s."
