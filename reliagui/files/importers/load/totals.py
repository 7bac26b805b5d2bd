"""Finds, among zones that are to be summed, those that are already a sum of the others."""

import re
from collections.abc import Sequence

import numpy as np

from reliagui.core.formatting import listed
from reliagui.files.tables.questions import Question, Unanswered
from reliagui.solvers.arrays import Floats

_TOTAL_NAMES = re.compile(r"total|\b(sum|summe|gesamt|system|all|national)\b", re.IGNORECASE)
# How far a zone may be from the sum of the others, as a share of it:
_ROUNDING = 0.002  # to count as their total;
_NEARLY = 0.03  # for the user to be asked;
_WHEN_NAMED = 0.25  # to count as their total if its name says so.
_MAX_ROWS = 3000
"""A longer matrix is sampled."""
_MAX_FITTED = 80
"""Among more zones than this, subtotals are not looked for."""


def totals_among(zones: Floats, names: Sequence[str], question: Question | None) -> list[int]:
    """Return the positions of the totals in a matrix that has a row for each time and a column for each zone.

    A zone that only may be a total raises the `question` what to sum. Without a question it counts as a zone.
    """
    zones = zones[:: len(zones) // _MAX_ROWS + 1]
    is_complete = ~np.isnan(zones).any(axis=1)
    zones = zones[is_complete] if is_complete.any() else np.nan_to_num(zones)
    if zones.shape[1] < 2 or not zones.any():
        return []
    parts = [int(zone) for zone in np.argsort(np.abs(zones).mean(axis=0), kind="stable")]
    totals = _subtotals(zones, parts)
    parts = [zone for zone in parts if zone not in totals]
    # A net load may be smaller than its parts, so each is tried: those named as totals first, then the largest.
    for zone in sorted(parts, key=lambda zone: (not _TOTAL_NAMES.search(names[zone]), -parts.index(zone))):
        others = [other for other in parts if other != zone]
        distance = _distance(zones[:, zone], zones[:, others].sum(axis=1))
        is_named = bool(_TOTAL_NAMES.search(names[zone])) and not all(_TOTAL_NAMES.search(names[o]) for o in others)
        is_exact = distance <= _ROUNDING and (is_named or len(others) > 1)
        if is_exact or (distance <= _WHEN_NAMED and is_named and len(others) > 1):
            return sorted([*totals, zone])
        if question and distance <= _NEARLY and len(others) > 2:
            cause = f"{names[zone]} is close to the sum of the others, so it may be their total; choose what to sum"
            raise Unanswered(question, cause)
    largest = names[parts[-1]] if parts[1:] else ""
    named_as_totals = [names[zone] for zone in parts if _TOTAL_NAMES.search(names[zone])]
    if question and named_as_totals == [largest]:
        cause = f"{largest} is not the sum of the others, but by its name may include them; choose what to sum"
        raise Unanswered(question, cause)
    return sorted(totals)


def note_on_totals(names: Sequence[str], are_left_out: bool) -> str:
    reason = "each is a total of others" if len(names) > 1 else "it is a total of others"
    if are_left_out:
        return f"Left out of the sum: {listed(names)}: {reason}."
    return f"The sum counts twice {listed(names)}: {reason}."


def _distance(total: Floats, summed: Floats) -> float:
    """Return how far a total is from a sum, relative to its mean. A few faulty rows and rounding to MW do not count."""
    size = float(np.abs(total).mean())
    rounding = 1.0 if size > 50 and (total == np.rint(total)).all() else 0.0
    return max(0.0, float(np.quantile(np.abs(total - summed), 0.9)) - rounding) / size if size else np.inf


def _subtotals(zones: Floats, ascending: list[int]) -> list[int]:
    """Return the zones that are sums of some smaller zones, to which a least-squares fit gives weights of 0 or 1.

    Zones that are fixed shares of one shape may add up by chance. They have no unique fit, and so are not returned.
    """
    totals: list[int] = []
    parts: list[int] = []
    for zone in ascending if len(ascending) <= _MAX_FITTED else ():
        if len(parts) > 1 and len(zones) > 3 * len(parts):
            weights, _, rank, _ = np.linalg.lstsq(zones[:, parts], zones[:, zone], rcond=1e-6)
            chosen = np.rint(weights).clip(0, 1)
            is_sum = rank == len(parts) and chosen.sum() > 1 and np.abs(weights - chosen).max() < 0.05
            if is_sum and _distance(zones[:, zone], zones[:, parts] @ chosen) <= _ROUNDING:
                totals.append(zone)
                continue
        if zones[:, zone].any():
            parts.append(zone)
    return totals
