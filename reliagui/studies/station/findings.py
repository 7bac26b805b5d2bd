"""What a station's results mean, in sentences."""

from reliagui.formatting import duration, how_often, listed, number, percent, plain
from reliagui.problems import Refusal
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.report.model import Note
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.ranking import Ranking
from reliagui.ties import leaders

_PRACTICALLY_NEVER = 1e-3


def findings(result: StationResult) -> list[Note]:
    notes = [Note(" ".join(filter(None, [_adequacy(result), _costliest(result)])))]
    if step := result.study.capacity_step:
        notes.append(Note(f"Capacities are rounded to the nearest {plain(step)} MW.", warning=True))
    if result.lolp and result.share_carried and not result.study.has_frequencies:
        notes.append(Note(f"How often and for how long is not known, as {result.study.without_repair_time}."))
    return notes


def _adequacy(result: StationResult) -> str:
    installed = f"{number(result.installed_mw, 7)} MW"
    if result.loads is None or result.lole_h is None or result.lolp is None:
        if not result.installed_mw:
            return "No capacity is installed."
        share = percent(result.expected_output_mw / result.installed_mw)
        return f"On average {share} of the installed {installed} is available. Enter a load to see how often it is met."
    highest = float(result.loads.max())
    peak = f"{number(highest, 7)} MW"
    load = peak if result.constant_load is not None else f"this load (peak {peak})"
    if result.loads.min() > result.installed_mw:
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
    lead = "Per machine, most" if result.study.machine_count > len(result.study.machines) else "Most"
    return f"{lead} output is lost at {listed(names, 4)}{' equally' * (len(names) > 1)}: {amount}{each}."
