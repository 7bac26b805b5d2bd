"""How sure it is that compared cases meet their targets. Each has the draws of its own headline."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.report.model import Block, Note, with_unsure_cases
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Result
from reliagui.studies.draws import in_draws
from reliagui.tools.uncertainty import findings
from reliagui.tools.uncertainty.bands import Uncertainty
from reliagui.tools.uncertainty.sampling import DRAWS


class Verdicts:
    """The verdicts of compared cases in their draws. It does nothing unless every case has a target."""

    def __init__(self, results: Sequence[Result[Any]]) -> None:
        cases = [Uncertainty(result) for result in results]
        self._cases = cases if all(case.verdict for case in cases) else []

    def draws(self, until: int = DRAWS) -> Iterator[None]:
        for case in filter(None, self._cases):
            yield from case.simulation.run(case.verdict, until)

    def qualified(self, conclusion: Sequence[Block], with_chances: bool) -> list[Block]:
        """Return a kind's `conclusion` with what the draws so far say about it.

        The first block is the verdict, which says which cases meet their targets at the medians.
        """
        so_far = {_name(case): case.simulation.so_far(case.verdict_key) for case in filter(None, self._cases)}
        drawn = {name: met for name, met in so_far.items() if len(met)}
        if not drawn:
            return list(conclusion)
        verdict, *others = conclusion
        assert isinstance(verdict, Note)
        passing = [_name(case) for case in self._cases if getattr(case.result, case.verdict_key)]
        unsure = [name for name in passing if name in drawn and not findings.is_sure(drawn[name])]
        verdict = with_unsure_cases(verdict, unsure)
        return [verdict, _chances(drawn), *others] if with_chances else [verdict, *others]


def _name(case: Uncertainty) -> str:
    return quoted(case.result.study.name)


def _chances(drawn: dict[str, Floats]) -> Note:
    shares = [f"by {name} in {in_draws(int((met == 1).sum()), len(met))}" for name, met in drawn.items()]
    fewest = min(map(len, drawn.values()))
    note = Note(f"The target is met {listed(shares, len(shares))}.", key="target_met_in_draws")
    return findings.with_progress(note, fewest)
