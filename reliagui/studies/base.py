"""What every kind of study has: validated inputs, a result with named figures, and a report."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from reliagui.inputs.case import CaseInputs
from reliagui.inputs.typed import AsTyped
from reliagui.report.model import Block, Column, KeyFigure, Report, Style, Table
from reliagui.studies.draws import Sampler


class Study(CaseInputs):
    """The validated, frozen inputs of one case."""

    kind: ClassVar[str]


_Study = TypeVar("_Study", bound=Study)


class Result(Generic[_Study]):
    """Each JSON key is an attribute, computed when it is first read."""

    keys: ClassVar[tuple[str, ...]]

    def __init__(self, study: _Study) -> None:
        self.study = study
        self.warnings: list[str] = []
        """Why a result that was asked for is missing."""
        self.identity = object()
        """A copy that differs only in its name or notes has the same."""
        self.kept: dict[str, Any] = {}
        """What the tools have worked out from it."""
        self.uncertainty: Any = None
        """`reliagui.solve` puts the tool here that gives the two figures below."""

    @property
    def bands(self) -> Any:
        """By key figure. None when nothing is uncertain."""
        return self.uncertainty(self).bands

    @property
    def chance_of_meeting_target(self) -> Any:
        return self.uncertainty(self).chance_of_meeting_target

    def against_target(self, key: str, value: float) -> float:
        """The value of a key figure, as an `AgainstTarget` if the case has a target for that figure."""
        return value

    def of_variant(self, study: _Study) -> Result[_Study]:
        """Solves a changed copy of this case. A kind that makes a plan keeps this one's."""
        return type(self)(study)


@dataclass(frozen=True)
class Measure:
    """A key figure that can be plotted, ranked and compared."""

    key: str
    label: str
    unit: str = ""
    style: Style = Style.NUMBER
    help: str = ""
    read: Callable[[Any], float | None] | None = None
    """Without it, the result's attribute named by `key`."""
    sheet_label: str = ""
    """In the name of a sheet, if not the label."""

    def of(self, result: Result[Any]) -> float | None:
        value: float | None = self.read(result) if self.read else getattr(result, self.key)
        return value if value is None else result.against_target(self.key, value)

    def figure(self, result: Result[Any], label: str = "") -> KeyFigure:
        return KeyFigure(label or self.label, self.of(result), self.unit, self.style, self.help, self.key)


def figure_table(title: str, measures: Sequence[Measure], result: Result[Any]) -> Table:
    """Key figures, each with its unit and its definition."""
    columns = [Column("Figure", Style.TEXT), Column("Value"), Column("Unit", Style.TEXT)]
    columns.append(Column("Meaning", Style.TEXT, is_aside=True))
    rows = [[measure.label, measure.of(result), measure.unit, measure.help] for measure in measures]
    return Table(title, columns, rows, row_styles=[measure.style for measure in measures])


@dataclass(frozen=True)
class Kind:
    title: str
    model: type[Study]
    solve: type[Result[Any]]
    measures: Callable[[Any], Sequence[Measure]]
    """The key figures that a study has, the leading one first."""
    report: Callable[[Any], Report]
    blank: AsTyped
    starts: Mapping[str, AsTyped] | None = None
    """By title, the cases that New offers, where there is more than the blank one."""
    compared: Callable[[Sequence[Any]], Sequence[Block]] | None = None
    """What Compare says first about the results of several cases."""
    sampler: type[Sampler[Any]] = Sampler

    @property
    def key(self) -> str:
        return self.model.kind
