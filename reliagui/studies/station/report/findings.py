"""The findings of a station: what its results mean, after the verdict."""

from collections.abc import Iterator

from reliagui.core.formatting import as_given, counted, duration, how_often, listed, local, number, percent, plain
from reliagui.core.problems import Refusal
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.rounding import AgainstTarget
from reliagui.core.ties import are_tied, tied_for_highest
from reliagui.report.model import Note
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs.outliers import spikes_in
from reliagui.studies.station.ranking import Ranking
from reliagui.studies.station.report.verdict import mean_lole, passing_peak_mw, target_findings

_PRACTICALLY_NEVER = 1e-3
"""A load that is carried for less than this share of the time is "practically never" carried."""


def findings(result: StationResult) -> list[Note]:
    notes = []
    if result.indices:
        notes += [*target_findings(result), *_loss_of_load_findings(result)]
    elif result.installed_mw:
        notes.append(Note("Enter a load to see how often it is met.", key="no_load"))
    cause = _overhaul_finding(result) if result.study.has_overhauls else _costliest_machine(result)
    if cause:
        notes.append(cause)
    return [*notes, *_remarks_on_inputs(result)]


def _loss_of_load_findings(result: StationResult) -> Iterator[Note]:
    """Yield how often and for how long the load is lost."""
    assert result.indices
    assert result.loads is not None
    peak_mw, installed_mw = result.peak_mw, result.installed_mw
    lolp, carried = result.indices.lolp, result.share_carried
    load, installed = _load_text(result), f"{as_given(installed_mw, peak_mw)} MW"
    values = {"peak_mw": peak_mw, "installed_mw": installed_mw, "lolp": lolp, "share_carried": carried}
    if result.loads.min() > installed_mw and not carried:
        text = f"The station can never carry {load}: only {installed} is installed."
        yield Note(text, key="never_carried", values=values)
        return
    if not result.lole_h:
        text = f"The station always carries {load}, or fails to with a probability below 1e-300."
        yield Note(text, key="always_carried", values=values)
        return
    # If the load is lost most of the time, the losses are few but long. Their frequency would make them sound rare,
    # so the share of the time is given instead.
    if not carried:
        yield Note(f"The station practically never carries {load}.", key="rarely_carried", values=values)
    elif carried < _PRACTICALLY_NEVER:
        text = f"The station practically never carries {load}: only {percent(carried)} of the time."
        yield Note(text, key="rarely_carried", values=values)
    elif lolp > 0.5:
        text = f"The station carries {load} only {percent(carried)} of the time."
        yield Note(text, key="mostly_lost", values=values)
    elif not result.lolf:
        yield Note(f"The station cannot carry {load} for {percent(lolp)} of the time.", key="loss_share", values=values)
    else:
        per_year = result.lolf if result.is_year else result.lolf * (HOURS_PER_YEAR / result.hours)
        mean_h = result.lole_h / result.lolf
        text = f"The station cannot carry {load} {how_often(per_year)}, for {duration(mean_h, 2)} on average."
        yield Note(text, key="loss_frequency", values=values | {"per_year": per_year, "mean_duration_h": mean_h})
    if peak_mw > installed_mw:
        yield Note(f"The peak is above the installed {installed}.", key="peak_above_installed", values=values)


def _load_text(result: StationResult) -> str:
    """Return a name for the load, such as "235 MW" or "this load (peak 235 MW) ± 5 %"."""
    # `as_given` shows enough digits to tell the peak from the values that follow it.
    peak = f"{as_given(result.peak_mw, result.installed_mw, passing_peak_mw(result) or 0)} MW"
    load = peak if result.constant_load is not None else f"this load (peak {peak})"
    return f"{load} ± {percent(deviation)}" if (deviation := result.study.load_uncertainty) else load


