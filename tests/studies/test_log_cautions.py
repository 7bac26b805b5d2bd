"""What a log may be missing, and what a station made from a log leaves out. Each piece of advice is followed."""

import datetime

import numpy as np
import pytest

from reliagui.inputs.typed import with_value
from reliagui.project.graph import CaseId
from reliagui.project.project import Project
from reliagui.studies.records.outage_log.conversions import station_from
from tests.helpers import exactly, finding, finding_keys, notes, solved

STATION = CaseId("station", 0)


def at(day):
    return f"{datetime.datetime(2021, 1, 1) + datetime.timedelta(days=float(day)):%Y-%m-%d %H:%M}"


def outages(unit, days, kind="forced", length=1):
    return [{"unit": unit, "kind": kind, "start": at(day), "end": at(day + length)} for day in days]


def log(events, days=1826, units="AB"):
    return {"from": at(0), "to": at(days), "units": [{"name": n, "capacity": 50} for n in units], "events": events}


def steady(unit, without=(0, 0), every=30):
    days = np.arange(5.3 + 7 * "ABC".index(unit), 1820, every)
    return outages(unit, days[(days < without[0]) | (days >= without[1])])


def question(raw):
    return [note for note in notes(solved("outage_log", **raw)) if note.key in ("gap_in_log", "gap_of_unit")]


@pytest.mark.parametrize("empty", [(0, 730), (400, 1130), (1096, 1826), (1500, 1826)])
@pytest.mark.parametrize("units", ["A", "AB"])
@pytest.mark.parametrize("every", [30, 120])
def test_empty_years_are_questioned_and_make_no_trend(empty, units, every):
    raw = log([event for unit in "AB" for event in steady(unit, empty if unit in units else (0, 0), every)])
    assert not [key for key in finding_keys(solved("outage_log", **raw)) if key.endswith("_trend")]
    if every == 30 or empty in ((0, 730), (1096, 1826)):
        (note,) = question(raw)
        assert note.warning
        assert {gap.unit for gap in note.values["gaps"]} == {None if units == "AB" else "A"}


@pytest.mark.parametrize("empty", [(0, 730), (1096, 1826)])
def test_cutting_off_the_gap_gives_the_rate_that_was_promised(empty):
    raw = log(steady("A", empty) + steady("B", empty))
    (note,) = question(raw)
    shorter = with_value(raw, note.remedy.location, note.remedy.value)
    promised = note.values["rate_without"]
    assert solved("outage_log", **shorter).pooled.failures_per_yr == exactly(promised, 0.01)
    assert solved("outage_log", **shorter).checks == question(shorter) == []


def test_a_unit_without_any_event_among_busy_units_is_questioned():
    (gap,) = question(log(steady("A") + steady("B"), units="ABC"))[0].values["gaps"]
    assert (gap.unit, gap.hours) == ("C", 1826 * 24)
    assert not question(log(outages("A", [100, 900]), units="ABC"))


def test_a_real_trend_is_still_reported():
    overhauls = outages("A", range(100, 1826, 180), "planned", 5)
    raw = log(steady("A", (1096, 1826)) + overhauls, units="A")
    assert finding(solved("outage_log", **raw), "falling_trend") == {"names": ["A"]}
    rising = outages("A", [*range(10, 800, 100), *range(810, 1090, 8)])
    assert {"rising_trend", "gap_in_log"} <= set(finding_keys(solved("outage_log", **log(rising, units="A"))))


def test_quiet_seasons_and_chance_are_seldom_questioned():
    summers = [365 * year + day for year in range(5) for day in range(150, 240, 6)]
    assert not question(log(outages("A", summers), units="A"))
    chance = np.random.default_rng(1)
    logs = [
        solved("outage_log", **log([e for unit in "AB" for e in outages(unit, chance.uniform(0, 1825, 15))]))
        for _ in range(200)
    ]
    assert sum(bool(result.gaps) for result in logs) <= 20
    assert sum(bool(result.simultaneous_trips) for result in logs) <= 10


