import math
from dataclasses import astuple, replace
from functools import partial

import numpy as np

from reliagui.formatting import duration, number
from reliagui.report.model import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    KeyFigure,
    Mark,
    Note,
    Page,
    Report,
    Series,
    Style,
    Table,
    rows_of,
)
from reliagui.studies.base import Measure
from reliagui.studies.test_interval.analysis import SCAN, IntervalResult
from reliagui.studies.test_interval.diagram import state_diagram
from reliagui.studies.test_interval.findings import findings, hours_and_more
from reliagui.studies.test_interval.inputs import LONGEST_INTERVAL, IntervalStudy
from reliagui.studies.test_interval.model import AVAILABILITY, NUMERALS, UNAVAILABILITY, Model

_INTERVAL = Axis("Test interval", "h", log=True)
_FIGURES = (
    Measure("availability", "I Availability", "", Style.PROBABILITY, "Line energised with both protections ready."),
    Measure(
        "dependability",
        "II Dependability",
        "",
        Style.PROBABILITY,
        "Share of time with a fault cleared and under repair; not a success rate.",
    ),
    Measure(
        "unavailability", "III Unavailability", "", Style.PROBABILITY, "Line energised with a protection failed or out."
    ),
    Measure(
        "abnormal_unavailability",
        "IV Abnormal unavailability",
        "",
        Style.PROBABILITY,
        "A fault that both protections miss.",
    ),
    Measure(
        "unwanted_operation",
        "V Unwanted operation",
        "",
        Style.PROBABILITY,
        "The line is isolated with both protections out.",
    ),
    Measure("tests_per_yr", "Tests", "/yr", help="Tests of either protection."),
    Measure("left_to_backup_per_yr", "Faults left to the back-up", "/yr", help="Faults that find the primary out."),
    Measure("both_miss_per_yr", "Faults that both miss", "/yr", help="Faults that find both protections out."),
    Measure("cost_per_yr", "Cost", "/yr", help="Tests and badly cleared faults, at the costs entered."),
)
_OPTIMUM = Measure("optimum_h", "Optimum interval", "h", Style.ROUGH, "The interval with the highest availability.")


def _figures(study: IntervalStudy) -> tuple[Measure, ...]:
    return _FIGURES if any(study.prices) else _FIGURES[:-1]


def measures(study: IntervalStudy) -> list[Measure]:
    def at(place: str, words: str) -> list[Measure]:
        def read(key: str, result: IntervalResult) -> float | None:
            return getattr(getattr(result, place), key, None)

        return [
            replace(m, key=f"{place}.{m.key}", label=f"{m.label} {words}", read=partial(read, m.key))
            for m in _figures(study)
        ]

    found = [_OPTIMUM, *(at("at_interval", "in use") if study.interval else []), *at("at_optimum", "at the optimum")]
    if any(study.prices):
        found.append(Measure("cheapest_h", "Cheapest interval", "h", Style.ROUGH))
    return found


def report(result: IntervalResult) -> Report:
    order = sorted(range(5), key=lambda index: index != UNAVAILABILITY)
    pages = [Page("Curves", _FIGURES[index].label, partial(_curve, result, index), overlay=True) for index in order]
    pages += [
        Page("Indices", "Indices", partial(_indices, result)),
        Page("Cost", "Cost", partial(_cost, result), overlay=True),
        Page("Assumptions", "Assumptions", partial(_assumptions, result)),
        Page("States", "Diagram", partial(_diagram, result)),
        Page("States", "State probabilities", partial(_states, result)),
    ]
    return Report(_headline(result), partial(findings, result), pages, _method(result))


