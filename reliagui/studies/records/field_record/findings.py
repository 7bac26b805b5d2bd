"""What a field record means, in sentences."""

from reliagui.core.formatting import listed, percent
from reliagui.core.ties import leaders
from reliagui.report.model import Note
from reliagui.studies.records.field_record.analysis import RecordResult

FEW_ACTIONS = 20


def findings(result: RecordResult) -> list[Note]:
    actions = {device.name: device.correct + device.false + device.refused for device in result.study.devices}
    judged = [name for name, count in actions.items() if count >= FEW_ACTIONS]
    notes = [Note(_worst(result, judged))] if judged else []
    if few := [name for name, count in actions.items() if count < FEW_ACTIONS]:
        text = f"Too few actions to judge (under {FEW_ACTIONS}): {listed(few)}. Go by the bounds."
        notes.append(Note(text + _clearly_worse(result, few, judged), warning=True))
    return notes


def _clearly_worse(result: RecordResult, few: list[str], judged: list[str]) -> str:
    """A handful of actions can settle it, and then the worst of the other types is not the one to look at."""
    bounds = {name: device.misoperation_rate_bounds for name, device in result.devices.items()}
    highest = max((bounds[name][1] for name in judged), default=1)
    worse = [f"{name} (at least {percent(bounds[name][0])})" for name in few if bounds[name][0] > highest]
    return f" By them, misoperation is likelier for {listed(worse)} than for any type with enough." * bool(worse)


def _worst(result: RecordResult, judged: list[str]) -> str:
    rates = {name: result.devices[name].misoperation_rate or 0 for name in judged}
    bounds = {name: result.devices[name].misoperation_rate_bounds for name in judged}
    worst = leaders(rates)
    rate = rates[worst[0]]
    if not rate:
        limits = [percent(bounds[name][1]) + f" for {name}" * (len(judged) > 1) for name in judged]
        return f"No misoperation is recorded for {listed(judged)}. The true rate may still be up to {listed(limits)}."
    if len(worst) == 1:
        low, high = map(percent, bounds[worst[0]])
        text = f"{worst[0]} misoperated in {percent(rate)} of its actions ({low} to {high})"
    else:
        text = f"{listed(worst)} tie: each misoperated in {percent(rate)} of its actions"
    if len(worst) == len(judged):
        return f"{text}."
    text += ", the most of the types with enough actions to judge."
    least = max(bounds[name][0] for name in worst)
    if close := [name for name in judged if name not in worst and bounds[name][1] >= least]:
        text += f" The bounds overlap those of {listed(close, 3)}, so that order is not sure."
    return text
