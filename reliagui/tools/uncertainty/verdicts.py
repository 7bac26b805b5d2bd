"""How sure it is that compared cases meet their targets. Each has the draws of its own headline."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from reliagui.core.formatting import listed
from reliagui.core.problems import quoted
from reliagui.report.model import Block, Note
from reliagui.report.verdict import but_not_sure, split_verdict
from reliagui.solvers.arrays import Floats
from reliagui.studies.base import Result
from reliagui.studies.draws import in_draws
from reliagui.tools.uncertainty import findings
from reliagui.tools.uncertainty.bands import Uncertainty
from reliagui.tools.uncertainty.sampling import DRAWS


class Verdicts:
    def __init__(self, results: Sequence[Result[Any]]) -> None:
        cases = [Uncertainty(result) for result in results]
        self._cases = cases if all(case.verdict for case in cases) else []

    def draws(self, until: int = DRAWS) -> Iterator[None]:
        for case in filter(None, self._cases):
            yield from case.simulation.run(case.verdict, until)

    def qualified(self, conclusion: Sequence[Block], with_chances: bool) -> list[Block]:
        """`conclusion` is a kind's own. Its first sentence says which cases meet their targets at the medians."""
        so_far = {_name(case): case.simulation.so_far(case.verdict_key) for case in filter(None, self._cases)}
        drawn = {name: met for name, met in so_far.items() if len(met)}
        if not drawn:
            return list(conclusion)
        note, *others = conclusion
        assert isinstance(note, Note)
        first, rest = split_verdict([note])
        assert first
        passing = [_name(case) for case in self._cases if getattr(case.result, case.verdict_key)]
        unsure = [name for name in passing if name in drawn and not findings.is_sure(drawn[name])]
        sentences = [f"{first.text.removesuffix('.')}{but_not_sure(unsure, passing)}.", *(more.text for more in rest)]
        verdict = replace(note, text=" ".join(sentences), is_unsure=bool(unsure))
        return [verdict, *[_chances(drawn)] * with_chances, *others]


def _name(case: Uncertainty) -> str:
    return quoted(case.result.study.name)


def _chances(drawn: dict[str, Floats]) -> Note:
    shares = [f"by {name} in {in_draws(int((met == 1).sum()), len(met))}" for name, met in drawn.items()]
    fewest = min(map(len, drawn.values()))
    return Note(f"The target is met {listed(shares, len(shares))}.{findings.unfinished(fewest)}")
