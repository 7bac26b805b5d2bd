"""The key figures, the pages and the method of life data.

A *survivor* is an item that had not failed at its recorded age (right-censored). `result.sample` has arrays by row:
the age, whether it failed, and the count. `result.fit` is the Weibull fit, or None if there are too few failures.

Ages are computed in hours. `age_unit` gives the unit to show them in and its size `unit_h`, such as ("yr", 8760).
"""

from dataclasses import replace
from functools import partial

import numpy as np

from reliagui.core.formatting import duration, local, percent
from reliagui.core.quantities import HOURS_PER_YEAR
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
from reliagui.report.palette import BLUE, GREY, ORANGE
from reliagui.solvers.statistics.weibull_fit import median_ranks
from reliagui.studies.base import Measure
from reliagui.studies.records.life_data.analysis import LifeDataResult
from reliagui.studies.records.life_data.findings import (
    ASSUMPTIONS,
    advises_replacement,
    age_text,
    age_unit,
    findings,
    replacement_advice,
    verdict,
)
from reliagui.studies.records.life_data.inputs import LifeData

_PLOT_REACH = 30
"""The probability plot shows ages up to this factor beyond those of the data."""
_NO_FIT = Note("A Weibull fit needs failures at two different ages.")
_RATE = Measure("failures_per_yr", "Constant rate", "/yr", help="Failures divided by the time in service of all items.")
_SHAPE = Measure("shape", "Weibull shape", help="Above 1 the failure rate rises with age, and below 1 it falls.")
_SCALE = Measure("scale_h", "Weibull scale", "h", help="The age by which about 63 % have failed.")
_B10 = Measure("b10_h", "B10 life", "h", help="The age by which 10 % have failed.")
_REPLACEMENT = Measure("replace_at_h", "Replacement age", "h", help="The age with the lowest cost a year.")
_COST = Measure("cost_per_yr", "Cost of one item", "/yr", help="In the long run, with the best age of replacement.")


def measures(study: LifeData) -> list[Measure]:
    return [*([_REPLACEMENT, _COST] if study.costs else []), _SHAPE, _SCALE, _B10, _RATE]


