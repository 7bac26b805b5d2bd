"""The verdict and its advice, for net loads and for loads of several years. Each piece of advice is followed."""

from itertools import pairwise

import numpy as np
import pytest

from reliagui.project.reporting import json_results, report_of
from reliagui.report.model import Chart
from reliagui.studies.station.report.comparison import compared
from tests.helpers import every_block, exactly, finding, machine, notes, page, solved

FLEET = [machine(count=6, capacity=50, failure="4 /yr", repair="45 h")]
DATED = {"load_clock": {"start": "2021-01-01 00:00"}}


def station(load, machines=FLEET, **more):
    return solved("station", machines=machines, load=[float(mw) for mw in load], **more)


def verdict(result):
    return notes(result)[0]


def advice(result):
    return finding(result, "target_margin" if verdict(result).passed else "target_remedy")


def growing(days=3652, first=170, growth=0.03):
    """A value for each day, with its peak in January."""
    day = np.arange(days)
    return np.round(first * (1 + growth) ** (day // 365.25) * (0.8 + 0.2 * np.cos(2 * np.pi * day / 365.25)), 2)


def daily(load, **more):
    return station(load, load_step="1 d", **more)


@pytest.mark.parametrize("load", [[-10, -5, -20], [0, 0], [-30, 0], [-100, 1, 20], [-1e-9, 90]])
@pytest.mark.parametrize("more", [{}, {"load_uncertainty": "10 %"}])
def test_a_net_load_gets_a_margin_in_megawatts_and_no_peak(load, more):
    result = station(load, **more)
    assert "peak_mw" not in advice(result)
    spare = advice(result)["more_load_mw"]
    assert station(np.add(load, spare), **more).meets_target
    assert more or not station(np.add(load, 1.002 * spare)).meets_target


def test_a_net_load_that_misses_is_told_only_the_firm_capacity():
    result = station([-100, 240, 280])
    assert "peak_mw" not in advice(result)
    firm = advice(result)["firm_mw"]
    for share, passes in ((1, True), (0.998, False)):
        assert station([-100, 240, 280], [*FLEET, machine("Firm", firm * share, 0)]).meets_target is passes


def test_firm_capacity_survives_the_rounding_of_capacities():
    firm = advice(station([214], capacity_step=10, lole_target="5 h"))["firm_mw"]
    assert firm == 20
    assert station([214], [*FLEET, machine("Firm", firm, 0)], capacity_step=10, lole_target="5 h").meets_target


def test_each_year_has_the_figures_of_that_year_alone():
    load = growing()
    result = daily(load, **DATED)
    edges = np.cumsum([0, *(366 if year % 4 == 0 else 365 for year in range(2021, 2031))])
    alone = [daily(load[start:stop]) for start, stop in pairwise(edges)]
    found = json_results(result)
    assert [(year["lole_h"], year["eens_mwh"]) for year in found["by_year"]] == [
        exactly((year.lole_h, year.eens_mwh)) for year in alone
    ]
    assert [year["meets_target"] for year in found["by_year"]] == [year.meets_target for year in alone]
    assert found["first_year_short"] == 1 + [year.meets_target for year in alone].index(False)
    assert (alone[0].by_year, alone[0].first_year_short) == (None, None)


@pytest.mark.parametrize(("dates", "years"), [(DATED, "in 2028 to 2030,"), ({}, "in years 8 to 10,")])
def test_the_last_years_of_a_growing_load_decide_the_verdict(dates, years):
    result = daily(growing(), lole_target="8 h", **dates)
    assert result.meets_target
    assert verdict(result).passed is False
    assert years in verdict(result).text
    assert verdict(result).values["missed_years"] == [year.year for year in result.by_year[7:10]]
    assert finding(result, "mean_of_years")["lole_h"] == exactly(result.lole_h / result.years)
    assert result.by_year[9].lole_h in [figure.value for figure in report_of(result).figures]
    assert compared([result, daily(growing(first=100), lole_target="8 h")])[-1].rows[0][3] == "8 h: missed"
    assert every_block(result)


@pytest.mark.parametrize("seed", range(12))
def test_the_advice_makes_every_year_pass(seed):
    chance = np.random.default_rng(seed)
    load = growing(int(chance.integers(730, 2500)), chance.uniform(120, 260), chance.uniform(-0.08, 0.08))
    machines = [{**FLEET[0], **({"overhaul": "2 wk", "overhaul_weeks": [18, 20, 22, 24, 26, 28]} if seed % 2 else {})}]
    raw = {"machines": machines, "lole_target": "8 h", "load_clock": {"start": f"2023-{seed + 1:02}-01"}}
    raw |= {"load_uncertainty": "4 %"} if seed % 3 == 0 else {}
    result = daily(load, **raw)

    def passes(**changed):
        other = daily(load, **raw | changed)
        return other.meets_target and all(year.meets_target for year in other.by_year)

    assert verdict(result).passed is passes()
    peak = advice(result)["peak_mw"]
    assert passes(peak_load=peak)
    assert not passes(peak_load=1.002 * peak)
    if not passes():
        firm = advice(result)["firm_mw"]
        assert passes(machines=[*machines, machine("Firm", firm, 0)])
        assert not passes(machines=[*machines, machine("Firm", round(0.998 * firm, 6), 0)])


def test_the_margin_of_a_net_load_holds_in_its_worst_year():
    load = growing() - 150
    spare = advice(daily(load))["more_load_mw"]
    assert verdict(daily(load + spare)).passed
    assert not verdict(daily(load + 1.002 * spare)).passed


def test_one_winter_month_is_not_scaled_up_to_a_year():
    result = daily(growing(761, 205, 0), lole_target="12 h", **DATED)
    assert verdict(result).passed
    assert page(result, "Year by year")[1].rows[-1][0] == "2023 (part)"


def test_overhauls_are_not_blamed_when_a_year_misses_without_them():
    machines = [{**FLEET[0], "overhaul": "1 wk", "overhaul_weeks": [1, 2, 3, 4, 5, 6]}]
    result = daily(growing(), machines=machines, lole_target="8 h")
    assert not result.meets_target
    assert not finding(result, "overhauls_raise_lole")["met_only_without"]


def test_the_charts_say_which_years_they_show():
    result = daily(growing(), lole_target="8 h", **DATED)
    chart = report_of(result).pages[0].blocks()[0]
    assert isinstance(chart, Chart)
    assert list(chart.series[0].x) == list(range(2021, 2031))
    assert list(chart.series[2].x) == [2028, 2029, 2030]
    (gantt,) = page(result, "Year")
    assert (gantt.years, gantt.date(0), gantt.peak_label) == ("2021 to 2030", "1 Jan", "Highest peak load")
    assert page(result, "Week by week")[0].rows[0][1] == "1 Jan"
    assert page(daily(growing(365), **DATED), "Year")[0].date(0) == "1 Jan 2021"
