"""The verdict, the findings and the assumptions of a field record."""

from collections.abc import Iterator

from reliagui.core.formatting import listed, percent
from reliagui.core.ties import tied_for_highest
from reliagui.report.model import Note
from reliagui.studies.records.field_record.analysis import FieldRecordResult

FEW_ACTIONS = 20
"""A type of device with fewer actions than this is not ranked against the others."""

ASSUMPTIONS = (
    Note(
        "Hidden failures that met no demand are not counted, because a refusal shows only on a demand.",
        key="no_hidden_failures",
    ),
    Note("Any trend within the period is not considered.", key="no_trend"),
)


def verdict(result: FieldRecordResult) -> Note:
    """Return which type of device misoperates most, among the types with enough actions."""
    rates = _misoperation_rates(result)
    if not rates:
        return _too_few_actions(list(result.devices))
    worst = tied_for_highest(rates)
    rate, values = percent(rates[worst[0]]), {"names": worst, "rate": rates[worst[0]]}
    if not rates[worst[0]]:
        return Note(f"No misoperation is recorded for {listed(list(rates))}.", key="no_misoperation", values=values)
    if len(worst) == 1:
        low, high = map(percent, result.devices[worst[0]].misoperation_rate_bounds)
        statement = f"{worst[0]} misoperated in {rate} of its actions ({low} to {high})"
    else:
        statement = f"{listed(worst)} tie: each misoperated in {rate} of its actions"
    if len(worst) == len(rates):
        return Note(f"{statement}.", key="highest_misoperation_rate", values=values)
    text = f"{statement}, the most of the types with enough actions to judge."
    return Note(text, key="highest_misoperation_rate", values=values)


def findings(result: FieldRecordResult) -> list[Note]:
    rates = _misoperation_rates(result)
    if not rates:
        return []
    notes = list(_overlapping_bounds(result, rates)) if any(rates.values()) else [_upper_bounds(result, list(rates))]
    if unranked := [name for name in result.devices if name not in rates]:
        notes += [_too_few_actions(unranked), *_clearly_worse(result, unranked, list(rates))]
    return notes


def _misoperation_rates(result: FieldRecordResult) -> dict[str, float]:
    """Return the rate of each type of device that has enough actions to be ranked."""
    ranked = (device.name for device in result.study.devices if device.actions >= FEW_ACTIONS)
    return {name: result.devices[name].misoperation_rate or 0 for name in ranked}


def _too_few_actions(names: list[str]) -> Note:
    text = (
        f"There are too few actions to judge {listed(names)} (fewer than {FEW_ACTIONS}), so use the confidence bounds."
    )
    return Note(text, warning=True, key="too_few_actions", values={"names": names})


def _upper_bounds(result: FieldRecordResult, names: list[str]) -> Note:
    bounds = {name: result.devices[name].misoperation_rate_bounds[1] for name in names}
    if len(names) == 1:
        text = f"The true rate may still be up to {percent(bounds[names[0]])}."
    else:
        text = f"The true rate may still be up to {listed([f'{percent(bounds[name])} for {name}' for name in names])}."
    return Note(text, key="upper_bound", values={"bounds": bounds})


def _overlapping_bounds(result: FieldRecordResult, rates: dict[str, float]) -> Iterator[Note]:
    bounds = {name: result.devices[name].misoperation_rate_bounds for name in rates}
    worst = tied_for_highest(rates)
    lower_bound = max(bounds[name][0] for name in worst)
    if close := [name for name in rates if name not in worst and bounds[name][1] >= lower_bound]:
        text = f"The bounds overlap those of {listed(close, 3)}, so that order is not sure."
        yield Note(text, key="order_not_sure", values={"names": close})


def _clearly_worse(result: FieldRecordResult, unranked: list[str], ranked: list[str]) -> Iterator[Note]:
    """Yield a warning if a few actions already prove a type to be worse than every ranked type."""
    bounds = {name: device.misoperation_rate_bounds for name, device in result.devices.items()}
    highest = max(bounds[name][1] for name in ranked)
    if worse := {name: bounds[name][0] for name in unranked if bounds[name][0] > highest}:
        names = listed([f"{name} (at least {percent(bound)})" for name, bound in worse.items()])
        text = f"Even so, the bounds show that misoperation is more likely for {names} than for any ranked type."
        yield Note(text, warning=True, key="worse_despite_few_actions", values={"lower_bounds": worse})
