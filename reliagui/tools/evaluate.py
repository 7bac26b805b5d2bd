"""The one way to solve a changed copy of a case. What if, What matters most and the draws all use `evaluate`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, runtime_checkable

from reliagui.core.problems import Problem, Refusal
from reliagui.inputs.links import VALUES
from reliagui.inputs.schema import place_of
from reliagui.inputs.typed import AsTyped, Changes, with_values
from reliagui.inputs.variables import Variable, variables_of
from reliagui.studies.base import Measure, Result, Study
from reliagui.studies.kinds import kind_of, study_from


@runtime_checkable
class CanIgnoreInput(Protocol):
    """A result that can ignore an input, so that its figures do not change when that input does."""

    @property
    def input_overruled(self) -> str:
        """A clause that says which input is ignored and why, or "" if none is."""


@runtime_checkable
class HasImpliedInputs(Protocol):
    """A study in which an empty input has a value all the same, such as the peak of a listed load."""

    @property
    def implied_inputs(self) -> Mapping[str, tuple[str, object]]:
        """The label and the value of each such input, by its key."""


class NamedInputs(NamedTuple):
    """The named values that a case depends on, directly or through the cases that it links to."""

    values: Mapping[str, object]
    variables: Sequence[Variable]
    relinked: Callable[[AsTyped, Mapping[str, object]], Study]
    """Returns the study of a typed case after its links are followed again, with new values for some names."""


@dataclass(frozen=True)
class BaseCase:
    """The case from which a tool makes its variants.

    A change is located by the keys and row numbers of the case. The location of a named value is `(VALUES, name)`.
    """

    study: Study
    solved: Result[Any] | None = None
    """The result of the study, if the caller has it already."""
    named: NamedInputs | None = None

    @cached_property
    def result(self) -> Result[Any]:
        return self.solved or kind_of(self.study).solve(self.study)

    @property
    def raw(self) -> AsTyped:
        """The present value at every location that a change can name."""
        return {**self.study.typed, VALUES: self.named.values} if self.named else self.study.typed

    @property
    def variables(self) -> list[Variable]:
        """The numeric inputs that a tool can vary, with the named values first."""
        case_variables = variables_of(type(self.study), self.study.typed)
        implied = self.study.implied_inputs if isinstance(self.study, HasImpliedInputs) else {}
        for position, variable in enumerate(case_variables):
            if variable.key in implied:
                label, value = implied[variable.key]
                case_variables[position] = replace(variable, label=label, defaults=(value,))
        return [*self.named.variables, *case_variables] if self.named else case_variables

    def study_with(self, changes: Changes) -> Study:
        """Return the validated study with these changes, or refuse it. A named value changes in all its uses."""
        named = {str(location[1]): value for location, value in changes.items() if location[0] == VALUES}
        if not (named and self.named):
            return study_from(kind_of(self.study), with_values(self.study.typed, changes))
        case_changes = {location: value for location, value in changes.items() if location[0] != VALUES}
        return self.named.relinked(with_values(self.study.typed, case_changes), named)


def evaluate(base: BaseCase, changes: Changes, is_draw: bool = False) -> Result[Any]:
    """Return the result of the base case with these changes, or refuse the changed case.

    `is_draw` says that the changes are a draw of the uncertain inputs. See `Kind.solve_variant` for what is then kept.
    """
    if not changes:
        return base.result
    kind, study = kind_of(base.study), base.study_with(changes)
    return kind.solve_variant(base.result, study, is_draw) if kind.solve_variant else kind.solve(study)


class VariantFigures(NamedTuple):
    """The key figures of a changed case, in the order in which they were asked for."""

    figures: list[float | None]
    why_input_ignored: str
    """A clause that says which input the result ignores and why, or "" if it ignores none."""


def figures_with(base: BaseCase, changes: Changes, measures: Sequence[Measure]) -> VariantFigures:
    """Return some key figures of the changed case. A refusal names its field by the label that the window shows."""
    try:
        result = evaluate(base, changes)
        why_input_ignored = result.input_overruled if isinstance(result, CanIgnoreInput) else ""
        return VariantFigures([measure.of(result) for measure in measures], why_input_ignored)
    except Refusal as refusal:
        problem = refusal.problems[0]
        place = place_of(type(base.study), with_values(base.raw, changes), problem.location, labels=True)
        raise Refusal(Problem(problem.cause, place=place)) from None
