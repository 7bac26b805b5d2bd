"""What a case of any kind holds besides its own inputs: a name, notes, and the settings of the tools."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import PrivateAttr

from reliagui.core.problems import Location, Problem, Refusal, quoted
from reliagui.inputs.fields import (
    Choice,
    Count,
    Described,
    Flag,
    Names,
    Number,
    NumbersAsText,
    Numeric,
    Text,
    Value,
    by_default,
)
from reliagui.inputs.schema import Inputs, fields_of
from reliagui.inputs.typed import AsTyped, with_value
from reliagui.report.model import Table

_SPACINGS = {"list": "List", "linear": "Even steps", "log": "Log steps"}


class Variation(Inputs):
    """The What if settings of one input. They stay text, so that unfinished settings never block a result.

    `input` and `row` are the `key` and the `row` of a `Variable`.
    """

    input: Annotated[str, Text("Input", "The input to vary, or a whole column of a table.", may_be_empty=True)] = ""
    row: Annotated[str | None, Text("Row")] = None
    spacing: Annotated[str, Choice("Values", "A list of values, or a range.", options=_SPACINGS)] = "list"
    values: Annotated[
        str, NumbersAsText("List", "Values with semicolons between them: 1; 2,5; 10 h", may_be_empty=True)
    ] = ""
    start: Annotated[str, NumbersAsText("From", "The first value, with its unit.", may_be_empty=True)] = ""
    stop: Annotated[str, NumbersAsText("To", "The last value, with its unit.", may_be_empty=True)] = ""
    points: Annotated[str, Text("Points", "How many values to take.", may_be_empty=True)] = "11"


# These parse `Variation.points` and `WhatMatters.factor` when the tool runs.
POINTS = Count("Points", least=2, most=1000)
FACTOR = Number("Factor", least=1.000001, most=1e6)


class WhatIf(Inputs):
    """The settings of What if. `vary` is the input on the x-axis. Each value of `against` gives a curve."""

    figure: Annotated[str, Text("Show", "The key figure to plot.", may_be_empty=True)] = ""
    vary: Annotated[Variation, Described("Vary")] = by_default({})
    against: Annotated[Variation, Described("Against")] = by_default({})
    all_figures: Annotated[bool, Flag("Tabulate all figures", "List every key figure for each point.")] = False


class WhatMatters(Inputs):
    """The settings of What matters most."""

    figure: Annotated[str, Text("Key figure", may_be_empty=True)] = ""
    factor: Annotated[
        str, NumbersAsText("Factor", "Each input is divided and multiplied by this.", may_be_empty=True)
    ] = "1.25"
    in_reports: Annotated[bool, Flag("In reports")] = False


class UncertaintyView(Inputs):
    """The settings of the Uncertainty page."""

    figure: Annotated[str, Text("Key figure", may_be_empty=True)] = ""


@dataclass(frozen=True, eq=False)
class _UnitsByColumn(Value):
    """A table of units, by keys such as "machines.failure". Only the window reads it, and no result depends on it."""

    def read(self, stored: object) -> tuple[tuple[str, str], ...]:
        if not isinstance(stored, dict) or not self.has_shape(stored):
            raise Refusal('it must be a table of units, such as { "machines.failure" = "/h" }')
        return tuple(stored.items())

    def has_shape(self, stored: object) -> bool:
        return isinstance(stored, dict) and all(isinstance(unit, str) for unit in stored.values())


def origin_note(source: str, remarks: str = "") -> str:
    """Return the notes of a case that is made from another. They stay true however the case is edited."""
    return f"Made from {source}. Before any later edits: {remarks}" if remarks else f"Made from {source}."


def with_units_of_imported_rows(model: type[Inputs], raw: AsTyped, key: str) -> AsTyped:
    """Return the case with the units of an imported table in the headings of its list `key`.

    The user wrote those units in the table, and expects a bare number under them to mean the same. A column whose
    rows differ in their units keeps its heading.
    """
    declared = fields_of(model).get(key)
    if not (declared and declared.inner and declared.many):
        return raw
    for name, column in fields_of(declared.inner).items():
        if isinstance(field := column.field, Numeric) and len(field.units) > 1:
            units = {field.shown_unit(row[name]) for row in raw.get(key, []) if row.get(name)}
            if len(units) == 1 and (unit := units.pop()) in field.units:
                raw = with_value(raw, ("heading_units", f"{key}.{name}"), None if unit == field.unit else unit)
    return raw


class CaseInputs(Inputs):
    """The fields that every kind of case has. None of them changes a result."""

    name: Annotated[str, Text("Name")]
    notes: Annotated[str, Text("Notes", "Sources and remarks. They go into reports.", may_be_empty=True)] = ""
    what_if: Annotated[WhatIf, Described("What if")] = by_default({})
    what_matters: Annotated[WhatMatters, Described("What matters most")] = by_default({})
    uncertainty: Annotated[UncertaintyView, Described("Uncertainty")] = by_default({})
    compare_with: Annotated[tuple[str, ...], Names("Compare with")] = ()
    heading_units: Annotated[tuple[tuple[str, str], ...], _UnitsByColumn("Units in the headings")] = ()
    _typed: AsTyped = PrivateAttr(default_factory=dict)

    @property
    def typed(self) -> AsTyped:
        """The case as it was typed, with a value in place of each link."""
        return self._typed

    @property
    def verdict_figure(self) -> str:
        """The key of the figure that the verdict is about, or "" if that is the leading key figure."""
        return ""

    @property
    def what_if_figure(self) -> str:
        """The key of the figure that What if plots, or "" for the leading key figure.

        Settings that name an input but no figure mean the leading figure, as they do in old files.
        """
        return self.what_if.figure or ("" if self.what_if.vary.input else self.verdict_figure)

    @property
    def what_matters_figure(self) -> str:
        """The key of the figure by which the inputs are ranked, or "" for the leading key figure."""
        return self.what_matters.figure or ("" if self.what_matters.in_reports else self.verdict_figure)

    def summaries(self) -> Mapping[str, str]:
        """Return, by key, what a list of the inputs shows in place of a long value. "" leaves the value out."""
        return {}

    def series_tables(self) -> list[Table]:
        """Return those long values in full, for a workbook."""
        return []

    def problems(self) -> Iterator[Problem]:
        """Yield the problems that involve several fields. It is called only when each field is valid by itself."""
        return iter(())


def repeated_names(key: str, names: Sequence[str], taken: Sequence[str] = ()) -> Iterator[Problem]:
    """Yield a problem for each row of the table `key` whose name is in an earlier row or in `taken`."""
    seen = set(taken)
    for index, name in enumerate(names):
        if name in seen:
            location: Location = (key, index, "name")
            yield Problem(f"{quoted(name)} is used twice; each needs a name of its own", location)
        seen.add(name)
