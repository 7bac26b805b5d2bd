"""What every kind of study has: validated inputs, a result, and key figures."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

from reliagui.core.cache import Cache
from reliagui.core.problems import Location
from reliagui.inputs.case import CaseInputs
from reliagui.report.model import Column, KeyFigure, Style, Table

PartGroup = Mapping[Location, str]
"""Parts that fail independently of each other: where the inputs of each part are, and what a sentence calls it."""
_CACHED_BY_TOOLS = 32


class Study(CaseInputs):
    """The validated, frozen inputs of one case."""

    kind: ClassVar[str]
    """The key under which a study file lists the cases of this kind."""

    def independent_parts(self) -> Sequence[PartGroup] | None:
        """Return the groups of parts that the result takes as independent, or None if the kind models no equipment.

        A part is located by the key of a field, or by the key of a table and a row number. `studies.dependence` warns
        if two parts of one group link to the same equipment.
        """
        return None


_Study = TypeVar("_Study", bound=Study)


class Result(Generic[_Study]):
    """The results of one study. Each JSON key in `keys` is an attribute, which is computed when it is first read."""

    keys: ClassVar[tuple[str, ...]]

    def __init__(self, study: _Study) -> None:
        self.study = study
        self.warnings: list[str] = []
        """Sentences for scripts and the command line, such as why a figure is missing."""
        self.cache: Cache[Any] = Cache(_CACHED_BY_TOOLS)
        """What the tools have worked out from this result. The copies that `for_study` makes share it."""
        self.uncertainty: Any = None
        """The class that gives `bands` and `chance_of_meeting_target`. It is a tool, so `reliagui.solve` sets it."""

    @property
    def bands(self) -> Any:
        """The uncertainty band of each key figure, or None when no input is uncertain."""
        return self.uncertainty(self).bands

    @property
    def chance_of_meeting_target(self) -> Any:
        """The share of the draws that meet the target, or None without a target or without uncertain inputs."""
        return self.uncertainty(self).chance_of_meeting_target

    def against_target(self, key: str, value: float) -> float:
        """Return the value of a key figure, as an `AgainstTarget` if the case has a target for that figure."""
        return value

    def for_study(self, study: _Study) -> Self:
        """Return this result, with all that it has computed, for a study that has the same numeric inputs.

        The two studies may differ in their names, their notes, the sources of their values and their tools' settings.
        """
        if study is self.study:
            return self
        result = copy.copy(self)
        result.study, result.warnings = study, list(self.warnings)
        return result


@dataclass(frozen=True)
class Measure:
    """A key figure that can be plotted, ranked and compared."""

    key: str
    label: str
    unit: str = ""
    style: Style = Style.NUMBER
    help: str = ""
    read: Callable[[Any], float | None] | None = None
    """Reads the figure from a result. By default, the figure is the result's attribute named by `key`."""
    sheet_label: str = ""
    """A shorter label for the name of a worksheet, if one is needed."""

    def of(self, result: Result[Any]) -> float | None:
        value: float | None = self.read(result) if self.read else getattr(result, self.key)
        return value if value is None else result.against_target(self.key, value)

    def figure(self, result: Result[Any], label: str = "") -> KeyFigure:
        return KeyFigure(label or self.label, self.of(result), self.unit, self.style, self.help, self.key)


def figure_table(title: str, measures: Sequence[Measure], result: Result[Any]) -> Table:
    """Return a table of key figures, each with its unit and its definition."""
    columns = [Column("Figure", Style.TEXT), Column("Value"), Column("Unit", Style.TEXT)]
    columns.append(Column("Meaning", Style.TEXT, is_aside=True))
    rows = [[measure.label, measure.of(result), measure.unit, measure.help] for measure in measures]
    return Table(title, columns, rows, row_styles=[measure.style for measure in measures])