def _overhaul_finding(result: StationResult) -> Note | None:
    """Return what the overhauls add to the risk, or without a load what they take off the output."""
    if result.indices is None:
        taken = result.output_without_overhauls_mw - result.expected_output_mw
        if taken <= 1e-9 * result.installed_mw:
            return None
        text = f"Overhauls take {number(taken, 3)} MW off the expected output."
        return Note(text, key="overhauls_take_output", values={"taken_mw": taken})
    without = result.indices_without_overhauls
    # An `AgainstTarget` is a figure that `number` never rounds to the wrong side of its target.
    before, after = AgainstTarget(without.lole_h / result.years, result.study.lole_target), mean_lole(result)
    if after > before and not are_tied(before, after):
        are_to_blame = not result.meets_target_every_year and result.meets_target_without_overhauls
        rise = f"from {number(before)} to {number(after)} h a year"
        if number(before) == number(after):
            text = f"Overhauls add {number(after - before, 2)} h a year to the LOLE."
        elif are_to_blame:
            text = f"Overhauls raise the LOLE {rise}; without them the target would be met."
        else:
            text = f"Overhauls raise the LOLE {rise}."
        values = {"without_h": before, "with_h": after, "met_only_without": are_to_blame}
        return Note(text, key="overhauls_raise_lole", values=values)
    added = (result.indices.eens_mwh - without.eens_mwh) / result.years
    if added > 0 and not are_tied(result.indices.eens_mwh, without.eens_mwh):
        text = f"Overhauls add no hours of lost load, but {number(added, 3)} MWh a year to the energy not served."
        return Note(text, key="overhauls_raise_eens", values={"added_mwh": added})
    return Note("Overhauls add nothing to the risk.", key="overhauls_add_nothing")


def _costliest_machine(result: StationResult) -> Note | None:
    """Return which rows of the table of machines lose the most output for each machine.

    An *entry* of the ranking is one or more rows of identical machines. Only the `longest_waiting` entries can lose the
    most, so only they are solved.
    """
    study = result.study
    if len(study.machines) < 2:
        return None
    ranking = Ranking(result)
    candidates = ranking.longest_waiting
    try:
        _, yearly_mwh = ranking.outages(candidates).T
        lost = dict(zip(candidates, yearly_mwh.tolist(), strict=True))
    except Refusal:
        return None  # The page of the ranking gives the reason.
    worst = tied_for_highest(lost)
    if not (lost_mwh := lost[worst[0]]):
        return None
    names, energy = [name for entry in worst for name in ranking.names(entry)], f"{number(lost_mwh, 3)} MWh a year"
    values = {"names": names, "lost_mwh": lost_mwh}
    # With priority, the later machines of a row wait longer than its first.
    is_an_average = ranking.by_priority and any(ranking.count(entry) > 1 for entry in worst)
    if len(worst) == len(ranking.entries) and not is_an_average:
        return Note(f"Every machine loses the same output: {energy}.", key="machines_lose_alike", values=values)
    if is_an_average:
        energy = f"{energy} each, on average"
    elif sum(map(ranking.count, worst)) > 1:
        energy = f"{energy} each"
    rows = f"{listed(names, 4)} equally" if len(names) > 1 else names[0]
    if study.machine_count > len(study.machines):
        text = f"The largest loss of output per machine is at {rows}: {energy}."
    else:
        text = f"The largest loss of output is at {rows}: {energy}."
    return Note(text, key="costliest_machine", values=values)


def _remarks_on_inputs(result: StationResult) -> Iterator[Note]:
    study, series = result.study, result.study.load_series
    if series and (spikes := len(spikes_in(series.mw))):
        text = (
            f"The load is over twice its usual highest in {counted(spikes, 'step')}. "
            "If the meter is at fault, import it again with spikes as gaps."
        )
        yield Note(text, warning=True, key="load_spikes", values={"steps": spikes})
    if series and study.repeats_load:
        text = f"The load of {series.length_text} is repeated to fill a year, which the results cover."
        yield Note(text, key="load_repeated", values={"hours": series.hours})
    if study.load is None and study.costs and study.costs.lost_load:
        yield Note("There is no load, so the cost has nothing for lost load.", warning=True, key="no_lost_load_cost")
    if step := study.capacity_step:
        text = f"Capacities are rounded to the nearest {local(plain(step))} MW."
        yield Note(text, warning=True, key="capacities_rounded", values={"step_mw": step})
    if result.lolp and result.share_carried and not study.has_frequencies:
        yield Note(f"How often and for how long is not known, as {study.without_repair_time}.", key="no_frequencies")
