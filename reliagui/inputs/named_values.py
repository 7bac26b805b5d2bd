"""A named value: a quantity that is typed once, with its source, and that any case of the file can link to."""

from dataclasses import dataclass
from typing import Annotated

from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import Quantity, read_quantity, size_of
from reliagui.inputs.fields import Numeric, Rate, Share, Text
from reliagui.inputs.schema import Inputs


@dataclass(frozen=True, eq=False)
class AnyQuantity(Numeric):
    """A field for a number with any unit. Its limits are checked by each field that links to it."""

    @property
    def units(self) -> tuple[str, ...]:
        return *super().units, "MW"

    def read(self, stored: object) -> Quantity:
        return read_quantity(stored)

    def amount_in(self, stored: object, unit: str) -> float:
        kinds = {self.read(stored).dimension, self.read(f"1 {unit}").dimension}
        if len(kinds) > 1 and kinds != {"none", "percent"}:
            raise Refusal(f"{quoted(stored)} is not of the same kind as the other values")
        return float(self.read(stored).exact / size_of(unit))

    def other_reading(self, stored: object) -> str:
        dimension = self.read(stored).dimension
        if dimension in ("rate", "time"):
            return Rate("").other_reading(stored)
        return Share("").other_reading(stored) if dimension == "percent" else ""


class NamedValue(Inputs):
    """One row of the named values of a file."""

    name: Annotated[str, Text("Name", "A name of its own. Links to it follow when it is renamed.")]
    value: Annotated[
        Quantity, AnyQuantity("Value", "A time (100 yr), a rate (0.01 /yr), a percentage or a plain number.")
    ]
    notes: Annotated[
        str, Text("Source", "Where it comes from. Reports quote this beside each use.", may_be_empty=True)
    ] = ""
