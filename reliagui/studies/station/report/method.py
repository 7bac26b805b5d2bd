"""How a station was solved, and what was assumed."""

from collections.abc import Callable, Iterator

from reliagui.core.formatting import counted, listed, number, percent, whole
from reliagui.core.problems import quoted
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import Note
from reliagui.studies.station.analysis import StationResult
from reliagui.studies.station.inputs.load import LoadSeries

_METHODS: dict[str, Callable[[StationResult], str]] = {
    "independent": lambda _: (
        "The machines are independent, each with its own repair crew; their capacities are convolved."
    ),
    "shared_crews": lambda _: (
        "Shared crews give a product form, so capacities are convolved apart for each number failed."
    ),
    "common_cause": lambda _: "Capacities are convolved at each time since the common cause, and integrated over it.",
    "full_chain": lambda result: (
        "The machines are coupled, so they are solved as one Markov chain of "
        f"{counted(result.model.state_count, 'state')}, like ones lumped."
    ),
}
"""The description of each method, by its `name`."""


def method(result: StationResult) -> list[str]:
    """Return the paragraphs that describe the calculation."""
    study, model = result.study, result.model
    text = ["Each machine fails and is repaired at constant rates. Figures are long-run values unless a time is given."]
    text.append(_METHODS[result.assessment.method.name](result))
    if model.crews and model.has_priority:
        text.append(
            f"With {counted(model.crews, 'crew')}, the first failed machines in table order are under repair and the "
            "rest wait. A crew leaves its job when an earlier row fails."
        )
    elif model.crews:
        text.append(f"All failed machines share {counted(model.crews, 'crew')} equally, which slows each repair.")
    if study.common_cause:
        text.append("A common cause fails every machine that is still working, at once.")
    if any(machine.derated for machine in study.machines):
        text.append("A derated machine counts as working, fails at its usual rate and is restored without a crew.")
    if not study.has_frequencies:
        text.append(
            f"Nothing that needs a frequency is given, as {study.without_repair_time}. A forced outage rate is the "
            "probability that the machine is failed, which is all that the other figures need."
        )
    elif any(machine.forced_outage_rate is not None for machine in study.machines):
        text.append("A forced outage rate FOR becomes the failure rate μ·FOR/(1 − FOR).")
    if result.series is not None:
        text.append(_load_method(result.series, study.has_frequencies))
    if study.covers_several_years:
        text.append(
            "The load covers several years, so the target must be met by each year as well as by their mean. A year is "
            "a calendar year if the load has dates, and otherwise 8,760 hours. The machines are the same in every year."
        )
    if study.load_uncertainty and result.series is not None:
        text.append(
            f"The load is uncertain, with σ = {percent(study.load_uncertainty)}. It is scaled by 1 + kσ for k = −3 "
            "to 3, and each figure is the mean over those seven steps of a normal distribution."
        )
    if not study.has_overhauls:
        return [*text, f"A year is {number(HOURS_PER_YEAR)} hours."]
    return [*text, *_overhaul_method(result)]


def assumptions(result: StationResult) -> list[Note]:
    """Return what the model of this case holds fixed or leaves out."""
    if result.study.has_overhauls:
        maintenance = Note("Every overhaul ends on time.", key="no_overruns")
    else:
        maintenance = Note("No machine is out for planned maintenance.", key="no_overhauls")
    return [
        *_fixed_outage_rates(result),
        maintenance,
        Note("Fuel and water never limit the output.", key="no_energy_limit"),
        Note("The network never fails and never limits the output.", key="no_network"),
    ]


def _fixed_outage_rates(result: StationResult) -> Iterator[Note]:
    """Yield a caution for rows with a forced outage rate and a repair time, whose faster repair would seem useless."""
    machines = result.study.machines
    if names := [machine.name for machine in machines if machine.forced_outage_rate and machine.repair]:
        rows = "each machine" if len(names) == len(machines) else listed([quoted(name) for name in names], 3)
        text = (
            f"The forced outage rate of {rows} is held fixed, so a shorter repair time gives shorter but more frequent "
            "outages. To study faster repair, enter a failure rate instead."
        )
        yield Note(text, key="forced_outage_rate_is_fixed", values={"names": names})


def _overhaul_method(result: StationResult) -> list[str]:
    text = [
        f"Overhauls repeat every {whole(result.year.hours)} hours, and a step of the load is in one if its start is. "
        "A machine on overhaul gives nothing, cannot fail and needs no crew. Each set of absent machines is solved as "
        "a steady state of its own, and the figures are averages over time. LOLF also counts the rise of risk when an "
        "overhaul starts."
    ]
    if not all(overhaul.is_pinned for overhaul in result.overhauls):
        aim = "the least EENS" if result.eens_mwh else "an even spread of the capacity on overhaul"
        text.append(
            f"Weeks that are not pinned come from a search of fixed length for {aim}, so a slightly better plan may "
            "exist. What if, What matters most and the largest peak keep these weeks, unless they vary an overhaul."
        )
    return text


def _load_method(series: LoadSeries, has_lolf: bool) -> str:
    sentences = [
        "Load is lost when it is above the capacity; equal is no loss.",
        f"The load of {series.length_text} repeats as a cycle.",
    ]
    if has_lolf:
        sentences.append("LOLF counts capacity falling below the load and load rising above the capacity.")
    if series.step_h != 1:
        sentences.append("Each step counts for its own length, and the load is constant within it.")
    if series.missing_steps:
        gaps = counted(len(series.clock.gaps), "gap")
        sentences.append(f"The figures leave out {counted(series.missing_steps, 'missing step')}, in {gaps}.")
    if series.dates_text:
        sentences.append(f"Daily peaks follow its dates, {series.dates_text}; part of a day counts as a day.")
    return " ".join(sentences)
