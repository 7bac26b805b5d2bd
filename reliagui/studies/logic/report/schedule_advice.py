"""Findings on what other test schedules would do to the mean probability of being failed.

Each figure that they quote comes from solving a variant, which is a changed copy of the case. Test downtime is the time
for which a part is out of service for its tests. The start-up is the time before a part's first test.

*The mean* is `result.leading.top`: the probability that the whole system is failed, averaged over the mission time.
That holds while `result.basis` is `Basis.MEAN`. On any other basis `_tested` is empty, and there are no findings.
`result.leading.shares` has, for each event, the share of the mean that is removed if the event is made perfect.
`result.meets_target` is None if there is no target. Times are in hours.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, combinations
from typing import Any

from reliagui.core.formatting import listed, percent, probability, share_of
from reliagui.core.problems import Remedy
from reliagui.core.ties import are_tied
from reliagui.report.model import Note
from reliagui.solvers.lifetimes.periodic_tests import Tested, is_whole_multiple
from reliagui.studies.logic.analysis import LogicResult
from reliagui.studies.logic.inputs.maintenance import Basis, as_time, cyclic_laws
from reliagui.studies.logic.inputs.parts import Part

_NOTABLE_SHARE = 0.1
"""The least share of the mean that is worth a finding."""
_NOTABLE_START_UP = 0.02
"""The relative difference from the mean of an established schedule that is worth a finding."""
_MAX_SPREAD = 8
"""The most parts whose first tests are spread over one interval."""
_MAX_COMBINED, _MAX_TRIALS = 4, 14
"""With up to four tested parts, every combination is tried. Four parts have 14 subsets besides the whole."""
_WORK_FOR_TRIALS = 20_000_000
"""The limit for all trials: nodes of the decision diagram, times the instants at which it is evaluated."""


class ScheduleAdvice:
    """The findings on the test schedule of one result. A case without tests has none."""

    def __init__(self, result: LogicResult[Any]) -> None:
        self._result = result
        self._tested = result.maintenance.tested if result.basis is Basis.MEAN and result.leading.top else []
        self._with_duration = [part for part in self._tested if part.test_duration]
        no_durations = {part.name: {"test_duration": None} for part in self._with_duration}
        with_instant_tests = self._variant(no_durations) if no_durations else None
        self.test_downtime_share = (
            1 - with_instant_tests.leading.top / result.leading.top if with_instant_tests else 0.0
        )
        """The share of the mean that would be removed if tests took no time."""

    @property
    def test_downtime_dominates(self) -> bool:
        """Whether time out of service for tests causes most of the mean, or more of it than any part does."""
        share = self.test_downtime_share
        return share >= _NOTABLE_SHARE and share > min(0.5, self._result.leading.shares.max())

    def test_downtime(self) -> Iterator[Note]:
        """Yield the share of the mean that is due to time out of service for tests, if it is worth saying."""
        if self.test_downtime_share < _NOTABLE_SHARE:
            return
        share = f"{share_of(self.test_downtime_share)} of the {self._result.figure_name}"
        names = [part.name for part in self._sorted_by_share(self._with_duration)]
        if self.test_downtime_dominates:
            key = "tests_first"
            text = f"Look first at the tests of {listed(names, 3)}: time out of service for tests accounts for {share}."
        else:
            key, text = "time_out_for_tests", f"Time out of service for tests accounts for {share}."
        yield Note(text, key=key, values={"names": names, "share": self.test_downtime_share})

    def staggering(self) -> Iterator[Note]:
        """Yield first tests that keep parts from being out for their tests together, if that is worth doing.

        It looks at the parts with the largest shares that have one schedule. The second of them moves by half an
        interval. If that does not help, all of them are spread over the interval.
        """
        if self.test_downtime_share < _NOTABLE_SHARE:
            return
        by_schedule: dict[tuple[float, float], list[Part]] = defaultdict(list)
        for part in self._sorted_by_share(self._with_duration):
            by_schedule[_schedule_of(part)].append(part)
        for (interval, first), parts in by_schedule.items():
            if len(parts) > 1:
                # A remainder of 0 becomes one whole interval, which is the same point of the cycle.
                later = (first + interval / 2) % interval or interval
                if note := self._advice_to_move(parts[1], parts[0], later) or self._advice_to_spread(parts, interval):
                    yield note
                return

    def start_up(self) -> Iterator[Note]:
        """Yield the mean that the same tests would give if they had always been running, if that differs notably.

        Every part is as good as new at time 0, so the stretch before a first test can be unlike the later cycles.
        """
        result = self._result
        if not self._tested or self._is_mission_biased:
            return
        laws = cyclic_laws(result.maintenance)
        changes = {name: {"first_test": _last_test_before_start(law)} for name, law in laws.items() if law.has_start_up}
        established = self._variant(changes) if changes else None
        if not established:
            return
        mean, typical = result.leading.top, established.leading.top
        changes_verdict = established.meets_target != result.meets_target
        if changes_verdict or abs(mean - typical) > _NOTABLE_START_UP * typical:
            text = (
                f"The first test cycle is unlike the later ones. With typical cycles throughout, the "
                f"{result.figure_name} would be {_shown_mean(established)} instead of {_shown_mean(result)}."
            )
            yield Note(text, warning=changes_verdict, key="start_up", values={"mean": mean, "typical": typical})

    @property
    def _is_mission_biased(self) -> bool:
        """Whether a warning already asks for another mission time, without which means cannot be compared."""
        return any(note.remedy for note in self._result.cautions)

    def _advice_to_move(self, part: Part, other: Part, first_test: float) -> Note | None:
        """Return the advice to move the first test of one part, if that cuts the mean enough."""
        result, moved = self._result, self._variant({part.name: {"first_test": first_test}})
        if not moved or moved.leading.top > (1 - _NOTABLE_SHARE) * result.leading.top:
            return None
        when = as_time(first_test)
        text = (
            f"{other.name} and {part.name} are out for tests at the same time. A first test of {part.name} at {when} "
            f"would cut the {result.figure_name} from {_shown_mean(result)} to {_shown_mean(moved)}."
        )
        remedy = Remedy("Stagger", (*result.outline.location(part.name), "first_test"), when)
        values = {
            "name": part.name,
            "first_test_h": first_test,
            "before": result.leading.top,
            "after": moved.leading.top,
        }
        return Note(text, warning=True, remedy=remedy, key="stagger", values=values)

    def _advice_to_spread(self, parts: list[Part], interval: float) -> Note | None:
        """Return the advice to spread the first tests evenly, if that cuts the mean enough.

        It helps where moving one test does not, because other parts would still be out of service together.
        """
        result, names = self._result, [part.name for part in parts]
        if not 2 < len(parts) <= _MAX_SPREAD:
            return None
        step = interval / len(parts)
        spread = self._variant({name: {"first_test": turn * step} for turn, name in enumerate(names, 1)})
        if not spread or spread.leading.top > (1 - _NOTABLE_SHARE) * result.leading.top:
            return None
        text = (
            f"{listed(names, _MAX_SPREAD)} are out for tests at the same time. First tests "
            f"in that order, at {as_time(step)} and every {as_time(step)} after, would cut the {result.figure_name} "
            f"from {_shown_mean(result)} to {_shown_mean(spread)}."
        )
        values = {"names": names, "step_h": step, "before": result.leading.top, "after": spread.leading.top}
        return Note(text, warning=True, key="spread_tests", values=values)

    def more_frequent_tests(self) -> Iterator[Note]:
        """Yield what testing twice as often would give, if the target is missed and the mission does not bias that."""
        result = self._result
        if not self._tested or result.meets_target is not False or self._is_mission_biased:
            return
        choices, is_complete = self._choices_to_double()
        tried: list[tuple[list[Part], LogicResult[Any]]] = []
        for parts in choices:
            if changed := self._variant({part.name: _twice_as_often(part) for part in parts}):
                tried.append((parts, changed))
                if changed.meets_target:
                    yield self._gain_from_doubling(parts, changed)
                    return
        if not tried or self.test_downtime_dominates:
            return
        # The means are rounded to 10 digits, so that of equally good trials the one with the fewest parts wins.
        parts, best = min(tried, key=lambda trial: (float(f"{trial[1].leading.top:.9e}"), len(trial[0])))
        if best.leading.top < result.leading.top and not are_tied(best.leading.top, result.leading.top):
            yield self._gain_from_doubling(parts, best)
            return
        if is_complete and len(tried) == len(choices) and len(self._tested) > 1:
            text = "Testing twice as often would not help, whichever parts are chosen."
        else:
            text = f"Testing {self._phrase_for(tried[0][0])} twice as often would not help."
        yield Note(text, key="more_tests_do_not_help")

    def _choices_to_double(self) -> tuple[list[list[Part]], bool]:
        """Return the sets of parts to try testing twice as often, and whether they are all the possible sets.

        A test that takes a part out of service can do more harm than good, so the best set need not have every part.
        """
        result = self._result
        # A test must still be shorter than the halved interval.
        possible = [
            part
            for part in self._sorted_by_share(self._tested)
            if 2 * (part.test_duration or 0) < _schedule_of(part)[0]
        ]
        # A bundle is the parts that must change together: one part, or the members of a common cause that must stay
        # alike, as they must in every model but beta.
        causes = [cause for cause in result.study.common_causes if getattr(cause, "model", "beta") != "beta"]
        cause_of = {name: cause.name for cause in causes for name in cause.members}
        sets: dict[str, list[Part]] = defaultdict(list)
        for part in possible:
            sets[cause_of.get(part.name, part.name)].append(part)
        bundles = list(sets.values())
        if len(bundles) <= _MAX_COMBINED:
            subsets = (chosen for size in range(1, len(bundles)) for chosen in combinations(bundles, size))
            others = [list(chain(*chosen)) for chosen in subsets]
        else:
            # Too many to combine. Try the parts without downtime together, and then, by falling share, each bundle
            # alone and each bundle with downtime added to those parts.
            without_downtime = [part for part in possible if not part.test_duration]
            with_downtime = [bundle for bundle in bundles if bundle[0].test_duration]
            others = [without_downtime] if without_downtime and with_downtime else []
            for rank in range(_MAX_TRIALS):
                others += bundles[rank : rank + 1]
                if without_downtime and len(with_downtime) > 1 and rank < len(with_downtime):
                    others.append([*without_downtime, *with_downtime[rank]])
        work = result.leading.points * len(result.system.diagram.table)
        affordable = others[: min(_MAX_TRIALS, max(1, _WORK_FOR_TRIALS // work))]
        is_complete = len(bundles) <= _MAX_COMBINED and len(affordable) == len(others)
        choices = [possible, *affordable] if possible else []
        return choices, is_complete

    def _gain_from_doubling(self, parts: list[Part], changed: LogicResult[Any]) -> Note:
        result = self._result
        assert result.target is not None
        if result.target == result.allowed_by_target:  # The target is a probability of being failed.
            figure = f"a {result.figure_name} of {_shown_mean(changed)}"
        else:
            figure = (
                f"a mean availability of {percent(changed.against_target('availability', changed.leading.working))}"
            )
        names = self._phrase_for(parts)
        if not changed.meets_target:
            text = f"Testing {names} twice as often would give {figure}, which still misses the target."
        else:
            text = f"Testing {names} twice as often would give {figure}, which meets the target."
        if staggered := [part.name for part in parts if part.first_test]:
            text += f" For that, also halve the time to the first test of {listed(staggered, len(staggered))}."
        values = {"names": [part.name for part in parts], "first_tests": staggered, "after": changed.leading.top}
        return Note(text, key="target_remedy" if changed.meets_target else "more_tests", values=values)

    def _phrase_for(self, parts: list[Part]) -> str:
        """Return a phrase that names all the parts, since the advice cannot be followed with only some of the names."""
        chosen = {part.name for part in parts}
        names = [part.name for part in self._tested if part.name in chosen]
        others = [part.name for part in self._tested if part.name not in chosen]
        if not others:
            return names[0] if len(names) == 1 else "every tested part"
        if len(names) > max(3, len(others)):
            return f"every tested part except {listed(others, len(others))}"
        return f"only {listed(names, len(names))}"

    def _sorted_by_share(self, parts: list[Part]) -> list[Part]:
        """Return the parts by their falling share of the mean."""
        shares = self._result.shares_of(self._result.leading) or {}
        return sorted(parts, key=lambda part: -round(shares.get(part.name, 0), 6))

    def _variant(self, changes: Mapping[str, Mapping[str, float | None]]) -> LogicResult[Any] | None:
        """Solve the case with other values for some parts. Return None if it is then invalid, or has no mean.

        `changes` is such as {"Relay A": {"first_test": 4380.0}}, with times in hours.
        """
        result = self._result
        parts = tuple(part.model_copy(update=changes.get(name, {})) for name, part in result.parts.items())
        # `words.leaves` is the field that holds the parts: "components" or "events".
        study = result.study.model_copy(update={result.outline.words.leaves: parts})
        if any(study.problems()):
            return None
        variant = type(result)(study)
        return variant if variant.basis is Basis.MEAN else None


def _shown_mean(result: LogicResult[Any]) -> str:
    return probability(result.beside_target(result.leading.top))


def _twice_as_often(part: Part) -> dict[str, float | None]:
    """Return the values for twice as many tests. The first test comes sooner too, so staggered tests stay so."""
    return {"test_interval": _schedule_of(part)[0] / 2, "first_test": part.first_test and part.first_test / 2}


def _last_test_before_start(law: Tested) -> float:
    """Return the time of the last test, 0 or negative, that the part would have had if its tests had always run."""
    return 0.0 if is_whole_multiple(law.first_test, law.interval) else law.first_test % law.interval - law.interval


def _schedule_of(part: Part) -> tuple[float, float]:
    """Return the test interval of a tested part, and the time of its first test."""
    tests = part.failure_mode().tests
    assert tests
    return tests.interval, tests.first
