import datetime
import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from reliagui.studies.records.outage_log import inputs
from reliagui.studies.records.outage_log.checks import Irregularity
from tests.helpers import every_block, exactly, finding, finding_keys, findings, page, refusal, solved

BEGINNING = datetime.datetime(2022, 12, 31)


def at(hour):
    return f"{BEGINNING + datetime.timedelta(hours=hour):%Y-%m-%d %H:%M}"


def event(kind, start, end=None, unit="G", **more):
    return {"unit": unit, "kind": kind, "start": at(start), **({} if end is None else {"end": at(end)}), **more}


def log(*events, hours=1000, units="G"):
    units = [{"name": name, "capacity": 100} for name in units]
    return {"from": at(0), "to": at(hours), "units": units, "events": list(events)}


def of(*events, **more):
    return solved("outage_log", **log(*events, **more))


def hour_by_hour(rows, hours):
    """The definitions, applied to each hour in turn. A row is a kind, a start, an end and the MW available."""
    states, forced_loss, planned_loss = [], [], []
    for hour in range(hours):
        now = [(kind, start, mw) for kind, start, end, mw in rows if start <= hour and (end is None or hour < end)]
        outages = sorted((start, kind == "planned") for kind, start, mw in now if kind != "reserve" and not mw)
        states.append("FP"[outages[0][1]] if outages else "R" if any(row[0] == "reserve" for row in now) else "S")
        deratings = [(kind, mw) for kind, _, mw in now if mw and kind != "reserve" and not outages]
        planned = min([100, *(mw for kind, mw in deratings if kind == "planned")])
        planned_loss.append(1 - planned / 100)
        forced_loss.append((planned - min([100, *(mw for _, mw in deratings)])) / 100)
    sh, rsh, foh, poh = map(states.count, "SRFP")
    ages = [states[:i].count("S") for i in range(hours) if states[i] == "F" and (not i or states[i - 1] != "F")]
    n, starts = len(ages), sum(before != "S" and after == "S" for before, after in pairwise(states))
    attempts = starts + len({start for kind, start, _, _ in rows if kind == "failed_start" and 0 <= start < hours})
    efdh, efdhrs = sum(forced_loss), sum(loss for loss, state in zip(forced_loss, states, strict=True) if state == "R")
    f = (n / foh + attempts / rsh) / (n / foh + attempts / rsh + starts / sh) if foh and rsh and sh else 1

    def ratio(top, bottom):
        return top / bottom if bottom > 1e-12 else None

    return {
        "service_h": sh,
        "reserve_h": rsh,
        "forced_h": foh,
        "planned_h": poh,
        "forced_outages": n,
        "availability": (sh + rsh) / hours,
        "equivalent_availability": (sh + rsh - efdh - sum(planned_loss)) / hours,
        "forced_outage_rate": ratio(foh, foh + sh),
        "efor": ratio(foh + efdh, foh + sh + efdhrs),
        "eford": ratio(f * foh + efdh - efdhrs, sh + f * foh),
        "failures_per_yr": ratio(8760 * n, sh),
        "repair_h": ratio(foh, n),
        "overhaul_h": poh * 8760 / hours,
        "trend": (sum(ages) / n / sh - 0.5) * math.sqrt(12 * n) if n and sh else None,
    }


ROWS = st.lists(
    st.tuples(
        st.sampled_from(list(inputs.EVENT_KINDS)),
        st.integers(-6, 52),
        st.none() | st.integers(0, 8) | st.integers(0, 60),
        st.sampled_from([0, 0, 0, 30, 55, 100]),
    ).map(lambda row: (row[0], row[1], None if row[2] is None else row[1] + row[2], row[3])),
    max_size=14,
)


@settings(max_examples=300)
@given(ROWS)
def test_any_events_give_the_indices_of_a_count_hour_by_hour(rows):
    result = of(*(event(kind, start, end, available=mw) for kind, start, end, mw in rows), hours=48)
    unit = result.units["G"]
    for key, expected in hour_by_hour(rows, 48).items():
        assert getattr(unit, key) == pytest.approx(expected, abs=1e-9), key
    assert result.pooled == unit
    assert sum(year.forced_h for year in result.by_year().values()) == unit.forced_h
    assert sum(loss.forced_h for loss in result.causes.values()) == pytest.approx(unit.forced_h + unit.forced_derated_h)
    assert findings(result) and every_block(result)


def test_pooling_adds_hours_and_counts_first():
    pooled = of(event("forced", 0, 100), event("planned", 0, 500, "H"), units="GH").pooled
    assert (pooled.forced_outage_rate, pooled.overhaul_h) == (exactly(100 / 1500), exactly(500 * 8.76 / 2))


def test_the_bounds_are_those_of_chi_square_and_f():
    unit = of(*(event("forced", start, start + 10) for start in (100, 400, 800))).units["G"]
    assert unit.failures_per_yr_bounds == exactly(tuple(stats.chi2.ppf([0.025, 0.975], [6, 8]) / 2 * 8760 / 970), 1e-9)
    assert unit.repair_h_bounds == exactly(tuple(60 / stats.chi2.ppf([0.975, 0.025], 6)), 1e-9)
    odds = 30 / 970 * stats.f.ppf([0.025, 0.975], 6, 6)
    assert unit.forced_outage_rate_bounds == exactly(tuple(odds / (1 + odds)), 1e-9)


