"""The key figures and the pages of a test-interval study.

"The paper" is the source of the model and of its five indices, which `model` describes.

Four intervals are named, all in hours:

- *In use* is the one that the user entered, if any. Its figures are `at_interval`.
- The *optimum* has the highest availability.
- The *recommended* one is the cheapest, or without costs the optimum, up to the longest permitted. It is None if no
  routine test is recommended.
- `followed_h` is the one at which the figures of the recommendation are computed. Without a recommended interval, it is
  infinite if making no tests is best, and otherwise `LONGEST_INTERVAL`.

A parameter `index` is one of the five indices, such as AVAILABILITY, and is also its position in `_FIGURES`. The
`redrawn` function of a series gives its x and y from the result of one draw, for the uncertainty band.
"""

import math
from dataclasses import astuple, replace
from functools import partial

import numpy as np

from reliagui.core.formatting import duration
from reliagui.report.diagrams.diagram import Diagram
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
    Role,
    Series,
    Style,
    Table,
    deferred,
    rows_of,
)
from reliagui.solvers.arrays import Flags, Floats
from reliagui.studies.base import Measure
from reliagui.studies.protection.test_interval.analysis import SCAN, IntervalFigures, IntervalResult
from reliagui.studies.protection.test_interval.diagram import state_diagram
from reliagui.studies.protection.test_interval.findings import ASSUMPTIONS, findings, verdict
from reliagui.studies.protection.test_interval.inputs import LONGEST_INTERVAL, IntervalStudy
from reliagui.studies.protection.test_interval.model import (
    ABNORMAL,
    AVAILABILITY,
    DEPENDABILITY,
    NUMERALS,
    UNAVAILABILITY,
    UNWANTED,
)

_INTERVAL = Axis("Test interval", "h", log=True)
_LONG_INTERVAL_H = 72
"""From this many hours on, the label of the optimum repeats it in a larger unit."""


def _index(index: int, key: str, name: str, label: str, meaning: str, style: Style = Style.PROBABILITY) -> Measure:
    """Return one of the five indices. `name` is the paper's, which can mislead, so a page shows `label`."""
    numeral, help_text = NUMERALS[index], f"Share of time with {meaning}. The paper calls it {name}."
    return Measure(key, f"{label} ({numeral})", "", style, help_text, sheet_label=f"{numeral} {name.capitalize()}")


_FIGURES = (
    _index(AVAILABILITY, "availability", "availability", "All ready", "the line energised and both protections ready"),
    _index(
        DEPENDABILITY,
        "dependability",
        "dependability",
        "Line in repair",
        "the line out for a fault that one protection clears",
    ),
    _index(
        UNAVAILABILITY,
        "unavailability",
        "unavailability",
        "Protection out",
        "the line energised and a protection failed or out",
        Style.PERCENT,
    ),
    _index(
        ABNORMAL,
        "abnormal_unavailability",
        "abnormal unavailability",
        "Wider outage",
        "a neighbour out too, for a fault that both miss",
    ),
    _index(
        UNWANTED,
        "unwanted_operation",
        "unwanted operation",
        "Line and both out",
        "the line isolated and both protections out",
    ),
    Measure("tests_per_yr", "Tests", "/yr", help="Tests of either protection."),
    Measure("left_to_backup_per_yr", "Faults left to the back-up", "/yr", help="Faults that find the primary out."),
    Measure("both_miss_per_yr", "Faults that both miss", "/yr", help="Faults that find both protections out."),
)
"""In the order of the fields of `IntervalFigures`, which end with the cost."""
_COST = Measure("cost_per_yr", "Cost", "/yr", help="Tests and badly cleared faults, at the costs entered.")
_OPTIMUM = Measure("optimum_h", "Optimum interval", "h", Style.ROUGH, "The interval with the highest availability.")
_RECOMMENDED = Measure(
    "recommended_h",
    "Recommended interval",
    "h",
    Style.ROUGH,
    "The cheapest interval, or without costs the optimum, and never longer than permitted.",
)
_DECIDED_BY = {"availability": "for availability", "cost": "for the lowest cost", "limit": "the longest permitted"}
_VARIANTS = {
    (False, False): "Random, published",
    (False, True): "Random, extended",
    (True, False): "Calendar, published",
    (True, True): "Calendar, extended",
}
"""By whether the tests follow a calendar, and whether the model is extended."""


