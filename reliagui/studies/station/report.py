from functools import partial

import numpy as np

from reliagui.formatting import counted, listed, number, whole
from reliagui.quantities import HOURS_PER_YEAR
from reliagui.report.model import Axis, Block, Chart, Column, Mark, Note, Page, Report, Series, Style, Table, rows_of
from reliagui.studies.base import Measure, figure_table
from reliagui.studies.station.analysis import FIRST_LOSS_STATES, StationResult
from reliagui.studies.station.findings import findings
from reliagui.studies.station.inputs import Station
from reliagui.studies.station.load import LoadSeries, hours_text
from reliagui.studies.station.ranking import Ranking
from reliagui.studies.station.states import StateSpace

_RANKED = 15
_PROBABILITY = Axis("Probability", style=Style.PROBABILITY)


def measures(study: Station) -> list[Measure]:
    found = [
        Measure("expected_output_mw", "Expected output", "MW", help="The long-run mean of the available capacity."),
        Measure("all_working", "All working", "", Style.PERCENT, "The share of time with no machine failed."),
    ]
    if (series := study.load_series) is None:
        return found
    per = "/yr" if series.is_year else f" per {hours_text(series.hours)} h"
    found += [
        Measure("lole_h", "LOLE", f"h{per}", help="Loss of load expectation: hours with load above capacity."),
        Measure("eens_mwh", "EENS", f"MWh{per}", help="Expected energy not served."),
        Measure("lolp", "LOLP", "", Style.PROBABILITY, "Loss of load probability, over the whole load."),
    ]
    if study.has_frequencies:
        found.append(Measure("lolf", "LOLF", per.strip(), help="Loss of load frequency: how many separate losses."))
    if study.has_days:
        found.append(Measure("lole_d", "LOLE on daily peaks", f"d{per}", help="Days whose peak is above capacity."))
    target = f"The highest peak of this load's shape with LOLE at most {number(study.lole_target)} h a year."
    found.append(Measure("largest_peak_mw", "Largest peak within the LOLE target", "MW", help=target))
    if study.has_frequencies and not isinstance(study.load, tuple) and study.lumped_fleet().size <= FIRST_LOSS_STATES:
        found.append(Measure("mean_time_to_first_loss_h", "Mean time to first loss", "h", help="From all running."))
    return found


def report(result: StationResult) -> Report:
    figures = measures(result.study)[:4]
    labels = ["expected output", "all working", "load not met (LOLE)", "energy not served (EENS)"]
    states = StateSpace(result)
    pages = [
        Page("Output", "Machines working", partial(_working, result)),
        Page("Output", "Over time", partial(_over_time, result), overlay=True),
        Page("Output", "Costliest machine", partial(_ranking, result)),
        Page("Capacity", "Capacity table", partial(_capacity, result), overlay=True),
        Page("Load", "Load indices", partial(_indices, result)),
        Page("Load", "Load duration", partial(_load_duration, result)),
        Page("States", "State list", states.list_blocks),
        Page("States", "Diagram", states.diagram_blocks),
        Page("States", "Matrix", partial(states.matrix_blocks, False)),
        Page("States", "Matrix in symbols", partial(states.matrix_blocks, True)),
        Page("States", "Equations", states.equation_blocks),
    ]
    return Report(
        [measure.figure(result, label) for measure, label in zip(figures, labels, strict=False)],
        partial(findings, result),
        [page for page in pages if page.group != "Load" or result.loads is not None],
        _method(result),
    )


def _working(result: StationResult) -> list[Block]:
    chances = np.array(result.machines_working)
    counts = np.arange(len(chances))
    seen = np.flatnonzero(chances >= 1e-6 * chances.max()) if len(chances) > 13 else counts
    shown = slice(seen[0], seen[-1] + 1)
    axis = Axis("Machines working", style=Style.COUNT)
    title = "Probability of each number of working machines"
    columns = [Column("Working", Style.COUNT), Column("Probability", Style.PROBABILITY)]
    return [
        Chart(title, axis, _PROBABILITY, [Series("Probability", counts[shown], chances[shown], "bars")]),
        Table(
            "Machines working",
            [*columns, Column("Time", unit="h/yr")],
            rows_of(counts[::-1], chances[::-1], chances[::-1] * HOURS_PER_YEAR),
        ),
    ]


def _over_time(result: StationResult) -> list[Block]:
    if not result.study.has_frequencies:
        return [Note(f"Output over time is not known, as {result.study.without_repair_time}.")]
    times, output = result.output_over_time()
    settled = Series("Long run", times[[0, -1]], [result.expected_output_mw] * 2, "dashed")
    series = [Series("Expected output", times, output), settled]
    return [
        Chart(
            "Expected output after a start with all running", Axis("Time", "h"), Axis("Expected output", "MW"), series
        )
    ]