def test_every_irregular_event_is_listed_with_its_row():
    twice = event("forced", 10, 20)
    others = [event("planned", 15, 30), event("forced", -9, 0), event("forced", 990, 1010), event("forced", 50, 50)]
    result = of(twice, twice, *others, event("planned", 500, available=40))
    odd = Irregularity
    expected = [(1, odd.DUPLICATE, 0), (2, odd.OVERLAP, 0), (3, odd.OUTSIDE, None), (4, odd.CUT, None)]
    assert result.checks == [*expected, (5, odd.NO_TIME, None), (6, odd.OPEN, None)]
    assert page(result, "Checks")[0].rows[0][:3] == [2, "G", "Repeats row 1: counted once"]
    assert result.units and "1 event listed twice" in result.warnings[0]
    assert not of(twice, event("forced", 20, 30)).checks


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("2022-12-31 24:00", 24),
        ("1.1.2023 6:30", 30.5),
        ("1 Jan 2023 12:15 am", 24.25),
        ("2023-01-01T03:00+02:00", 25),
        (datetime.date(2023, 1, 2), 48),
    ],
)
def test_a_time_may_be_written_in_many_ways(written, hours):
    assert of(event("forced", 0) | {"end": written}).pooled.forced_h == hours


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"end": at(4)}, 'event in row 1, end: "2022-12-31 04:00" is before this event of "G" starts'),
        ({"unit": "GG"}, 'did you mean "G"?'),
        ({"available": 101}, "more than the 100 MW"),
        ({"end": "03/04/2023"}, "could mean"),
        ({"end": "2023-01-01 24:01"}, "no such time"),
        ({"end": 5}, "not a date"),
    ],
)
def test_a_wrong_event_is_refused_by_name(wrong, words):
    assert words in refusal("outage_log", **log(event("forced", 5) | wrong))


def test_an_empty_period_and_too_many_events_are_refused():
    assert "is not after the log begins" in refusal("outage_log", **log(hours=0))
    too_many = [event("forced", 5)] * (inputs.MAX_EVENTS + 1)
    assert "events: there are 500,001, and the limit is 500,000" in refusal(
        "outage_log", **log() | {"events": too_many}
    )


def failures(starts, unit="G"):
    return [event("forced", start, start + 2, unit) for start in starts]


def test_only_a_clear_trend_is_reported():
    planned = [event("planned", start, start + 1) for start in range(5, 1000, 100)]
    assert finding(of(*planned, *failures(range(800, 990, 30))), "rising_trend") == {"names": ["G"]}
    assert finding(of(*planned, *failures(range(10, 200, 30))), "falling_trend") == {"names": ["G"]}
    assert finding_keys(of(*failures(range(50, 1000, 100)))) == ["highest_outage_rate"]
    late = [row for unit in "GHIJ" for row in failures([950], unit)]
    assert "rising_pooled_trend" in finding_keys(of(*planned, *late, units="GHIJ"))


def test_the_verdict_is_true_at_zero_at_a_tie_and_without_service():
    assert finding(of(), "no_forced_outage") == {"service_h": 1000}
    assert finding(of(), "upper_bound") == {"failures_per_yr": exactly(32.3146, 1e-5)}
    assert finding(of(event("forced", 0, 100, available=50)), "deratings_only") == {"eford": exactly(0.05)}
    assert finding_keys(of(event("reserve", 0)))[0] == "no_service"
    always_out = of(event("forced", 0))
    assert finding(always_out, "highest_outage_rate") == {"names": ["G"], "eford": 1}
    assert finding(always_out, "never_in_service") == {"names": ["G"]}
    assert finding(of(*failures([5]), *failures([9], "H"), units="GH"), "highest_outage_rate")["names"] == ["G", "H"]
    assert finding(of(*failures([5]), units="GH"), "order_not_sure") == {"names": ["H"]}
    assert "order_not_sure" not in finding_keys(of(*failures(range(0, 1000, 50)), units="GH"))
    assert finding(of(*failures([5, 50]), *failures([9], "H"), units="GH"), "order_not_sure") == {"names": ["H"]}


def test_for_is_called_misleading_only_when_it_is():
    standing = [event("reserve", start, start + 90) for start in range(0, 1000, 100)]
    assert finding(of(*standing, event("forced", 95, 160)), "mostly_in_reserve") == {"names": ["G"]}
    assert "mostly_in_reserve" not in finding_keys(of(*standing))


def test_a_crowded_timeline_shows_its_end_and_says_so(monkeypatch):
    result = of(*failures([24, 48, 72]), hours=96)
    monkeypatch.setattr("reliagui.studies.records.outage_log.pages.MAX_SPANS_IN_A_TIMELINE", 5)
    (chart,) = page(result, "Timeline")
    assert "from 2023-01-02 00:00" in chart.title
    assert [(series.label, len(series.bounds)) for series in chart.series] == [("Service", 2), ("Forced", 2)]


def test_causes_share_out_the_lost_hours():
    result = of(
        event("forced", 0, 30, cause="Seal"),
        event("forced", 20, 40, cause="Governor"),
        event("forced", 100, 120, cause="seal ", available=50),
    )
    assert {cause: loss.forced_h for cause, loss in result.causes.items()} == {"Seal": 40, "Governor": 10}
    assert finding(result, "main_cause") == {"causes": ["Seal"], "share": exactly(0.8)}