def _figures(study: IntervalStudy) -> tuple[Measure, ...]:
    return (*_FIGURES, _COST) if any(study.prices) else _FIGURES


def measures(study: IntervalStudy) -> list[Measure]:
    """Return the intervals that are found, and each figure at the interval in use and at the optimum."""

    def figures_at(attribute: str, label_suffix: str) -> list[Measure]:
        """Return a measure for each figure in an attribute of the result, such as "at_optimum"."""

        def read(key: str, result: IntervalResult) -> float | None:
            return getattr(getattr(result, attribute), key, None)

        return [
            replace(
                measure,
                key=f"{attribute}.{measure.key}",
                label=f"{measure.label} {label_suffix}",
                read=partial(read, measure.key),
                sheet_label=f"{measure.sheet_label or measure.label} {label_suffix}",
            )
            for measure in _figures(study)
        ]

    in_use = figures_at("at_interval", "in use") if study.interval else []
    found = [_OPTIMUM, *in_use, *figures_at("at_optimum", "at the optimum"), _RECOMMENDED]
    if any(study.prices):
        found.append(Measure("cheapest_h", "Cheapest interval", "h", Style.ROUGH))
    return found


def report(result: IntervalResult) -> Report:
    order = (UNAVAILABILITY, AVAILABILITY, DEPENDABILITY, ABNORMAL, UNWANTED)
    pages = [_curve_page(result, index) for index in order]
    pages += [
        Page("Indices", "Indices", partial(_indices, result), role=Role.KEY),
        Page("Cost", "Cost", partial(_cost, result), overlay=True, role=Role.WHY | Role.KEY, key="cost"),
        Page("Assumptions", "Assumptions", partial(_assumptions, result), role=Role.KEY),
        Page("States", "Diagram", deferred(Diagram, partial(_diagram, result)), role=Role.APPENDIX),
        Page("States", "State probabilities", partial(_states, result), role=Role.APPENDIX),
    ]
    return Report(
        _headline(result),
        partial(findings, result),
        pages,
        _method(result),
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _curve_page(result: IntervalResult, index: int) -> Page:
    figure = _FIGURES[index]
    return Page(
        "Curves",
        figure.label,
        deferred(Chart, partial(_curve, result, index)),
        overlay=True,
        sheet_name=figure.sheet_label,
    )


def _headline(result: IntervalResult) -> list[KeyFigure]:
    """Return the key figures above the pages: the two intervals, and the cost or unavailability that decides."""
    recommended, optimum = result.recommended_h, result.optimum_h
    label = f"recommended: {_DECIDED_BY[result.decided_by]}"
    figures = [KeyFigure(label, recommended or "No tests", "", Style.DURATION, _RECOMMENDED.help, _RECOMMENDED.key)]
    if optimum is None:
        figures.append(KeyFigure("paper's optimum", "none", help=_OPTIMUM.help))
    else:
        adds_days = optimum != recommended and optimum >= _LONG_INTERVAL_H
        label = f"paper's optimum: {duration(optimum)}" if adds_days else "paper's optimum"
        figures.append(_OPTIMUM.figure(result, label))
    when = f"testing every {duration(LONGEST_INTERVAL)}" if _is_beyond_the_search(result) else "as recommended"
    figures.append(_deciding_figure(result, result.at_recommended, "at_recommended", when))
    if result.at_interval:
        figures.append(_deciding_figure(result, result.at_interval, "at_interval", "in use"))
    return figures


def _deciding_figure(result: IntervalResult, at: IntervalFigures, key: str, when: str) -> KeyFigure:
    """Return the cost at one interval if cost decides, and otherwise the unavailability."""
    if result.has_costs:
        return KeyFigure(f"yearly cost {when}", at.cost_per_yr, "", Style.ROUGH, _COST.help, f"{key}.cost_per_yr")
    help_text = f"Index III. {_FIGURES[UNAVAILABILITY].help}"
    return KeyFigure(f"protection out {when}", at.unavailability, "", Style.PERCENT, help_text, f"{key}.unavailability")


def _named_intervals(result: IntervalResult, with_recommended: bool = True) -> dict[str, float]:
    """Return the intervals at which tables give figures. The optimum is left out where it is the recommendation."""
    advised, optimum = result.recommended_h, result.optimum_h
    intervals = {
        "Recommended": result.followed_h if with_recommended else None,
        "In use": result.study.interval,
        "Paper's optimum": None if optimum == advised else optimum,
    }
    return {name: hours for name, hours in intervals.items() if hours}


def _interval_cells(named: dict[str, float]) -> list[Cell]:
    return ["no tests" if math.isinf(hours) else hours for hours in named.values()]


def _is_beyond_the_search(result: IntervalResult) -> bool:
    """Return whether the best interval is finite, but longer than any that is tried."""
    return result.recommended_h is None and math.isfinite(result.followed_h)


def _untested_note(result: IntervalResult) -> str:
    note = "No routine test is recommended. Its figures are those of the longest interval tried, 114 years."
    return note if _is_beyond_the_search(result) else ""


def _marks(result: IntervalResult) -> list[Mark]:
    """Return the chart's band of intervals that are near the best, and a line for each named interval."""
    shortest, longest = result.near_recommended_h
    band = Mark("Cost within 5 %" if result.has_costs else "Within 5 %", shortest, min(longest, LONGEST_INTERVAL))
    lines = _named_intervals(result, with_recommended=result.recommended_h is not None)
    if result.study.longest_interval and result.decided_by != "limit":
        lines["Longest permitted"] = result.study.longest_interval
    marks = [Mark(f"{name}: {duration(hours)}", hours) for name, hours in lines.items()]
    return [band, *marks] if shortest < LONGEST_INTERVAL else marks


def _shown_in_charts(result: IntervalResult) -> Flags:
    """Return which intervals of `SCAN` a chart shows. Very short ones would flatten the part that matters."""
    marked = [result.near_recommended_h[0], *_named_intervals(result).values()]
    shortest_shown_h = min(min(marked) / 8, 1000)
    return np.asarray(shortest_shown_h <= SCAN)


def _band_intervals(shown: Flags) -> Floats:
    """Return every fourth interval of a chart, ending with its last. Each draw is solved only at these."""
    return SCAN[shown][::-4][::-1]


def _curve(result: IntervalResult, index: int) -> list[Block]:
    figure, shown = _FIGURES[index], _shown_in_charts(result)
    values = result.curves.indices[shown, index]
    spans_wide_range = bool(values.min() > 0 and values.max() > 30 * values.min())
    log = index != AVAILABILITY and spans_wide_range
    axis = Axis("Share of time", log=log, style=figure.style)
    title = f"{figure.label} against the test interval"
    coarse = _band_intervals(shown)
    series = Series(
        figure.label, SCAN[shown], values, redrawn=lambda other: (coarse, other.model.at(coarse).indices[:, index])
    )
    return [Chart(title, _INTERVAL, axis, [series], _marks(result))]


def _indices(result: IntervalResult) -> list[Block]:
    named = _named_intervals(result)
    values = [astuple(at) for at in map(result.at, named.values()) if at]
    figures = _figures(result.study)
    rows: list[list[Cell]] = [["Interval", *_interval_cells(named), "h", ""]]
    rows += [[m.label, *(column[i] for column in values), m.unit, m.help] for i, m in enumerate(figures)]
    columns = [
        Column("Figure", Style.TEXT),
        *map(Column, named),
        Column("Unit", Style.TEXT),
        Column("Meaning", Style.TEXT, is_aside=True),
    ]
    styles = [Style.NUMBER, *(m.style for m in figures)]
    return [Table("The five indices", columns, rows, _untested_note(result), row_styles=styles)]


def _cost(result: IntervalResult) -> list[Block]:
    study, shown = result.study, _shown_in_charts(result)
    if not any(study.prices):
        return [
            Note(
                "Enter the cost of a test and of badly cleared faults, under Costs, to find the cheapest interval.",
                window_only=True,
            )
        ]
    if not result.has_costs:
        return [Note("These costs come to 0 at every interval.")]
    names = ["Tests", "Left to the back-up", "Both miss"]
    parts = result.curves.per_year[shown] * study.prices
    coarse = _band_intervals(shown)

    def redrawn(other: IntervalResult) -> tuple[Floats, Floats]:
        return coarse, other.model.at(coarse).cost(other.study.prices)

    series = [Series("Total", SCAN[shown], parts.sum(axis=1), redrawn=redrawn)]
    series += [
        Series(name, SCAN[shown], part, "dashed") for name, part in zip(names, parts.T, strict=True) if part.any()
    ]
    named = _named_intervals(result)
    if result.cheapest_h and result.cheapest_h != result.recommended_h:
        named["Cheapest, but not permitted"] = result.cheapest_h
    named_costs = result.model.at(np.array(list(named.values()))).per_year * study.prices
    columns = [Column("At", Style.TEXT), Column("Interval", unit="h"), *map(Column, names), Column("Total")]
    rows = rows_of(list(named), _interval_cells(named), *named_costs.T, named_costs.sum(axis=1))
    return [
        Chart(
            "Yearly cost against the test interval",
            _INTERVAL,
            Axis("Cost", "per year", log=True),
            series,
            _marks(result),
        ),
        Table("Cost per year", columns, rows, _untested_note(result)),
    ]


def _assumptions(result: IntervalResult) -> list[Block]:
    """Return the table of the same line under each other schedule and model."""
    study, case_model = result.study, result.model
    variants = {}
    for (calendar, extended), name in _VARIANTS.items():
        is_this_case = (calendar, extended) == (case_model.calendar, case_model.extended)
        variants[f"{name} (this case)" if is_this_case else name] = replace(
            case_model, calendar=calendar, extended=extended
        )
    variants["This case with a perfect back-up"] = replace(case_model, perfect_backup=True)
    if study.has_common_causes:
        variants["This case without common causes"] = replace(case_model, common_causes=False)
    rows: list[list[Cell]] = []
    for name, model in variants.items():
        other = IntervalResult(study, model)
        figures = other.at_interval or other.at_recommended
        intervals = [other.recommended_h or "no tests", other.optimum_h or "none"]
        rows.append([name, *intervals, figures.unavailability, figures.left_to_backup_per_yr, figures.both_miss_per_yr])
    columns = [
        Column("Schedule and model", Style.TEXT),
        Column("Recommended", Style.ROUGH, "h"),
        Column("Optimum", Style.ROUGH, "h"),
        Column(_FIGURES[UNAVAILABILITY].label, _FIGURES[UNAVAILABILITY].style),
        Column("Left to the back-up", unit="/yr"),
        Column("Both miss", unit="/yr"),
    ]
    where = f"the interval in use, {duration(study.interval)}" if study.interval else "each row's recommendation"
    note = f"Figures are at {where}. A perfect back-up never fails, shares no common cause and is never out for test."
    return [Table("How much rests on the assumptions", columns, rows, note)]


def _diagram(result: IntervalResult) -> list[Block]:
    interval = result.study.interval or result.followed_h
    return [state_diagram(result.model, interval, result.model.at(np.array([interval])).states[0])]


def _states(result: IntervalResult) -> list[Block]:
    named = _named_intervals(result)
    states = result.model.states
    numbers = list(range(1, len(states) + 1))
    columns = [Column("State", Style.COUNT), Column("Meaning", Style.TEXT), Column("Index", Style.TEXT)]
    columns += [Column(name, Style.PROBABILITY) for name in named]
    chances = result.model.at(np.array(list(named.values()))).states
    rows = rows_of(numbers, [s.meaning for s in states], [NUMERALS[s.counts_in] for s in states], *chances)
    return [Table("Probability of each state", columns, rows, _untested_note(result), keys=list(map(str, numbers)))]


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
        "can halve the time for which a failure stays hidden.",
        "State 18, in which both protections have failed unnoticed, is added to the paper's model."
        if model.extended
        else "The published model has no state in which both protections have failed unnoticed, so at long intervals "
        "it can understate the faults that both miss.",
        "The paper's optimum is the interval from 1 h to a million hours with the highest availability, found by a "
        "scan on a log scale and refined. "
        "The recommendation is the cheapest interval, or without costs that optimum, and is "
        "never longer than the limit entered. No compliance with any standard is claimed.",
    ]
