"""The dependability, security and intensities of each type of device, with their confidence bounds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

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
        devices = self.study.devices
        return self._figures(
            correct=sum(device.correct for device in devices),
            false=sum(device.false for device in devices),
            refused=sum(device.refused for device in devices),
        )

    def per_device(self, device: Device, key: str) -> tuple[float, Bounds]:
        """Return an intensity and its bounds for one device, or for all together if their number is not given.

        `key` names an intensity of the whole type, such as "refusals_per_yr".
        """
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

        fields: dict[str, Any] = {
            "correct_share": share(correct, actions)[0],
            "false_share": share(false, actions)[0],
            "refused_share": share(refused, actions)[0],
        }
        with_bounds: dict[str, tuple[float | None, Bounds | None]] = {
            "dependability": share(correct, correct + refused),
            "security": share(correct, correct + false),
            "misoperation_rate": share(false + refused, actions),
            "refusal_probability": share(refused, correct + refused),
        }
        counts = {"refusals": refused, "false_operations": false, "incorrect_operations": false + refused}
        for name, events in counts.items():
            with_bounds[f"{name}_per_yr"] = intensity(events)
            with_bounds[f"{name}_per_device_per_yr"] = intensity(events, in_service) if in_service else (None, None)
        for key, (estimate, bounds) in with_bounds.items():
            fields[key], fields[f"{key}_bounds"] = estimate, bounds
        return DeviceFigures(**fields)