def _headline(result: IntervalResult) -> list[KeyFigure]:
    optimum, (shortest, longest) = result.optimum_h, result.near_best_h
    if optimum is None:
        first = KeyFigure("optimum interval", "none", help=_OPTIMUM.help)
    else:
        first = _OPTIMUM.figure(result, f"optimum: {duration(optimum)}")
    span = f"over {number(shortest, 3)} h" if math.isinf(longest) else f"{number(shortest, 3)}–{number(longest, 3)} h"
    figures = [
        first,
        KeyFigure("within 5 % of the best", span, help="Intervals whose index III is within 5 % of its lowest."),
    ]
    for words, indices in (("at optimum", result.at_optimum), ("in use", result.at_interval)):
        if indices:
            help_text = f"Index III. {_FIGURES[UNAVAILABILITY].help}"
            figures.append(KeyFigure(f"unavailable {words}", indices.unavailability, "", Style.PERCENT, help_text))
    return figures


def _marks(result: IntervalResult) -> list[Mark]:
    shortest, longest = result.near_best_h
    lines = {
        "Optimum": result.optimum_h,
        "In use": result.study.interval,
        "Longest permitted": result.study.longest_interval,
    }
    return [
        Mark("Within 5 %", shortest, min(longest, LONGEST_INTERVAL)),
        *(Mark(f"{k}: {duration(hours)}", hours) for k, hours in lines.items() if hours),
    ]


def _shown(result: IntervalResult) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """Very short intervals would flatten the part of the curves that matters."""
    marked = [result.near_best_h[0], result.study.interval, result.cheapest_h, result.study.longest_interval]
    return np.asarray(min(min(filter(None, marked)) / 8, 1000) <= SCAN)


def _curve(result: IntervalResult, index: int) -> list[Block]:
    figure, shown = _FIGURES[index], _shown(result)
    values = result.curves.indices[shown, index]
    log = index != AVAILABILITY and bool(values.max() > 30 * values.min() > 0)
    name = figure.label.partition(" ")[2]
    axis = Axis(name, log=log, style=Style.PROBABILITY)
    title = f"{name} (index {NUMERALS[index]}) against the test interval"
    return [Chart(title, _INTERVAL, axis, [Series(name, SCAN[shown], values)], _marks(result))]


def _indices(result: IntervalResult) -> list[Block]:
    places = {"At the optimum": result.optimum_h, "In use": result.study.interval}
    if result.recommended_h != result.optimum_h:
        places["Recommended"] = result.recommended_h
    values = [astuple(at) if (at := result.at(hours)) else [None] * len(_FIGURES) for hours in places.values()]
    figures = _figures(result.study)
    rows: list[list[Cell]] = [["Interval", *places.values(), "h", ""]]
    rows += [[m.label, *(column[i] for column in values), m.unit, m.help] for i, m in enumerate(figures)]
    columns = [
        Column("Figure", Style.TEXT),
        *map(Column, places),
        Column("Unit", Style.TEXT),
        Column("Meaning", Style.TEXT),
    ]
    return [Table("The five indices", columns, rows, row_styles=[Style.NUMBER, *(m.style for m in figures)])]


def _cost(result: IntervalResult) -> list[Block]:
    study, shown = result.study, _shown(result)
    if not any(study.prices):
        return [
            Note(
                "Enter the cost of a test and of badly cleared faults, under Costs, to find the cheapest interval.",
                window_only=True,
            )
        ]
    names = ["Tests", "Left to the back-up", "Both miss"]
    parts = result.curves.per_year[shown] * study.prices
    series = [Series("Total", SCAN[shown], parts.sum(axis=1))]
    series += [
        Series(name, SCAN[shown], part, "dashed") for name, part in zip(names, parts.T, strict=True) if part.any()
    ]
    lines = {"Cheapest": result.cheapest_h, "In use": study.interval, "Longest permitted": study.longest_interval}
    marks = [Mark(name, hours) for name, hours in lines.items() if hours]
    places = {name: hours for name, hours in {**lines, "Optimum": result.optimum_h}.items() if hours}
    blocks: list[Block] = [
        Chart("Yearly cost against the test interval", _INTERVAL, Axis("Cost", "per year", True), series, marks)
    ]
    if places:
        at = result.model.at(np.array(list(places.values()))).per_year * study.prices
        columns = [Column("At", Style.TEXT), Column("Interval", unit="h"), *map(Column, names), Column("Total")]
        blocks.append(
            Table("Cost per year", columns, rows_of(list(places), list(places.values()), *at.T, at.sum(axis=1)))
        )
    return blocks


