"""The key figures, the pages and the method of a field record.

A field record counts the *actions* of protection devices in one period. Each is correct, false (an unwanted operation)
or refused (a failure to operate). An item of `study.devices` is one *type* of device, and its `in_service` is the count
of such devices, if that is known. An *intensity* is a count per year. `result.per_device` returns one with its bounds,
divided by `in_service` if that is given. A figure such as `security` has its bounds in `security_bounds`.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from reliagui.core.formatting import duration, percent
from reliagui.core.quantities import HOURS_PER_YEAR
from reliagui.report.model import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    Page,
    Report,
    Role,
    Series,
    Style,
    Table,
    deferred,
    time_axis,
)
from reliagui.report.palette import BLUE, ORANGE, VERMILION
from reliagui.studies.base import Measure
from reliagui.studies.records.field_record.analysis import FieldRecordResult
from reliagui.studies.records.field_record.findings import ASSUMPTIONS, findings, verdict
from reliagui.studies.records.field_record.inputs import FieldRecord

_MAX_TYPES_IN_A_CHART, _MAX_CURVES, _MAX_BANDS = 20, 8, 3
_NO_DATA = "no data"
_DEPENDABILITY = Measure("dependability", "Dependability", "", Style.PERCENT, "correct / (correct + refused)")
_SECURITY = Measure("security", "Security", "", Style.PERCENT, "correct / (correct + false)")
_MISOPERATION = Measure("misoperation_rate", "Misoperation rate", "", Style.PERCENT, "(false + refused) / all actions")
_SHARES = (_DEPENDABILITY, _SECURITY, _MISOPERATION)
_INTENSITIES = {
    "refusals_per_yr": "Refusals",
    "false_operations_per_yr": "False operations",
    "incorrect_operations_per_yr": "Incorrect operations",
}


def measures(study: FieldRecord) -> list[Measure]:
    """Return the four figures of all types together, and then the dependability and security of each type."""

    def read(name: str | None, key: str, result: FieldRecordResult) -> float | None:
        """Return a figure of the type of device with this name, or of all types together for None."""
        return getattr(result.overall if name is None else result.devices.get(name), key, None)

    figures = [
        *_SHARES,
        Measure("incorrect_operations_per_yr", "Incorrect operations", "/yr", help="False and refused actions."),
    ]
    return [
        *(replace(m, read=partial(read, None, m.key)) for m in figures),
        *(
            replace(
                m,
                key=f"{device.name}.{m.key}",
                label=f"{device.name}: {m.label}",
                read=partial(read, device.name, m.key),
            )
            for device in study.devices[:_MAX_TYPES_IN_A_CHART]
            for m in (_DEPENDABILITY, _SECURITY)
        ),
    ]


def report(result: FieldRecordResult) -> Report:
    study = result.study
    of_all_types = measures(study)[:4]
    figures = [measure.figure(result, f"{measure.label.lower()}, all types") for measure in of_all_types]
    pages = [
        Page("Shares", "Shares", partial(_shares, result), role=Role.KEY),
        *(
            Page(
                "Shares",
                measure.label,
                partial(_share_with_bounds, result, measure),
                role=Role.WHY if measure is _MISOPERATION else Role.DETAIL,
            )
            for measure in _SHARES
        ),
        Page("Intensities", "Intensities", partial(_intensities, result), role=Role.KEY),
        Page("Intensities", "Risk over time", deferred(Chart, partial(_risk_over_time, result))),
    ]
    method = [
        "; ".join(f"{measure.label} is {measure.help}" for measure in _SHARES) + ".",
        f"Bounds are two-sided at {percent(study.confidence)}: Clopper-Pearson for shares, and "
        f"chi-square for intensities. "
        "With no events the lower bound is 0, and the upper one is the figure to use.",
        f"An intensity is a count divided by the period of {duration(study.period)}, and by the "
        f"number in service where "
        "that is given. The risk by time t is 1 − exp(−intensity·t).",
        "Actions are taken as independent, and intensities as constant.",
    ]
    return Report(
        [replace(f, value=_NO_DATA) if f.value is None else f for f in figures],
        partial(findings, result),
        pages,
        method,
        verdict=partial(verdict, result),
        assumptions=ASSUMPTIONS,
    )


def _cell(value: float | None) -> Cell:
    return _NO_DATA if value is None else value


def _title_of_first(title: str, shown: int, types: int) -> str:
    return f"{title}, first {shown} types" if types > shown else title


def _shares(result: FieldRecordResult) -> list[Block]:
    outcomes, names = ("correct", "false", "refused"), list(result.devices)
    shares = [[getattr(figures, f"{outcome}_share") for outcome in outcomes] for figures in result.devices.values()]
    charted = np.array(shares[:_MAX_TYPES_IN_A_CHART], dtype=float)
    series = [
        Series(outcome.capitalize(), np.arange(len(charted)), charted[:, i], "bars", tone=(BLUE, ORANGE, VERMILION)[i])
        for i, outcome in enumerate(outcomes)
    ]
    columns = [
        Column("Device", Style.TEXT),
        Column("Actions", Style.COUNT),
        *(Column(k.capitalize(), Style.PERCENT) for k in outcomes),
    ]
    rows: list[list[Cell]] = [
        [d.name, d.actions, *map(_cell, row)] for d, row in zip(result.study.devices, shares, strict=True)
    ]
    chart = Chart(
        _title_of_first("Share of each kind of action", _MAX_TYPES_IN_A_CHART, len(names)),
        Axis("Device"),
        Axis("Share of actions", style=Style.PERCENT),
        series,
        categories=names[:_MAX_TYPES_IN_A_CHART],
        stacked=True,
    )
    return [chart, Table("Shares", columns, rows, keys=names)]


def _ranked_chart(
    result: FieldRecordResult, axis: Axis, values: dict[str, tuple[float | None, tuple[float, float]]]
) -> Chart:
    """Return a bar chart, the highest first. `values` has the estimate and the bounds of each type of device."""

    def rank(name: str) -> float:
        estimate = values[name][0]
        return np.inf if estimate is None else -estimate

    names = sorted(values, key=rank)[:_MAX_TYPES_IN_A_CHART]
    estimates = np.array([values[name][0] for name in names], dtype=float)
    bars = Series(axis.label, np.arange(len(names)), estimates, "bars", [values[name][1] for name in names])
    return Chart(
        f"{axis.label}, ranked, with {percent(result.study.confidence)} bounds",
        Axis("Device"),
        axis,
        [bars],
        categories=names,
    )


def _share_with_bounds(result: FieldRecordResult, measure: Measure) -> list[Block]:
    values = {
        name: (getattr(f, measure.key), getattr(f, f"{measure.key}_bounds")) for name, f in result.devices.items()
    }
    columns = [
        Column("Device", Style.TEXT),
        *(Column(label, Style.PERCENT) for label in (measure.label, "At least", "At most")),
    ]
    rows: list[list[Cell]] = [[name, _cell(value), *bounds] for name, (value, bounds) in values.items()]
    note = f"{measure.label} is {measure.help}. Bounds at {percent(result.study.confidence)} confidence."
    return [
        _ranked_chart(result, Axis(measure.label, style=Style.PERCENT), values),
        Table(measure.label, columns, rows, note, list(values)),
    ]


def _intensities(result: FieldRecordResult) -> list[Block]:
    devices = result.study.devices
    rows: list[list[Cell]] = []
    for device in devices:
        for key, label in _INTENSITIES.items():
            value, bounds = result.per_device(device, key)
            rows.append([device.name, label, value, *bounds, "one device" if device.in_service else "all together"])
    columns = [Column("Device", Style.TEXT), Column("Of", Style.TEXT)]
    columns += [
        *(Column(label, unit="/yr") for label in ("Intensity", "At least", "At most")),
        Column("For", Style.TEXT),
    ]
    # The chart ranks intensities per device only if every type gives its number in service. Otherwise it ranks totals.
    is_per_device = all(device.in_service for device in devices)
    key = "incorrect_operations_per_yr"
    values = {
        d.name: result.per_device(d if is_per_device else d.model_copy(update={"in_service": None}), key)
        for d in devices
    }
    axis = Axis("Incorrect operations per device" if is_per_device else "Incorrect operations", "/yr")
    note = f"Chi-square bounds at {percent(result.study.confidence)} confidence."
    return [_ranked_chart(result, axis, dict(values)), Table("Intensities", columns, rows, note)]


def _risk_over_time(result: FieldRecordResult) -> list[Block]:
    """Return the chart of 1 − exp(−intensity·t). A type without any such event is drawn at its upper bound."""
    rates, bounds = {}, []
    for device in result.study.devices[:_MAX_CURVES]:
        rate, (lower, upper) = result.per_device(device, "incorrect_operations_per_yr")
        bounds.append(np.array([lower, upper]) / HOURS_PER_YEAR)
        qualifiers = ["one device"] if device.in_service else []
        if not rate:
            qualifiers.append("upper bound")
        rates[f"{device.name} ({', '.join(qualifiers)})" if qualifiers else device.name] = (
            rate or upper
        ) / HOURS_PER_YEAR
    # The axis ends at three mean times of the lowest curve, where its risk is 95 %.
    hours = np.linspace(0, 3 / min(rates.values()), 301)
    axis, times = time_axis(hours)
    series = [Series(name, times, -np.expm1(-rate * hours)) for name, rate in rates.items()]
    # More bands would cover one another, so then only the highest curve has one.
    all_have_bands, highest = len(rates) <= _MAX_BANDS, int(np.argmax(list(rates.values())))
    confidence = percent(result.study.confidence)
    label = f"{confidence} bounds" if all_have_bands else f"{confidence} bounds of {series[highest].label}"
    for number in range(len(rates)) if all_have_bands else [highest]:
        low, high = -np.expm1(-np.outer(bounds[number], hours))
        series[number] = replace(series[number], band=(times, low, high), band_label=label)
    title = _title_of_first("Risk of at least one incorrect operation", _MAX_CURVES, len(result.devices))
    return [Chart(title, axis, Axis("Risk", style=Style.PROBABILITY), series)]
