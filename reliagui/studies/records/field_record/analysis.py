"""The dependability, security and intensities of each type of device, with their confidence bounds."""

from dataclasses import dataclass
from functools import cached_property

from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.solvers.statistics.confidence_bounds import count_bounds, share_bounds
from reliagui.studies.base import Result
from reliagui.studies.records.field_record.inputs import Device, FieldRecord

Bounds = tuple[float, float]


@dataclass(frozen=True)
class DeviceFigures:
    """The figures of one type of device. Each field is a JSON key.

    A share with nothing to divide by is None. An intensity is a number of events a year, for all the devices of the
    type together unless its name says "per device".
    """

    correct_share: float | None
    false_share: float | None
    refused_share: float | None
    dependability: float | None
    dependability_bounds: Bounds
    security: float | None
    security_bounds: Bounds
    misoperation_rate: float | None
    misoperation_rate_bounds: Bounds
    refusal_probability: float | None
    refusal_probability_bounds: Bounds
    refusals_per_yr: float
    refusals_per_yr_bounds: Bounds
    false_operations_per_yr: float
    false_operations_per_yr_bounds: Bounds
    incorrect_operations_per_yr: float
    incorrect_operations_per_yr_bounds: Bounds
    refusals_per_device_per_yr: float | None
    """This field and the following ones are None unless the number of devices in service is given."""
    refusals_per_device_per_yr_bounds: Bounds | None
    false_operations_per_device_per_yr: float | None
    false_operations_per_device_per_yr_bounds: Bounds | None
    incorrect_operations_per_device_per_yr: float | None
    incorrect_operations_per_device_per_yr_bounds: Bounds | None


class FieldRecordResult(Result[FieldRecord]):
    keys = ("devices",)

    @cached_property
    def devices(self) -> dict[str, DeviceFigures]:
        return {d.name: self._figures(d.correct, d.false, d.refused, d.in_service) for d in self.study.devices}

    @cached_property
    def overall(self) -> DeviceFigures:
        """The figures of all the types together."""
        return self._figures(
            *(sum(getattr(d, key) for d in self.study.devices) for key in ("correct", "false", "refused"))
        )

    def per_device(self, device: Device, key: str) -> tuple[float, Bounds]:
        """Return an intensity and its bounds for one device, or for all together if their number is not given."""
        figures, count = self.devices[device.name], device.in_service or 1
        low, high = getattr(figures, f"{key}_bounds")
        return getattr(figures, key) / count, (low / count, high / count)

    def _figures(self, correct: int, false: int, refused: int, in_service: int | None = None) -> DeviceFigures:
        confidence, years = self.study.confidence, self.study.period / HOURS_PER_YEAR
        actions = correct + false + refused

        def share(hits: int, trials: int) -> tuple[float | None, Bounds]:
            return hits / trials if trials else None, share_bounds(hits, trials, confidence)

        def intensity(events: int, devices: int = 1) -> tuple[float, Bounds]:
            low, high = count_bounds(events, confidence)
            return events / years / devices, (low / years / devices, high / years / devices)

        def of_one(events: int) -> tuple[float | None, Bounds | None]:
            return intensity(events, in_service) if in_service else (None, None)

        return DeviceFigures(
            share(correct, actions)[0],
            share(false, actions)[0],
            share(refused, actions)[0],
            *share(correct, correct + refused),
            *share(correct, correct + false),
            *share(false + refused, actions),
            *share(refused, correct + refused),
            *intensity(refused),
            *intensity(false),
            *intensity(false + refused),
            *of_one(refused),
            *of_one(false),
            *of_one(false + refused),
        )
