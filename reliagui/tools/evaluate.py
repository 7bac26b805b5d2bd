"""A case as What if and What matters most see it: values that can be set, and the study that then follows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol, runtime_checkable

from reliagui.core.problems import Problem, Refusal
from reliagui.inputs.schema import place_of
from reliagui.inputs.typed import AsTyped
from reliagui.inputs.variables import Variable, variables_of
from reliagui.studies.base import Measure, Result, Study
from reliagui.studies.kinds import kind_of, study_from


@runtime_checkable
class Overruling(Protocol):
    """A result that can set an input aside, so that its figures no longer follow that input."""

    @property
    def input_overruled(self) -> str:
        """Which and why, as a clause. Empty when none is."""


@runtime_checkable
class HasImpliedInputs(Protocol):
    @property
    def implied_inputs(self) -> Mapping[str, tuple[str, object]]:
        """By key, a label and a value for each empty input that has a present value all the same."""


class Outcome(NamedTuple):
    figures: list[float | None]
    overruled: str


@dataclass(frozen=True)
class Variants:
    study: Study
    raw: AsTyped
    """The case with its links resolved, and under "value", by name, the named values that it depends on."""
    named: Sequence[Variable]
    """Those named values."""
    study_of: Callable[[AsTyped], Study]
    """From a changed `raw`. It follows the links anew, so a named value moves all its uses."""
    base: Result[Any] | None = None
    """The case's own result, whose plan the variants keep."""

    @property
    def variables(self) -> list[Variable]:
        own = variables_of(type(self.study), self.study.typed)
        implied = self.study.implied_inputs if isinstance(self.study, HasImpliedInputs) else {}
        for position, variable in enumerate(own):
            if variable.key in implied:
                label, value = implied[variable.key]
                own[position] = replace(variable, label=label, defaults=(value,))
        return [*self.named, *own]

    def outcome(self, raw: AsTyped, measures: Sequence[Measure]) -> Outcome:
        """The key figures of a variant. A refusal names the field as the window does."""
        kind = kind_of(self.study)
        try:
            result = (self.base.of_variant if self.base else kind.solve)(self.study_of(raw))
            overruled = result.input_overruled if isinstance(result, Overruling) else ""
            return Outcome([measure.of(result) for measure in measures], overruled)
        except Refusal as refusal:
            problem = refusal.problems[0]
            place = place_of(kind.model, raw, problem.location, labels=True)
            raise Refusal(Problem(problem.cause, place=place)) from None


def on_its_own(study: Study) -> Variants:
    """For a case that depends on no named value."""
    return Variants(study, study.typed, (), partial(study_from, kind_of(study)))
