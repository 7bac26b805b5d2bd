"""A load's step, dates and gaps."""

from decimal import Decimal

import pytest

from reliagui.core.problems import Refusal
from reliagui.inputs.variables import variables_of
from reliagui.project.project import CaseId, Project
from reliagui.report.text import as_text
from reliagui.studies.station.inputs.station import Station

FIRST = CaseId("station", 0)
MACHINES = [{"name": "G", "count": 2, "capacity": 50, "failure": "90 h", "repair": "10 h"}]
"""Both are failed with probability 0.01, and at least one with 0.19."""


def project(*loads):
    return Project({"station": [{"name": f"S{n}", "machines": MACHINES, **keys} for n, keys in enumerate(loads)]})


def solved(**keys):
    return project(keys).result(FIRST)


def test_each_step_counts_for_its_own_length():
    result = solved(load=[40, 80], load_step="15 min")
    assert result.lole_h == pytest.approx((0.01 + 0.19) / 4)
    assert result.eens_mwh == pytest.approx((0.01 * 40 + 0.01 * 80 + 0.18 * 30) / 4)
    assert result.lolf == pytest.approx((0.18 + 2 * 0.81) / 90 / 4 + 0.18)


@pytest.mark.parametrize("more", [{}, {"repair_crews": 1}, {"peak_load": 70}])
def test_hours_cut_into_five_minute_steps_give_the_same_results(more):
    hours = [(37 * hour) % 110 - 10 for hour in range(8760)]
    hourly = solved(load=hours, lole_target="200 h", **more)
    finer = solved(load=[mw for mw in hours for _ in range(12)], load_step="5 min", lole_target="200 h", **more)
    assert finer.is_year
    for key in ("lolp", "lole_h", "lole_d", "eens_mwh", "lolf", "largest_peak_mw"):
        assert getattr(finer, key) == pytest.approx(getattr(hourly, key), rel=1e-10), key
    assert finer.without_overhauls.eens_caused_mwh == pytest.approx(hourly.without_overhauls.eens_caused_mwh, rel=1e-10)


@pytest.mark.parametrize(
    ("keys", "days"),
    [
        ({}, None),
        ({"load_step": "1 h"}, 0.19),
        ({"load_step": "12 h"}, 0.38),
        ({"load_clock": {"start": "2031-01-06 21:00"}}, 0.38),
        ({"load_clock": {"start": "2031-01-06 20:00"}}, 0.19),
        ({"load_clock": {"start": "2031-01-06 20:00", "changes": [[1, 60]]}}, 0.38),
        ({"load_clock": {"start": "2031-01-06 21:00", "changes": [[1, -60]]}}, 0.19),
        ({"load_clock": {"gaps": [[1, 100], [2, 100]]}}, 0.39),
    ],
)
def test_daily_peaks_follow_the_clock(keys, days):
    assert solved(load=[80, 40, 40, 80], **keys).lole_d == (days and pytest.approx(days))


def test_gaps_take_time_and_changes_of_the_clocks_do_not():
    clock = {"start": "2031-03-30 01:00", "gaps": [[3, 2]], "changes": [[2, 60]]}
    series = solved(load=[1, 2, 3, 4], load_step="30 min", load_clock=clock).series
    assert (series.starts_h.tolist(), series.hours, series.span_h) == ([0, 0.5, 1, 2.5], 2, 3)
    assert series.dates_text == "2031-03-30 01:00 to 2031-03-30 05:00"


def test_a_negative_load_is_no_loss_and_no_credit():
    result = solved(load=[-500, 40])
    assert (result.lole_h, result.eens_mwh) == pytest.approx((0.01, 0.4))
    assert (solved(load=[-5, -1]).lole_h, solved(load=[-5, -1]).largest_peak_mw) == (0, None)


def test_one_number_is_a_year_whatever_the_step():
    assert solved(load=40, load_step="5 min").lole_h == pytest.approx(87.6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"load": -1}, "negative"),
        ({"load": [1, float("nan")]}, "in step 2"),
        ({"load": [1, True]}, "in step 2"),
        ({"load": [-1], "peak_load": 5}, "no load above 0"),
        ({"load": [1], "load_step": "30 s"}, "load_step: .* 1 min to 1 d"),
        ({"load": [1], "load_step": 30}, "load_step"),
        ({"load": [1], "load_clock": {"start": "soon"}}, "load_clock.start"),
        ({"load": [1], "load_clock": {"gap": []}}, 'did you mean "gaps"'),
        ({"load": [1, 2], "load_clock": {"gaps": [[2, 1]]}}, "ends with step 2"),
        ({"load": [1, 2], "load_clock": {"changes": [1, 60]}}, "load_clock.changes"),
    ],
)
def test_a_bad_load_is_refused_by_its_key(keys, words):
    with pytest.raises(Refusal, match=words):
        project(keys).studies()


def test_the_report_speaks_of_steps_and_dates():
    keys = {"load": [40, 80, 60], "load_step": "30 min", "load_clock": {"start": "2031-01-06", "gaps": [[1, 2]]}}
    report = project(keys).report(FIRST)
    text = " ".join([as_text(report), *report.method, str(report.inputs()[0].rows)])
    assert "h per 1.5 h" in text
    assert "3 steps of 30 min, 2031-01-06 00:00 to 2031-01-06 02:30, 2 steps left out" in text
    duration = next(page for page in report.pages if page.title == "Load duration").blocks()[0]
    assert duration.series[0].x.tolist() == [0, 0.5, 1, 1.5]


def test_compare_sees_another_clock():
    def differing(other):
        load = {"load": [40, 80, 60], "load_clock": {"gaps": [[1, 2]]}}
        report = project({**load, "compare_with": ["S1"]}, {**load, **other}).report(FIRST)
        return str(next(page for page in report.pages if page.title == "Inputs that differ").blocks())

    assert "3 steps of 30 min" in differing({"load_step": "30 min"})
    assert "gaps or changes" in differing({"load_clock": {"gaps": [[2, 2]]}})
    assert "values differ" in differing({"load": [80, 40, 60]})
    assert "are the same" in differing({})


def test_the_step_is_no_input_to_vary():
    raw = {"machines": MACHINES, "load": [1, 2], "load_step": "30 min"}
    assert not [variable for variable in variables_of(Station, raw) if variable.key.startswith("load_step")]


@pytest.mark.parametrize("peak", [0.3, 100, 2850.7, 1e-12, 3e14])
def test_a_scaled_load_is_the_decimal_that_it_should_be(peak):
    scaled = solved(load=list(range(-10, 101)), peak_load=peak).loads
    assert scaled.tolist() == [float(Decimal(repr(peak)) * n / 100) for n in range(-10, 101)]
