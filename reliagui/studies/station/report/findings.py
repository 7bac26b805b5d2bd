"""What a station's results mean, in sentences."""

from collections.abc import Sequence

from reliagui.core.formatting import (
    AgainstTarget,
    as_given,
    counted,
    duration,
    how_often,
    listed,
    local,
    number,
    percent,
    plain,
)
from reliagui.core.problems import Refusal, quoted
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.core.ties import are_tied, leaders
from reliagui.report.model import Note
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs.outliers import spikes_in
from reliagui.studies.station.ranking import Ranking
from reliagui.studies.station.report.verdict import judged_lole, mean_lole, passing_peak_mw, verdict

_PRACTICALLY_NEVER = 1e-3


def findings(result: StationResult) -> list[Note]:
    study = result.study
    notes = [verdict(result)] if result.risk else []
    why = _overhauls(result) if study.has_overhauls else _costliest(result)
    notes.append(Note(" ".join(filter(None, [_adequacy(result), why]))))
    if study.load_series and len(spikes := spikes_in(study.load_series.mw)):
        text = f"The load is over twice its usual highest in {counted(len(spikes), 'step')}. "
        notes.append(Note(f"{text}If the meter is at fault, import it again with spikes as gaps.", warning=True))
    if study.repeats_load and (own := study.load_series):
        notes.append(Note(f"The load of {own.length_text} is repeated to fill a year, which the results cover."))
    if study.load is None and study.costs and study.costs.lost_load:
        notes.append(Note("There is no load, so the cost has nothing for lost load.", warning=True))
    if step := result.study.capacity_step:
        notes.append(Note(f"Capacities are rounded to the nearest {local(plain(step))} MW.", warning=True))
    if result.lolp and result.share_carried and not result.study.has_frequencies:
        notes.append(Note(f"How often and for how long is not known, as {result.study.without_repair_time}."))
    return notes


def which_case(results: Sequence[StationResult]) -> list[Note]:
    """Which of them meet their target, and what each costs beside the first."""
    first, judged = results[0], [result for result in results if result.risk]
    passing = [quoted(result.study.name) for result in judged if result.meets_target_every_year]
    target = "the target" if len({result.study.lole_target for result in judged}) == 1 else "its own target"
    passed = None
    if len(judged) < len(results):
        sentences = []
    elif len(passing) in (0, len(results)):
        sentences = [f"{'Every' if passing else 'No'} case meets {target}."]
        passed = bool(passing)
        if not passing and target == "the target":
            sentences += _closest(results)
    else:
        verb = f"meets {target}" if len(passing) == 1 else f"meet {target.replace('its', 'their')}"
        sentences = [f"Only {listed(passing)} {verb}."]
    for other in results[1:]:
        if first.cost_per_yr is not None and other.cost_per_yr is not None:
            saving = first.cost_per_yr - other.cost_per_yr
            amount = f"{number(abs(saving))} a year {'less' if saving > 0 else 'more'} than"
            amount = "the same as" if are_tied(first.cost_per_yr, other.cost_per_yr) else amount
            name = quoted(other.study.name)
            is_just_named = sentences == [f"Only {name} meets {target}."]
            sentences.append(f"{'It' if is_just_named else name} costs {amount} {quoted(first.study.name)}.")
            if first.study.costs and other.study.costs and first.study.costs.fixed == other.study.costs.fixed:
                more = other.installed_mw > first.installed_mw
                sentences += ["The extra capacity has no price here: the fixed costs are the same."] * more
    return [Note(" ".join(sentences), passed=passed), *_break_even(results)] if sentences else []


def _break_even(results: Sequence[StationResult]) -> list[Note]:
    """The price of lost load is the softest input of the choice between two cases."""
    priced = [(r, r.study.costs, r.yearly_cost) for r in results if r.risk and r.study.costs and r.yearly_cost]
    if len(results) != 2 or len(priced) != 2:
        return []
    (safer, prices, own), (_, other_prices, other) = sorted(priced, key=lambda case: case[2].lost_load)
    extra = own.fixed + own.lost_output - other.fixed - other.lost_output
    if prices.lost_load != other_prices.lost_load or are_tied(own.lost_load, other.lost_load) or extra <= 0:
        return []
    price = prices.lost_load * extra / (other.lost_load - own.lost_load)
    return [
        Note(
            f"{quoted(safer.study.name)} pays for itself if lost load is worth over {number(price)} per MWh. "
            f"It is priced at {as_given(prices.lost_load, price)}."
        )
    ]