def made(raw, pooled=False):
    station, told = station_from(solved("outage_log", **raw), pooled)
    return {"outage_log": [{"name": "case", **raw}], "station": [station | {"load": 50}]}, told


def warnings_of(content):
    return [note for note in notes(Project(content).report(STATION)) if note.warning]


def test_a_capital_overhaul_is_told_apart_from_the_ordinary_years():
    planned = outages("A", [100], "planned", 150) + outages("A", [500, 900], "planned", 28)
    content, told = made(log([*planned, *outages("A", [300.1, 700.1]), *outages("B", [200.2, 650, 1000])], 1095))
    (note,) = warnings_of(content)
    assert note.text == told
    assert [note.values[key] for key in ("yearly_h", "ordinary_h", "longest_h")] == exactly([1648, 448, 150 * 24])
    before = Project(content).result(STATION).lole_h
    for typed, is_worse in (("448 h", False), ("150 d", True)):
        changed = with_value(content, (*STATION, "machines", 0, "overhaul"), typed)
        assert (Project(changed).result(STATION).lole_h > before) is is_worse
        assert not warnings_of(changed)


@pytest.mark.parametrize(
    ("planned", "days", "pooled", "expected"),
    [
        (outages("A", [100], "planned", 150), 365, False, {"long": 1, "longest_h": 150 * 24}),
        (outages("A", [100], "planned", 40), 365, True, {"machines": ["A and B"], "yearly_h": 480, "longest_h": 960}),
        (outages("A", [100, 1200], "planned", 150), 1826, False, {"long": 2}),
        (outages("A", [30], "planned", 14), 90, False, {"planned_h": 336}),
        (outages("A", [100, 465, 830], "planned", 70), 1095, False, None),
        (outages("A", [100], "planned", 21), 365, False, None),
    ],
)
def test_only_an_overhaul_that_is_not_yearly_is_remarked_on(planned, days, pooled, expected):
    content, _ = made(log([*planned, *outages("A", [10.1]), *outages("B", [70.2])], days), pooled)
    found = [note.values for note in warnings_of(content) if note.key in ("uneven_overhaul", "overhaul_from_short_log")]
    assert [{key: values[key] for key in expected or ()} for values in found] == ([expected] if expected else [])


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("lag", [0.002, 0])
def test_simultaneous_trips_are_offered_as_a_common_cause(pooled, lag):
    together = np.array([200, 500, 900]) + 100 * lag
    content, told = made(log(outages("A", [50, *together]) + outages("B", [700, *together + lag]), 1095), pooled)
    (note,) = warnings_of(content)
    assert note.text == told
    assert note.values == {"sizes": [2, 2, 2], "per_yr": 1, "together_h_per_yr": exactly(24), "is_by_day": not lag}
    changed = with_value(content, (*STATION, *note.remedy.location), note.remedy.value)
    assert Project(changed).result(STATION).lole_h > 10 * Project(content).result(STATION).lole_h
    assert not warnings_of(changed)
    assert "trips_counted_twice" in finding_keys(Project(changed).report(STATION))


@pytest.mark.parametrize(("units", "days"), [("AB", 1 / 12), ("ABC", 2)])
def test_a_common_cause_is_not_offered_for_short_trips_or_trips_of_some_units(units, days):
    together = [event for unit in "AB" for event in outages(unit, [200.2, 500.2, 900.2], length=days)]
    alone = [event for at, unit in enumerate(units) for event in outages(unit, [50.1 + 9 * at, 700 + 9 * at], length=2)]
    (note,) = warnings_of(made(log(together + alone, 1095, units))[0])
    assert note.remedy is None
    assert note.values["together_h_per_yr"] == exactly(24 * days, 0.01)


def test_outages_that_began_before_the_log_are_not_simultaneous():
    assert not made(log(outages("A", [-3, 100.1], length=5) + outages("B", [-2, 250], length=5), 365))[1]


def test_a_station_repeats_the_question_about_missing_data():
    content, told = made(log(steady("A", (1096, 1826)) + steady("B", (1096, 1826))))
    (note,) = warnings_of(content)
    assert (note.key, note.text, note.remedy) == ("gap_in_log", told, None)