def _assumptions(result: IntervalResult) -> list[Block]:
    study, own = result.study, result.model
    variants = {
        f"{'Calendar' if calendar else 'Random'}, {'extended' if extended else 'published'}"
        + " (this case)" * ((calendar, extended) == (own.calendar, own.extended)): Model(study, calendar, extended)
        for calendar in (False, True)
        for extended in (False, True)
    }
    variants["This case with a perfect back-up"] = replace(own, perfect_backup=True)
    rows: list[list[Cell]] = []
    for name, model in variants.items():
        other = IntervalResult(study, model)
        at = other.at_interval or other.at_optimum
        figures = (
            [at.availability, at.unavailability, at.abnormal_unavailability, at.both_miss_per_yr] if at else [None] * 4
        )
        rows.append([name, other.optimum_h or "none", *figures])
    columns = [Column("Schedule and model", Style.TEXT), Column("Optimum", Style.ROUGH, "h")]
    columns += [*(Column(f"Index {n}", Style.PROBABILITY) for n in ("I", "III", "IV")), Column("Both miss", unit="/yr")]
    where = f"at the interval in use, {hours_and_more(study.interval)}" if study.interval else "at each row's optimum"
    note = f"Indices are {where}. A perfect back-up never fails, shares no common cause and is never out for test."
    return [Table("How much rests on the assumptions", columns, rows, note)]


def _diagram(result: IntervalResult) -> list[Block]:
    interval = result.study.interval or result.optimum_h or LONGEST_INTERVAL
    return [state_diagram(result.model, interval, result.model.at(np.array([interval])).states[0])]


def _states(result: IntervalResult) -> list[Block]:
    named = {"At the optimum": result.optimum_h, "In use": result.study.interval}
    places = {name: hours for name, hours in named.items() if hours} or {"At 1,000,000 h": LONGEST_INTERVAL}
    states = result.model.states
    numbers = list(range(1, len(states) + 1))
    columns = [Column("State", Style.COUNT), Column("Meaning", Style.TEXT), Column("Index", Style.TEXT)]
    columns += [Column(name, Style.PROBABILITY) for name in places]
    chances = result.model.at(np.array(list(places.values()))).states
    rows = rows_of(numbers, [s.meaning for s in states], [NUMERALS[s.counts_in] for s in states], *chances)
    return [Table("Probability of each state", columns, rows, keys=list(map(str, numbers)))]


def _method(result: IntervalResult) -> list[str]:
    model = result.model
    return [
        f"A Markov chain of {len(model.states)} states describes the line, its primary protection and its remote "
        "back-up. A failure is announced at once by monitoring, or stays hidden until a test or a line fault. A test "
        "finds every failure and keeps the protection out while it lasts. All rates are constant.",
        "The transitions are a reconstruction. The source paper's diagram was not available, so they follow its text "
        "and were chosen to fit its printed indices.",
        "Tests follow a calendar: the primary every interval, and the back-up half an interval later. A test that "
        "falls due in a state without one is skipped. Indices are averages over the cycle."
        if model.calendar
        else "Tests come at random moments, at the rate 1/T, as in the paper. Real tests follow a calendar, which "
        "leaves failures hidden for about half as long.",
        "State 18, in which both protections have failed unnoticed, is added to the paper's model."
        if model.extended
        else "The published model has no state in which both protections have failed unnoticed, so at long intervals "
        "it understates index IV.",
        "The optimum is the interval from 1 h to 1,000,000 h with the highest availability, found by a scan on a log "
        "scale and refined. No compliance with any standard is claimed.",
    ]
