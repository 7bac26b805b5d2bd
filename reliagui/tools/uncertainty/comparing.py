"""What the draws say about compared cases: how often one beats another, and how sure their verdicts are.

The comparison uses common random numbers: an input that two cases share takes the same value in draw n of both. A
difference within one draw then comes from how the cases differ, and not from sampling noise.

A *variate* is one independent random number, identified by a `Key`. Its *points* are its values in all the draws. A
case is *certain* if it has no uncertain input, and is then not simulated. The `draws` methods are generators that
solve a little at each step. The other methods may be called between steps, and report the draws that are done.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.report.model import Block, Cell, Column, Note, Style, Table, with_unsure_cases
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Measure, Result
from reliagui.studies.draws import in_draws
from reliagui.tools.uncertainty import findings
from reliagui.tools.uncertainty.bands import Uncertainty, percentiles
from reliagui.tools.uncertainty.simulation import DRAWS, Simulation, points_for
from reliagui.tools.uncertainty.sources import Key, RangeOrigin, UncertaintySources

_FIRST_TURN = 16
"""The draws that each case solves in its first turn. Later turns grow to four times as many."""


def _is_uncertain(case: Uncertainty) -> bool:
    return bool(case.sources.uncertain_fields)


def common_points(cases: Sequence[UncertaintySources]) -> list[dict[Key, Floats]]:
    """Return for each case the random points of its uncertain inputs.

    A value that the cases share gets the same points in each. So does a range that stands unchanged in the same place.
    """
    # By the location and the meaning of a range, its key in the first case that has it.
    first_key_of_range: dict[Key, Key] = {}
    # For each case, the key of the variate whose points each of its own ranges takes.
    aliases: list[dict[Key, Key]] = []
    for case in cases:
        aliases.append({})
        for origin in (field.origin for field in case.uncertain_fields):
            if isinstance(origin, RangeOrigin) and origin.variate.case == case.case:
                key = origin.variate.key
                location = key[2:]  # Without the kind and the name of the case.
                first = first_key_of_range.setdefault((location, origin.spread.meaning), key)
                # A case that also links to the other case has both ranges, and they must stay independent.
                aliases[-1][key] = key if first in case.variates else first
    pairs = list(zip(cases, aliases, strict=True))
    points = points_for(alias.get(key, key) for case, alias in pairs for key in case.variates)
    return [{key: points[alias.get(key, key)] for key in case.variates} for case, alias in pairs]


class Contest:
    """Compares each case with the first, draw by draw: by the figure that judges it, and by cost if all have one."""

    def __init__(self, results: Sequence[Result[Any]]) -> None:
        self._cases = [Uncertainty(result) for result in results]
        self._simulations: list[Simulation] = []
        if any(map(_is_uncertain, self._cases)):
            signature = [case.sources.signature for case in self._cases]
            self._simulations = results[0].cache.get_or_compute((Contest, signature), self._simulate, slot=Contest)

    def _simulate(self) -> list[Simulation]:
        sources = [case.sources for case in self._cases]
        return list(map(Simulation, sources, common_points(sources)))

    def draws(self) -> Iterator[None]:
        """Solve the draws in steps. The cases take turns, so that there is something to show early."""
        if not self._measure:
            return
        # There are no simulations if no case is uncertain.
        drawn = [
            (case, simulation)
            for case, simulation in zip(self._cases, self._simulations, strict=False)
            if _is_uncertain(case)
        ]
        until = _FIRST_TURN
        while until <= DRAWS:
            for case, simulation in drawn:
                yield from simulation.run([case.measures[key] for key in self._keys], until)
            until += min(until, 4 * _FIRST_TURN)

    def blocks(self) -> list[Block]:
        """Return the findings and the table of differences, from the draws that every case has done."""
        if not self._simulations:
            return []
        if not (measure := self._measure):
            return [
                Note(
                    "The cases are not compared draw by draw, as they have no key figure in common to judge by.",
                    key="no_contest",
                )
            ]
        count = min(
            simulation.count(key)
            for case, simulation in zip(self._cases, self._simulations, strict=True)
            if _is_uncertain(case)
            for key in self._keys
        )
        if not count:
            return []
        first, *others = self._draws_by_case(measure.key, count)
        names = [case.result.study.name for case in self._cases]
        sign = -1 if self._is_higher_better else 1  # With this sign, the lower value wins.
        notes: list[Block] = []
        rows: list[list[Cell]] = []
        for name, values in zip(names[1:], others, strict=True):
            tied = np.isclose(values, first, rtol=1e-11, atol=0)
            lost = int((~tied & (sign * first < sign * values)).sum())
            won = int((~tied & (sign * values < sign * first)).sum())
            notes.append(findings.contest(measure, (names[0], name), (lost, won), int(tied.sum()), count))
            with np.errstate(invalid="ignore"):
                gaps = percentiles(np.where(tied, 0, values - first), 0.05, 0.5, 0.95).tolist()
            rows.append([name, *(round(n / count, 3) for n in (won, lost)), *gaps])
        columns = [Column("Case", Style.TEXT), Column("Better in", Style.PERCENT), Column("Worse in", Style.PERCENT)]
        columns += [Column(at, Style.ROUGH, measure.unit) for at in ("5 %", "Median", "95 %")]
        note = (
            f"The percentiles are of the difference, in {findings.so_far(count)}. Named values, records, and ranges "
            "that stand unchanged in the same place take the same draw in each case."
        )
        return [
            *self._savings(names, count),
            *notes,
            Table(f"{measure.label} against {names[0]}, draw by draw", columns, rows, note),
        ]

    def _savings(self, names: Sequence[str], count: int) -> Iterator[Note]:
        """Yield how often each case is cheaper than the first. The more reliable case need not be the cheaper."""
        for key in self._keys[1:]:  # The key of the cost, if there is one.
            first, *others = self._draws_by_case(key, count)
            for name, costs in zip(names[1:], others, strict=True):
                savings = np.where(np.isclose(costs, first, rtol=1e-11, atol=0), 0, first - costs)
                if savings.any():
                    yield findings.saving((names[0], name), savings)

    def _draws_by_case(self, key: str, count: int) -> list[Floats]:
        """Return a figure of each case in the first `count` draws. A certain case repeats its one value."""
        return [
            simulation.so_far(key)[:count]
            if _is_uncertain(case)
            else np.array([case.measures[key].of(case.result)] * count, float)
            for case, simulation in zip(self._cases, self._simulations, strict=True)
        ]

    @property
    def _judging_case(self) -> Uncertainty | None:
        """The first case that is judged by a figure that all the others have too, in the same unit."""

        def is_shared(case: Uncertainty) -> bool:
            own = case.measures[case.judged.key]
            return all(own.key in other.measures and other.measures[own.key].unit == own.unit for other in self._cases)

        return next((case for case in self._cases if is_shared(case)), None)

    @property
    def _measure(self) -> Measure | None:
        return None if (case := self._judging_case) is None else case.measures[case.judged.key]

    @property
    def _keys(self) -> list[str]:
        """The key of the figure that judges the cases, and then that of the cost if every case has one."""
        costs = [case.sources.sampler.cost_key for case in self._cases]
        keys = [] if self._measure is None else [self._measure.key]
        if costs[0] and all(costs):
            keys.append(costs[0])
        return keys

    @property
    def _is_higher_better(self) -> bool:
        return (case := self._judging_case) is not None and case.judged.higher_is_better


class Verdicts:
    """The verdicts of compared cases, each in the draws of its own report. It needs every case to have a target."""

    def __init__(self, results: Sequence[Result[Any]]) -> None:
        cases = [Uncertainty(result) for result in results]
        # `verdict` is a list of the one figure to draw, and is empty for a case without a target.
        self._cases = cases if all(case.verdict for case in cases) else []

    def draws(self, until: int = DRAWS) -> Iterator[None]:
        for case in filter(_is_uncertain, self._cases):
            yield from case.simulation.run(case.verdict, until)

    def qualified(self, conclusion: Sequence[Block], with_chances: bool) -> list[Block]:
        """Return a kind's `conclusion` with what the draws so far say about it.

        The first block is the verdict, which says which cases meet their targets at the medians.
        """
        so_far = {_name(case): case.simulation.so_far(case.verdict_key) for case in filter(_is_uncertain, self._cases)}
        drawn = {name: met for name, met in so_far.items() if len(met)}
        if not drawn:
            return list(conclusion)
        verdict, *others = conclusion
        assert isinstance(verdict, Note)
        passing = [_name(case) for case in self._cases if getattr(case.result, case.verdict_key)]
        unsure = [name for name in passing if name in drawn and not findings.is_sure(drawn[name])]
        verdict = with_unsure_cases(verdict, unsure, passing)
        return [verdict, _chances(drawn), *others] if with_chances else [verdict, *others]


def _name(case: Uncertainty) -> str:
    return quoted(case.result.study.name)


def _chances(drawn: dict[str, Floats]) -> Note:
    """Return the note on how often each case meets its target. `drawn` has, by name, a 1 for each draw that does."""
    shares = [f"by {name} in {in_draws(int((met == 1).sum()), len(met))}" for name, met in drawn.items()]
    fewest = min(map(len, drawn.values()))
    note = Note(f"The target is met {listed(shares, len(shares))}.", key="target_met_in_draws")
    return findings.with_progress(note, fewest)
