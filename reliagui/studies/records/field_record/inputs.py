"""The inputs of a field record: how often each type of device acted correctly, acted falsely or refused to act."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from reliagui.core.problems import Problem
from reliagui.inputs import plausible
from reliagui.inputs.case import repeated_names
from reliagui.inputs.fields import Count, Described, Share, Text, Time, by_default
from reliagui.inputs.schema import Inputs
from reliagui.studies.base import Study


class Device(Inputs):
    """A type of device, with the counts of its actions. A refusal is a failure to operate on demand."""

    name: Annotated[str, Text("Device", "A type of device.")]
    correct: Annotated[int, Count("Correct", "How many times it acted when it should.", most=1e12)]
    false: Annotated[int, Count("False", "How many times it acted when it should not.", most=1e12)]
    refused: Annotated[int, Count("Refused", "How many times it did not act when it should.", most=1e12)]
    in_service: Annotated[
        int | None,
        Count("In service", "How many were in service. With it, intensities are also given per device.", least=1),
    ] = None

    @property
    def actions(self) -> int:
        return self.correct + self.false + self.refused


class FieldRecord(Study):
    kind: ClassVar[str] = "field_record"

    period: Annotated[float, Time("Period", "How long the record runs.", "yr")]
    confidence: Annotated[
        float,
        Share(
            "Confidence",
            "The level of the two-sided bounds.",
            "%",
            may_be_zero=False,
            may_be_one=False,
            certain=True,
            usual=plausible.LARGE_SHARE,
        ),
    ] = by_default("95 %")
    devices: Annotated[tuple[Device, ...], Described("Devices", noun="device")]

    def problems(self) -> Iterator[Problem]:
        if not self.devices:
            yield Problem("add at least one device", ("devices",))
        yield from repeated_names("devices", [device.name for device in self.devices])