def report(result: LifeDataResult) -> Report:
    pages = [
        Page("Fit", "Weibull plot", partial(_probability_plot, result), role=Role.KEY),
        Page("Fit", "Failure rate by age", deferred(Chart, partial(_hazard, result))),
        Page("Fit", "Ranks", partial(_ranks, result), role=Role.APPENDIX),
        Page("Replacement", "Replacement", partial(_replacement, result), role=Role.WHY | Role.KEY),
    ]
    method = [
        "The Weibull law R(t) = exp(−(t/scale)^shape) is fitted by maximum likelihood, with the survivors counted for "
        "the time that they ran. The shape is not corrected for its bias in small samples.",
        f"Bounds are two-sided at {percent(result.study.confidence)}: chi-square for the constant rate, and for the "
        "Weibull figures normal in their logarithms, from the observed information. The bounds of the cost "
        "are its percentiles under that law of shape and scale, at each age.",
        "The plotted points are Johnson's ranks, adjusted for the survivors, with Benard's median "
        f"(i − {local('0.3')})/(N + {local('0.4')}). They do not enter the fit. "
        "Points that bend away from the line suggest more than one way of failing.",
        "The age of replacement T minimises (planned·R(T) + failure·(1 − R(T)))/∫₀ᵀR, the long-run cost of one place "
        "in service, without discounting. A replaced item is as good as new.",
    ]
    return Report(
        _key_figures(result),
        partial(findings, result),
        pages,
        method,
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _key_figures(result: LifeDataResult) -> list[KeyFigure]:
    def age(measure: Measure, label: str) -> KeyFigure:
        """Return a measure in hours as a key figure in the unit of the ages."""
        unit, unit_h = age_unit(result)
        return replace(measure.figure(result, label), value=(measure.of(result) or 0) / unit_h, unit=unit)

    rate = _RATE.figure(result, "as a constant rate")
    if not result.fit:
        upper = KeyFigure("upper bound", result.failures_per_yr_bounds[1], "/yr")
        return [rate, upper, KeyFigure("failures", result.failures), KeyFigure("survivors", result.survivors)]
    fitted = [_SHAPE.figure(result), age(_SCALE, "Weibull scale"), age(_B10, "B10 life")]
    return [age(_REPLACEMENT, "replace at"), *fitted] if advises_replacement(result) else [*fitted, rate]


def _estimates(result: LifeDataResult) -> Table:
    unit, unit_h = age_unit(result)
    rows: list[list[Cell]] = []
    if result.shape_bounds:
        rows.append([_SHAPE.label, result.shape, *result.shape_bounds, "", _SHAPE.help])
    for measure, bounds in ((_SCALE, result.scale_bounds), (_B10, result.b10_bounds)):
        if bounds:
            ages = [age / unit_h for age in (measure.of(result) or 0, *bounds)]
            rows.append([measure.label, *ages, unit, measure.help])
    if result.mean_life_h:
        rows.append(["Mean life", result.mean_life_h / unit_h, None, None, unit, "Of the Weibull law."])
    rows.append([_RATE.label, result.failures_per_yr, *result.failures_per_yr_bounds, "/yr", _RATE.help])
    columns = [Column("Figure", Style.TEXT), *map(Column, ("Estimate", "At least", "At most"))]
    columns += [Column("Unit", Style.TEXT), Column("Meaning", Style.TEXT, is_aside=True)]
    note = (
        f"Failed: {Style.COUNT.show(result.failures)}. Survived: {Style.COUNT.show(result.survivors)}. In service: "
        f"{duration(result.service_h)} in all. Bounds at {percent(result.study.confidence)} confidence."
    )
    return Table("Estimates", columns, rows, note)


def _probability_plot(result: LifeDataResult) -> list[Block]:
    fit, confidence = result.fit, result.study.confidence
    if not fit:
        return [_NO_FIT, _estimates(result)]
    unit, unit_h = age_unit(result)
    ages, ranks = median_ranks(*result.sample)
    # The curves are spaced evenly in ln H, where H is the cumulative hazard. They always reach past the B10 life.
    highest_hazard = max(-np.log1p(-ranks[-1]) * 1.5, 0.15)
    shares = -np.expm1(-np.geomspace(ranks[0] / 2, highest_hazard, 60))
    # A row for each share that has failed, with three ages: the fit, its lower bound and its upper bound.
    curves = np.array([(fit.age_at(share), *fit.age_bounds(share, confidence)) for share in shares])
    # Bounds that are far off would squeeze the points into a corner.
    is_near = (curves > ages[0] / _PLOT_REACH) & (curves < result.oldest_h * _PLOT_REACH)
    line, low, high = ((curve[near] / unit_h, shares[near]) for curve, near in zip(curves.T, is_near.T, strict=True))
    series = [
        Series("Failures", ages / unit_h, ranks, "dots", tone=ORANGE),
        Series("Weibull fit", *line, tone=BLUE),
        Series(f"Lower {percent(confidence)} bound of the age", *low, "dashed", tone=GREY),
        Series("Upper bound", *high, "dashed", tone=GREY),
    ]
    weibull_axis = Axis("Failed", style=Style.PERCENT, weibull=True)
    return [Chart("Weibull probability plot", Axis("Age", unit, log=True), weibull_axis, series), _estimates(result)]


def _hazard(result: LifeDataResult) -> list[Block]:
    if not result.fit:
        return [_NO_FIT]
    unit, unit_h = age_unit(result)
    ages = np.linspace(0.02, 1, 197) * result.oldest_h
    rate, low, high = (rates * HOURS_PER_YEAR for rates in result.fit.hazard(ages, result.study.confidence))
    # A bound that is far off would flatten the curve that it belongs to.
    high[high > 4 * max(rate.max(), result.failures_per_yr)] = np.nan
    series = [
        Series("Weibull fit", ages / unit_h, rate, tone=BLUE),
        Series("Constant rate", ages / unit_h, np.full(len(ages), result.failures_per_yr), tone=ORANGE),
        Series(f"Lower {percent(result.study.confidence)} bound", ages / unit_h, low, "dashed", tone=GREY),
        Series("Upper bound", ages / unit_h, high, "dashed", tone=GREY),
    ]
    title = "Failure rate of an item that has reached each age (hazard)"
    return [Chart(title, Axis("Age", unit), Axis("Failure rate", "/yr"), series)]


def _ranks(result: LifeDataResult) -> list[Block]:
    if not result.failures:
        return [Note("No item has failed, so there is nothing to rank.")]
    unit, unit_h = age_unit(result)
    ages, ranks = median_ranks(*result.sample)
    # This inverts Benard's formula, (i − 0.3)/(N + 0.4), to get the adjusted rank i.
    adjusted = ranks * (result.failures + result.survivors + 0.4) + 0.3
    columns = [Column("Age at failure", unit=unit), Column("Adjusted rank"), Column("Failed by then", Style.PERCENT)]
    note = "Failures at one age are one point, at the last of their ranks."
    return [Table("Ranks, adjusted for the survivors", columns, rows_of(ages / unit_h, adjusted, ranks), note)]


def _replacement(result: LifeDataResult) -> list[Block]:
    """Return the chart and the table of the cost by age of replacement, or only the advice if there is none."""
    fit, best_age = result.fit, result.replace_at_h
    if not (fit and result.run_to_failure_cost_per_yr):
        return [replace(advice, window_only=False) for advice in replacement_advice(result)]
    unit, unit_h = age_unit(result)
    axis_end = min(fit.age_at(0.99), 10 * result.oldest_h)
    # The axis is fitted around the best age, unless that age is far beyond the ages that items reach.
    shows_best = best_age is not None and best_age < 3 * axis_end
    if best_age and shows_best:
        axis_end = min(max(axis_end, 1.3 * best_age), 5 * best_age)
    ages = np.linspace(0.005, 1, 400) * axis_end
    costs, run_to_failure_cost = result.costs_per_yr(ages), result.run_to_failure_cost_per_yr or 0
    ceiling = 2 * max(run_to_failure_cost, costs.min())
    costs[costs > ceiling] = np.nan  # Very early replacement costs so much that it would flatten the curve.
    prices, confidence = result.study.costs, result.study.confidence
    # Bands take long to compute, so they use every sixth visible age, counted back from the last one.
    visible_ages = ages[np.isfinite(costs)]
    band_ages = visible_ages[::-6][::-1]
    assert prices
    low, high = HOURS_PER_YEAR * np.array(fit.cost_bounds(band_ages, prices.planned, prices.failure, confidence))
    curve = Series(
        "Replace at this age",
        ages / unit_h,
        costs,
        # The same curve in the result of one draw, from which the band of uncertain inputs is made.
        redrawn=lambda other: (band_ages / unit_h, other.costs_per_yr(band_ages)),
        # A bound that is far off would flatten the curve that it belongs to.
        band=(band_ages / unit_h, low, np.minimum(high, 2 * ceiling)),
        band_label=f"{percent(confidence)} bounds of the fit",
    )
    series = [
        curve,
        Series("Run to failure", ages / unit_h, np.full(len(ages), run_to_failure_cost), "dashed"),
    ]
    marks = [Mark(f"Lowest cost: {age_text(result, best_age)}", best_age / unit_h)] if best_age and shows_best else []
    chart = Chart(
        "Cost a year by age of replacement", Axis("Age", unit), Axis("Cost of one item", "/yr"), series, marks
    )
    table_ages = np.array([0.5, 0.75, 1, 1.25, 1.5, 2]) * (best_age if best_age and shows_best else axis_end / 2)
    table_costs = result.costs_per_yr(table_ages)
    rows = [
        *rows_of(table_ages / unit_h, table_costs, 1 - table_costs / run_to_failure_cost),
        ["never", run_to_failure_cost, 0.0],
    ]
    columns = [Column("Replace at", unit=unit), Column("Cost of one item", unit="/yr")]
    columns.append(Column("Saving against running to failure", Style.PERCENT))
    return [chart, Table("Cost by age of replacement", columns, rows)]
