"""The failure laws that a field record can give to a model."""

from reliagui.core.formatting import plain
from reliagui.core.problems import Refusal, quoted
from reliagui.inputs.links import Link
from reliagui.studies.records.field_record.analysis import FieldRecordResult
from reliagui.studies.records.field_record.inputs import Device
from reliagui.studies.records.use_in_model import LawType, MeasuredLaw

FIGURES = {
    "refusal_probability": "Refusal probability, per demand",
    "refusals_per_device_per_yr": "Refusal rate, per device",
    "false_operations_per_device_per_yr": "False-operation rate, per device",
    "incorrect_operations_per_device_per_yr": "Incorrect-operation rate, per device",
}


def measured_law(result: FieldRecordResult, device: Device, figure: str, upper_bound: bool) -> MeasuredLaw:
    """Return the law from one of the `FIGURES` of a type of device: from its estimate, or from its upper bound."""
    figures, is_rate = result.devices[device.name], figure != "refusal_probability"
    if is_rate and device.in_service is None:
        raise Refusal(f"A rate per device needs the number of {quoted(device.name)} in service. Enter it in the table.")
    estimate, (_, bound) = getattr(figures, figure), getattr(figures, f"{figure}_bounds")
    if estimate is None:
        raise Refusal(f"{quoted(device.name)} had no demands, so there is no data on refusals.")
    if not estimate and not upper_bound:
        raise Refusal("None was recorded, and 0 would claim that it never happens. Use the upper bound.")
    # In the result of a link, ".1" selects the second item of the pair of bounds, which is the upper bound.
    link = Link(result.study.kind, result.study.name, f"{figure}_bounds.1" if upper_bound else figure, device.name)
    value = plain(bound if upper_bound else estimate, 5)
    if is_rate:
        return MeasuredLaw(device.name, LawType.CONSTANT_RATE, (link,), f"{value} /yr")
    return MeasuredLaw(device.name, LawType.PROBABILITY, (link,), value)
