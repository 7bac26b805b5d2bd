import itertools
import random

import numpy as np
import pytest

from reliagui.core.problems import Refusal
from reliagui.core.progress import Cancelled, watched_by
from reliagui.studies.station import planning
from tests.helpers import exactly, example_case, machine, solved
from tests.station_by_hand import ByHand

DAYS = np.arange(365)
SEASONS = 0.8 + 0.15 * np.cos(DAYS / 29) + 0.05 * np.sin(DAYS / 5)


def out_by_day(result):
    return np.array([(DAYS - 7 * (own.week - 1)) % 365 < own.hours / 24 for own in result.overhauls])


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"repair_crews": 1},
        {"common_cause": "1 /yr", "load_uncertainty": "4 %"},
        {"overhauls_at_once": 1},
        {"overhauls_at_once": 2, "repair_crews": 2, "crew_rule": "shared"},
    ],
    ids=str,
)
def test_a_small_station_gets_the_best_of_all_plans(more):
    chance = random.Random(str(more))
    rows = [machine(name, chance.randint(60, 120), overhaul=f"{chance.randint(50, 100)} d") for name in "ABC"]
    rows[0]["overhaul_window"] = [40, 20]
    loads = np.round(SEASONS * 260)
    result = solved("station", machines=[*rows, machine("D", 100)], load=loads.tolist(), load_step="1 d", **more)

    by_day = {}
    for absent in itertools.product([0, 1], repeat=3):
        left = [
            row.model_copy(update={"overhaul": 8760 * out})
            for row, out in zip(result.study.machines, (*absent, 0), strict=True)
        ]
        hand = ByHand(result.study.model_copy(update={"machines": left}), [[1]] * 4, [0], [0])
        p, capacity, *_ = hand.chain(0)
        by_day[absent] = sum(24 * w * np.maximum(f * loads[:, None] - capacity, 0) @ p for f, w in hand.scalings)
        by_day[absent] += 1e12 * (sum(absent) > more.get("overhauls_at_once", 3))
    out = [(DAYS - 7 * np.arange(52)[:, None]) % 365 < row.overhaul / 24 for row in result.study.machines[:3]]
    out[0] = out[0][~(out[0] & (DAYS >= 7 * 20) & (DAYS < 7 * 39)).any(axis=1)]
    totals = sum(
        np.einsum("d,ad,bd,cd->abc", cost, *(1.0 * (o == a) for o, a in zip(out, absent, strict=True)), optimize=True)
        for absent, cost in by_day.items()
    )
    assert result.eens_mwh == exactly(totals.min(), 1e-8)


def test_ieee_rts_79_is_planned_near_the_best_known_and_always_alike():
    raw = example_case("station", "RTS-79 with overhauls")
    first = solved("station", **raw)
    assert first.eens_mwh < 1.015 * 1980.75
    planning.recent_plans.clear()
    assert solved("station", **raw).overhaul_weeks == first.overhaul_weeks


def test_a_tiny_risk_is_still_planned_for():
    rows = [machine(f"G{i}", 50 + i, overhaul="1 wk") for i in range(24)]
    loads = [600] * 182 + [450] * 182
    result = solved("station", machines=rows, load=loads, load_step="1 d")
    assert result.eens_mwh < 1e-15
    assert min(own.week for own in result.overhauls) > 26


@pytest.mark.parametrize("load", [{}, {"load": 0}, {"load": 100}])
def test_without_a_load_at_risk_the_megawatts_are_spread_evenly(load):
    rows = [machine("A", 100, 0, count=2, overhaul="13 wk"), machine("B", 50, 0, count=4, overhaul="13 wk")]
    out = out_by_day(solved("station", machines=rows, **load))
    assert np.count_nonzero(np.array([100] * 2 + [50] * 4) @ out != 100) == 1


def test_pins_stay_and_the_rest_keep_to_their_window_and_the_limit():
    rows = [machine(count=4, overhaul="4 wk", overhaul_weeks=["auto", 12], overhaul_window=[8, 23])]
    result = solved("station", machines=rows, load=150, overhauls_at_once=1)
    assert result.overhaul_weeks == {"G": [8, 12, 16, 20]}


def test_a_full_year_is_packed():
    rows = [machine(f"G{i}", 40 + 9 * i, overhaul=f"{weeks} wk") for i, weeks in enumerate([11, 9, 8, 7, 7, 5, 3, 2])]
    result = solved("station", machines=rows, load=(400 * SEASONS).tolist(), load_step="1 d", overhauls_at_once=1)
    assert out_by_day(result).sum(axis=0).max() == 1


@pytest.mark.parametrize(
    ("row", "words", "enough"),
    [
        ({"count": 4, "overhaul": "30 wk"}, "take 120 weeks in all", 3),
        ({"count": 3, "overhaul": "4 wk", "overhaul_window": [10, 20]}, 'widen the overhaul_window of "G"', 2),
        ({"count": 30, "overhaul": "10 d"}, "take 60 weeks in all, as each starts a week of its own", 2),
        ({"count": 3, "overhaul": "15 wk", "overhaul_weeks": [1, 27]}, "around the pinned ones", 2),
    ],
)
def test_a_plan_that_cannot_fit_names_what_binds_and_a_limit_that_fits(row, words, enough):
    with pytest.raises(Refusal, match=words) as caught:
        _ = solved("station", machines=[machine(**row)], overhauls_at_once=1).overhauls
    (problem,) = caught.value.problems
    assert (problem.location, problem.remedy.value) == (("overhauls_at_once",), enough)
    assert (
        out_by_day(solved("station", machines=[machine(**row)], overhauls_at_once=enough)).sum(axis=0).max() == enough
    )


def test_only_the_window_that_binds_is_named():
    def rows(last):
        loose = machine("Loose", overhaul="1 wk", overhaul_window="30 to 40")
        return [loose, machine("Tight", count=3, overhaul="3 wk", overhaul_window=[10, last])]

    with pytest.raises(Refusal, match=r'the overhaul_window of "Tight"$'):
        _ = solved("station", machines=rows(17), overhauls_at_once=1).overhauls
    assert solved("station", machines=rows(18), overhauls_at_once=1).overhaul_weeks["Tight"] == [10, 13, 16]


def test_planning_reports_progress_and_can_be_cancelled():
    def watcher(activity, fraction):
        if activity == "Planning the overhauls" and fraction > 0.02:
            raise Cancelled

    planning.recent_plans.clear()
    with watched_by(watcher), pytest.raises(Cancelled):
        _ = solved("station", **example_case("station", "RTS-79 with overhauls")).overhauls
