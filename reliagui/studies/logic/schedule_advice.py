"""What other test schedules would do to the mean: no time out for tests, staggered tests, and twice as many."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from reliagui.formatting import listed, probability, share_of
from reliagui.inputs.ranges import uncertain_in
from reliagui.problems import Remedy
from reliagui.report.model import Note
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.cautions import as_time
from reliagui.studies.logic.parts import Part
from reliagui.studies.logic.upkeep import Basis
from reliagui.ties import are_tied

_WORTH_SAYING = 0.1
"""As a share of the mean."""
_MOST_SPREAD = 8


class ScheduleAdvice:
    def __init__(self, result: LogicResult[Any]) -> None:
        self._result = result
        self._tested = result.upkeep.tested if result.basis is Basis.MEAN and result.focus.top else []
        self._slow = [part for part in self._tested if part.test_duration]
        instant = self._slow and self._variant({part.name: {"test_duration": None} for part in self._slow})
        self.share_of_time_out = 1 - instant.focus.top / result.focus.top if instant else 0.0
        """Of the mean, what would go if tests took no time."""

    @property
    def comes_first(self) -> bool:
        """It is most of the mean, or more than any part accounts for."""
        share = self.share_of_time_out
        return share >= _WORTH_SAYING and share > min(0.5, self._result.focus.shares.max())

    def time_out(self) -> str:
        if self.share_of_time_out < _WORTH_SAYING:
            return ""
        share = f"{share_of(self.share_of_time_out)} of the {self._result.figure_name}"
        if self.comes_first:
            names = listed([part.name for part in self._by_share(self._slow)], 3)
            return f"Look first at the tests of {names}: time out of service for tests accounts for {share}."
        return f"Time out of service for tests accounts for {share}."

    def staggering(self) -> list[Note]:
        """Of the two parts that matter most and are out for tests together, one moves by half an interval."""
        if self.share_of_time_out < _WORTH_SAYING:
            return []
        together: dict[tuple[float, float], list[Part]] = defaultdict(list)
        for part in self._by_share(self._slow):
            together[_schedule_of(part)].append(part)
        for (interval, first), parts in together.items():
            if len(parts) > 1:
                later = (first + interval / 2) % interval or interval
                return self._moved(parts[1], parts[0], later) or self._spread(parts, interval)
        return []

    def _moved(self, part: Part, other: Part, first_test: float) -> list[Note]:
        result, moved = self._result, self._variant({part.name: {"first_test": first_test}})
        if not moved or moved.focus.top > (1 - _WORTH_SAYING) * result.focus.top:
            return []
        when = as_time(first_test)
        text = (
            f"{other.name} and {part.name} are out for tests at the same time. A first test of {part.name} at {when} "
            f"would cut the {result.figure_name} from {probability(result.focus.top)} to "
            f"{probability(moved.focus.top)}."
        )
        remedy = Remedy("Stagger", (*result.outline.location(part.name), "first_test"), when)
        return [Note(text, warning=True, remedy=remedy)]

    def _spread(self, parts: list[Part], interval: float) -> list[Note]:
        """Moving one is no use while another pair, such as the far end's, is still out together."""
        result = self._result
        if not 2 < len(parts) <= _MOST_SPREAD:
            return []
        step = interval / len(parts)
        spread = self._variant({part.name: {"first_test": turn * step} for turn, part in enumerate(parts, 1)})
        if not spread or spread.focus.top > (1 - _WORTH_SAYING) * result.focus.top:
            return []
        text = (
            f"{listed([part.name for part in parts], _MOST_SPREAD)} are out for tests at the same time. First tests "
            f"in that order, at {as_time(step)} and every {as_time(step)} after, would cut the {result.figure_name} "
            f"from {probability(result.focus.top)} to {probability(spread.focus.top)}."
        )
        return [Note(text, warning=True)]

    def more_often(self) -> str:
        """Only where a target is missed, and not while the mission biases the comparison."""
        result = self._result
        is_biased = any(note.remedy for note in result.cautions)
        if not self._tested or result.meets_target is not False or self.comes_first or is_biased:
            return ""
        halved = {part.name: [time / 2 for time in _schedule_of(part)] for part in self._tested}
        changed = self._variant({name: {"test_interval": a, "first_test": b} for name, (a, b) in halved.items()})
        if not changed:
            return ""
        if changed.focus.top > result.focus.top or are_tied(changed.focus.top, result.focus.top):
            return "Testing twice as often would not help."
        outcome = "meets" if changed.meets_target else "still misses"
        at_medians = " at the medians" * bool(uncertain_in(type(result.study), result.study.typed))
        figure = probability(changed.focus.top)
        return f"Testing twice as often would give {figure}, which {outcome} the target{at_medians}."

    def _by_share(self, parts: list[Part]) -> list[Part]:
        shares = self._result.shares_of(self._result.focus) or {}
        return sorted(parts, key=lambda part: -round(shares.get(part.name, 0), 6))

    def _variant(self, changes: Mapping[str, Mapping[str, float | None]]) -> LogicResult[Any] | None:
        """With those values, by part. None if it has no mean, or a test would outlast its interval."""
        result = self._result
        parts = tuple(part.model_copy(update=changes.get(name, {})) for name, part in result.parts.items())
        if any(part.test_interval and (part.test_duration or 0) >= part.test_interval for part in parts):
            return None
        variant = result.of_variant(result.study.model_copy(update={result.outline.words.leaves: parts}))
        assert isinstance(variant, LogicResult)
        return variant if variant.basis is Basis.MEAN else None


def _schedule_of(part: Part) -> tuple[float, float]:
    """Its interval and its first test."""
    assert part.test_interval
    return part.test_interval, part.test_interval if part.first_test is None else part.first_test
