"""The inputs of life data: the age of each item, whether it failed, and the costs of replacing one."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from reliagui.core.formatting import plain
from reliagui.core.problems import Problem
from reliagui.inputs.fields import Described, Flag, ListLimit, Number, Share, Text, by_default
from reliagui.inputs.fields.observed import ObservedCount, ObservedTime
from reliagui.inputs.schema import Inputs
from reliagui.studies.base import Study

MAX_ROWS = 200_000
OLDEST_H = 1e15


class Item(Inputs):
    limit = ListLimit(MAX_ROWS, "rows", "give like items a count")

    age: Annotated[
        float, ObservedTime("Age", "Its time in service: at the failure, or so far.", "yr", may_be_zero=True)
    ]
    failed: Annotated[bool, Flag("Failed", "No if it is still running, or was removed while it worked.")] = False
    count: Annotated[int, ObservedCount("Count", "How many items the row stands for.", least=1, most=1e9)] = 1
    label: Annotated[str, Text("Item", "A serial number or a place, if you wish.", may_be_empty=True)] = ""


class ReplacementCosts(Inputs):
    planned: Annotated[
        float, Number("Replacement cost", "What it costs to replace an item that works.", may_be_zero=False)
    ]
    failure: Annotated[
        float, Number("Failure cost", "The whole cost of a failure, with its replacement. The ratio sets the age.")
    ]


class LifeData(Study):
    kind: ClassVar[str] = "life_data"

    confidence: Annotated[
        float,
        Share(
            "Confidence", "The level of the two-sided bounds.", "%", may_be_zero=False, may_be_one=False, certain=True
        ),
    ] = by_default("95 %")
    costs: Annotated[ReplacementCosts | None, Described("Costs")] = None
    items: Annotated[tuple[Item, ...], Described("Items", noun="item")]

    def problems(self) -> Iterator[Problem]:
        if not self.items:
            yield Problem("add the age of each item, both those that failed and those that did not", ("items",))
        elif not any(item.age or item.failed for item in self.items):
            yield Problem("every age is 0, so there is no time in service to judge by", ("items",))
        for index, item in enumerate(self.items):
            if item.age > OLDEST_H:
                yield Problem(f"it is above the limit of {plain(OLDEST_H)} h", ("items", index, "age"))
            if item.failed and not item.age:
                cause = "a failure needs an age above 0; leave out an item that never worked"
                yield Problem(cause, ("items", index, "age"))
