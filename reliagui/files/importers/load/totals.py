"""Finds, among zones that are to be summed, those that are already a sum of the others.

A *zone* is a load zone: one series of loads, such as that of a region. A *total* is a zone that is the sum of other
zones, so summing it with them would count their load twice. A *part* is a zone that is not known to be a total.

Take the zones A, B, C, North = A + B, and System = A + B + C. `_subtotals` finds North and System by a least-squares
fit. Then `_total_of_all` looks for one more total among the parts that are left, where a name can make up for a sum
that is not exact, as when System also includes losses.
"""

import re
from collections.abc import Sequence

import numpy as np

from reliagui.core.formatting import listed
from reliagui.files.tables.questions import Question, Unanswered
from reliagui.solvers.arrays import Floats

_TOTAL_NAMES = re.compile(r"total|\b(sum|summe|gesamt|system|all|national)\b", re.IGNORECASE)
# The greatest `_distance` of a zone from the sum of the others:
_EXACT_DISTANCE = 0.002  # to count as their total;
_DOUBTFUL_DISTANCE = 0.03  # for the user to be asked;
_NAMED_DISTANCE = 0.25  # to count as their total if its name says so.
_MAX_ROWS = 3000
"""A longer matrix is sampled."""
_MAX_FITTED = 80
"""Among more zones than this, subtotals are not looked for."""


def totals_among(zones: Floats, names: Sequence[str], question: Question | None) -> list[int]:
    """Return the positions of the totals in a matrix that has a row for each time and a column for each zone.

    `question` asks the user what to sum. It is raised as `Unanswered` if a zone may be a total but is not proven to be
    one. If `question` is None, such a zone counts as a part.
    """
    zones = zones[:: len(zones) // _MAX_ROWS + 1]
    is_complete = ~np.isnan(zones).any(axis=1)
    zones = zones[is_complete] if is_complete.any() else np.nan_to_num(zones)
    if zones.shape[1] < 2 or not zones.any():
        return []
    smallest_first = [int(zone) for zone in np.argsort(np.abs(zones).mean(axis=0), kind="stable")]
    totals = _subtotals(zones, smallest_first)
    parts = [zone for zone in smallest_first if zone not in totals]
    if (total := _total_of_all(zones, parts, names, question)) is not None:
        totals.append(total)
    elif question and len(parts) > 1:
        largest = parts[-1]
        if [zone for zone in parts if _TOTAL_NAMES.search(names[zone])] == [largest]:
            cause = (
                f"{names[largest]} is not the sum of the others, but by its name may include them; choose what to sum"
            )
            raise Unanswered(question, cause)
    return sorted(totals)


def _total_of_all(zones: Floats, parts: list[int], names: Sequence[str], question: Question | None) -> int | None:
    """Return the one of `parts` that is the sum of all the others, or None. `parts` has the smallest zone first."""
    # A net load may be smaller than its parts, so each is tried: those named as totals first, then the largest.
    for zone in sorted(parts, key=lambda zone: (not _TOTAL_NAMES.search(names[zone]), -parts.index(zone))):
        others = [other for other in parts if other != zone]
        distance = _distance(zones[:, zone], zones[:, others].sum(axis=1))
        # A word such as "system" proves nothing if every zone has one in its name.
        is_named = bool(_TOTAL_NAMES.search(names[zone])) and not all(_TOTAL_NAMES.search(names[o]) for o in others)
        # Of just two equal zones, only a name can tell that one is the total.
        if distance <= _EXACT_DISTANCE and (is_named or len(others) > 1):
            return zone
        if distance <= _NAMED_DISTANCE and is_named and len(others) > 1:
            return zone
        if question and distance <= _DOUBTFUL_DISTANCE and len(others) > 2:
            cause = f"{names[zone]} is close to the sum of the others, so it may be their total; choose what to sum"
            raise Unanswered(question, cause)
    return None


def note_on_totals(names: Sequence[str], are_left_out: bool) -> str:
    reason = "each is a total of others" if len(names) > 1 else "it is a total of others"
    if are_left_out:
        return f"Left out of the sum: {listed(names)}: {reason}."
    return f"The sum counts twice {listed(names)}: {reason}."


def _distance(total: Floats, summed: Floats) -> float:
    """Return how far a total is from a sum, as a share of its mean.

    It is the 90th percentile of the differences, so that a few faulty rows do not count. A total in whole MW with a
    mean above 50 MW is taken to be rounded, and 1 MW of the difference is then ignored.
    """
    size = float(np.abs(total).mean())
    rounding = 1.0 if size > 50 and (total == np.rint(total)).all() else 0.0
    return max(0.0, float(np.quantile(np.abs(total - summed), 0.9)) - rounding) / size if size else np.inf


def _subtotals(zones: Floats, smallest_first: list[int]) -> list[int]:
    """Return the zones that are sums of some smaller zones, to which a least-squares fit gives weights of 0 or 1.

    Zones that are fixed shares of one shape may add up by chance. They have no unique fit, and so are not returned.
    """
    totals: list[int] = []
    parts: list[int] = []
    if len(smallest_first) > _MAX_FITTED:
        return totals
    for zone in smallest_first:
        # A fit proves something only if it has several times as many rows as weights.
        if len(parts) > 1 and len(zones) > 3 * len(parts):
            weights, _, rank, _ = np.linalg.lstsq(zones[:, parts], zones[:, zone], rcond=1e-6)
            chosen = np.rint(weights).clip(0, 1)
            is_sum = rank == len(parts) and chosen.sum() > 1 and np.abs(weights - chosen).max() < 0.05
            if is_sum and _distance(zones[:, zone], zones[:, parts] @ chosen) <= _EXACT_DISTANCE:
                totals.append(zone)
                continue
        if zones[:, zone].any():
            parts.append(zone)
    return totals