def _ranking(result: StationResult) -> list[Block]:
    ranking = Ranking(result)
    failed, lost = ranking.outages(ranking.entries).T
    not_served = None if result.loads is None else ranking.energy_not_served_mwh()
    cost, unit = (lost, "MWh/yr") if not_served is None else (not_served, measures(result.study)[3].unit)
    order = np.argsort(-cost, kind="stable")
    names = [listed(ranking.names(ranking.entries[entry]), 3) for entry in order]
    columns = [Column("Machine", Style.TEXT), Column("Failed", Style.PERCENT), Column("Output lost", unit="MWh/yr")]
    values = [names, failed[order], lost[order]]
    note = "For one machine of each row"
    note += ", on average. Later machines wait longer for a crew." if ranking.by_priority else "."
    if not_served is not None:
        columns.append(Column("EENS caused", unit=unit))
        values.append(cost[order])
        note += " EENS caused is what its missing capacity would have served, with the other machines as they are."
    elif result.loads is not None:
        note += " EENS caused is left out: there are too many like rows to tell apart. Enter them as one row."
    axis = Axis(columns[-1].label, unit)
    bars = Series(axis.label, np.arange(len(names))[:_RANKED], cost[order][:_RANKED], "bars")
    title = "Energy that each machine's outages cost"
    return [
        Chart(title, Axis("Machine"), axis, [bars], categories=names[:_RANKED]),
        Table("Cost by machine", columns, rows_of(*values), note),
    ]


def _capacity(result: StationResult) -> list[Block]:
    table = result.table
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        stay = table.probability / table.frequency
        stay_below = table.below[1:] / table.crossing[1:]
    columns = [
        Column("Capacity", Style.PRECISE, "MW"),
        Column("Probability", Style.PROBABILITY),
        Column("Frequency", unit="/yr", help="How often this capacity is entered."),
        Column("Duration", unit="h", help="The mean time at this capacity."),
        Column("This or less", Style.PROBABILITY, help="The cumulative probability."),
        Column("Falls to it", unit="/yr", help="How often the capacity falls to this or less."),
        Column("Stays there", unit="h", help="The mean time at this capacity or less."),
    ]
    values = [table.capacity, table.probability, table.frequency * HOURS_PER_YEAR, stay]
    values += [table.below[1:], table.crossing[1:] * HOURS_PER_YEAR, stay_below]
    shown = table.below[1:] > 1e-12 if len(table.capacity) > 50 else slice(None)
    chart = Chart(
        "Probability that no more than this capacity is available",
        Axis("Available capacity", "MW"),
        Axis("This or less", log=True, style=Style.PROBABILITY),
        [Series("Cumulative probability", table.capacity[shown], table.below[1:][shown], "steps")],
        [] if result.loads is None else [Mark("Peak load", float(result.loads.max()))],
    )
    note = ""
    if not result.study.has_frequencies:
        timeless = (0, 1, 4)
        columns, values = [columns[place] for place in timeless], [values[place] for place in timeless]
        note = f"There are no frequencies or durations, as {result.study.without_repair_time}."
    return [chart, Table("Capacity table", columns, rows_of(*(column[::-1] for column in values)), note)]


def _indices(result: StationResult) -> list[Block]:
    blocks: list[Block] = [figure_table("Load indices", measures(result.study)[2:], result)]
    if not result.study.has_frequencies:
        blocks.append(Note(f"There is no LOLF or mean time to first loss, as {result.study.without_repair_time}."))
    elif result.fleet.size > FIRST_LOSS_STATES or result.constant_load is None:
        limit = f"a constant load and at most {whole(FIRST_LOSS_STATES)} states"
        blocks.append(Note(f"The mean time to first loss needs {limit}."))
    return blocks


def _load_duration(result: StationResult) -> list[Block]:
    assert result.series is not None
    table, hours = result.table, result.hours
    likely = table.below[1:] > 1e-6
    reached = np.append(0, table.at_least[:-1][likely][::-1]) * hours
    capacity = table.capacity[likely][::-1]
    loads = np.sort(result.series.mw)[::-1]
    series = [
        Series("Load", np.linspace(0, hours, len(loads) + 1), np.append(loads, loads[-1]), "steps"),
        Series("Available capacity", reached, np.append(capacity, capacity[-1]), "steps"),
    ]
    return [
        Chart("Load duration against available capacity", Axis("Hours at or above", "h"), Axis("Power", "MW"), series)
    ]


def _method(result: StationResult) -> list[str]:
    study = result.study
    text = ["Each machine fails and is repaired at constant rates. Figures are long-run values unless a time is given."]
    if study.is_coupled:
        states = counted(result.fleet.size, "state")
        text.append(f"The machines are coupled, so they are solved as one Markov chain of {states}, like ones lumped.")
    else:
        text.append("The machines are independent, each with its own repair crew; their capacities are convolved.")
    if study.crews and study.crew_rule == "priority":
        text.append(
            f"With {counted(study.crews, 'crew')}, the first failed machines in table order are under repair and the "
            "rest wait. A crew leaves its job when an earlier row fails."
        )
    elif study.crews:
        text.append(f"All failed machines share {counted(study.crews, 'crew')} equally, which slows each repair.")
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
    return [*text, "Planned maintenance, fuel limits and the network are not modelled. A year is 8,760 hours."]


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