def _closest(results: Sequence[StationResult]) -> list[str]:
    """Of cases that all miss one target. Nothing is said if they miss it alike."""
    loles = [judged_lole(result) for result in results]
    least = min(loles)
    names = [quoted(result.study.name) for result, lole in zip(results, loles, strict=True) if are_tied(lole, least)]
    if len(names) == len(results):
        return []
    amount = "h in the worst year" if results[loles.index(least)].worst_year_lole_h == least else "h a year"
    return [f"{listed(names)} {'comes' if len(names) == 1 else 'come'} closest, with {number(least)} {amount}."]


def _overhauls(result: StationResult) -> str:
    if result.risk is None:
        taken = result.output_when_present - result.expected_output_mw
        return f"Overhauls take {number(taken, 3)} MW off the expected output." * (taken > 1e-9 * result.installed_mw)
    without = result.risk_when_present
    before, after = AgainstTarget(without.lole_h / result.years, result.study.lole_target), mean_lole(result)
    if after > before and not are_tied(before, after):
        if number(before) == number(after):
            return f"Overhauls add {number(after - before, 2)} h a year to the LOLE."
        would_pass = not result.meets_target_every_year and result.meets_target_without_overhauls
        return (
            f"Overhauls raise the LOLE from {number(before)} to {number(after)} h a year"
            f"{'; without them the target would be met' * would_pass}."
        )
    added = (result.risk.eens_mwh - without.eens_mwh) / result.years
    if added > 0 and not are_tied(result.risk.eens_mwh, without.eens_mwh):
        return f"Overhauls add no hours of lost load, but {number(added, 3)} MWh a year to the energy not served."
    return "Overhauls add nothing to the risk."


def _adequacy(result: StationResult) -> str:
    if result.loads is None or result.lole_h is None or result.lolp is None:
        if not result.installed_mw:
            return "No capacity is installed."
        share = percent(result.expected_output_mw / result.installed_mw)
        installed = f"{as_given(result.installed_mw)} MW"
        return f"On average {share} of the installed {installed} is available. Enter a load to see how often it is met."
    highest = float(result.loads.max())
    installed = f"{as_given(result.installed_mw, highest)} MW"
    peak = f"{as_given(highest, result.installed_mw, passing_peak_mw(result) or 0)} MW"
    load = peak if result.constant_load is not None else f"this load (peak {peak})"
    load += f" ± {percent(result.study.load_uncertainty)}" * bool(result.study.load_uncertainty)
    if result.loads.min() > result.installed_mw and not result.share_carried:
        return f"The station can never carry {load}: only {installed} is installed."
    if not result.lole_h:
        return f"The station always carries {load}, or fails to with a probability below 1e-300."
    beyond = f" The peak is above the installed {installed}." * (highest > result.installed_mw)
    # A loss that hardly ever ends hardly ever begins, so its frequency would make it sound rare.
    if result.lolp > 0.5:
        carried = result.share_carried
        if carried < _PRACTICALLY_NEVER:
            share = f": only {percent(carried)} of the time" if carried else ""
            return f"The station practically never carries {load}{share}.{beyond}"
        return f"The station carries {load} only {percent(carried)} of the time.{beyond}"
    if not result.lolf:
        return f"The station cannot carry {load} for {percent(result.lolp)} of the time.{beyond}"
    events = how_often(result.lolf * (1 if result.is_year else HOURS_PER_YEAR / result.hours))
    return (
        f"The station cannot carry {load} {events}, for {duration(result.lole_h / result.lolf, 2)} on average.{beyond}"
    )


def _costliest(result: StationResult) -> str:
    ranking = Ranking(result)
    if len(result.study.machines) < 2:
        return ""
    candidates = ranking.longest_waiting
    try:
        lost = dict(zip(candidates, ranking.outages(candidates)[:, 1].tolist(), strict=True))
    except Refusal:
        return ""  # The page of the ranking gives the reason.
    worst = leaders(lost)
    if not lost[worst[0]]:
        return ""
    amount = f"{number(lost[worst[0]], 3)} MWh a year"
    machines = sum(map(ranking.count, worst))
    differ_within = ranking.by_priority and any(ranking.count(entry) > 1 for entry in worst)
    each = " each, on average" if differ_within else " each" * (machines > 1)
    if len(worst) == len(ranking.entries) and not differ_within:
        return f"Every machine loses the same output: {amount}."
    names = [name for entry in worst for name in ranking.names(entry)]
    per = " per machine" * (result.study.machine_count > len(result.study.machines))
    return f"The largest loss of output{per} is at {listed(names, 4)}{' equally' * (len(names) > 1)}: {amount}{each}."
