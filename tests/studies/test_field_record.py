import math

import pytest

from tests.helpers import every_block, exactly, example_case, finding, finding_keys, page, solved


def test_the_six_month_record():
    result = solved("field_record", **example_case("field_record", "Six"))
    reclosers, idle = result.devices["RAR"], result.devices["DRRI"]
    assert (reclosers.dependability, reclosers.security, reclosers.misoperation_rate) == exactly(
        (911 / 949, 911 / 925, 52 / 963)
    )
    assert reclosers.dependability_bounds == pytest.approx((0.945451, 0.971511), abs=1e-6)
    assert reclosers.incorrect_operations_per_yr == 104
    assert (idle.dependability, idle.dependability_bounds) == (None, (0, 1))
    assert finding(result, "too_few_actions") == {"names": ["DRRI", "DASf", "PRBM"]}
    assert page(result, "Dependability")[1].shown(2) == ["DRRI", "no data", "0 %", "100 %"]


def test_no_events_gives_an_upper_bound():
    devices = [{"name": "87L", "correct": 25, "false": 0, "refused": 0, "in_service": 10}]
    result = solved("field_record", period="2 yr", confidence="90 %", devices=devices)
    assert result.devices["87L"].dependability_bounds == exactly((0.05 ** (1 / 25), 1))
    assert page(result, "Intensities")[1].rows[0][2:5] == exactly([0, 0, -math.log(0.05) / 20])


def test_an_empty_record_has_no_data_and_no_error():
    result = solved("field_record", period="1 yr", devices=[{"name": "a", "correct": 0, "false": 0, "refused": 0}])
    assert result.devices["a"].correct_share is None
    assert every_block(result)


def test_rates_per_device_need_the_number_in_service():
    device = {"correct": 50, "false": 2, "refused": 6}
    devices = [{"name": "counted", "in_service": 40, **device}, {"name": "not", **device}]
    counted, uncounted = solved("field_record", period="2 yr", devices=devices).devices.values()
    keys = [f"{kind}_per_device_per_yr" for kind in ("refusals", "false_operations", "incorrect_operations")]
    assert [getattr(counted, key) for key in keys] == [6 / 80, 2 / 80, 8 / 80]
    assert [getattr(uncounted, key) for key in keys] == [None] * 3


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        (
            [(100, 0, 0), (50, 0, 0)],
            {
                "no_misoperation": {"names": ["A", "B"], "rate": 0},
                "upper_bound": {"bounds": exactly({"A": 1 - 0.025 ** (1 / 100), "B": 1 - 0.025 ** (1 / 50)}, 1e-9)},
            },
        ),
        ([(95, 5, 0), (190, 0, 10)], {"highest_misoperation_rate": {"names": ["A", "B"], "rate": 0.05}}),
        (
            [(95, 5, 0), (96, 4, 0)],
            {"highest_misoperation_rate": {"names": ["A"], "rate": 0.05}, "order_not_sure": {"names": ["B"]}},
        ),
        (
            [(100, 1, 1), (200, 2, 2), (5, 5, 0)],
            {
                "highest_misoperation_rate": {"names": ["A", "B"], "rate": 2 / 102},
                "too_few_actions": {"names": ["C"]},
                "worse_despite_few_actions": {"lower_bounds": exactly({"C": 0.187086}, 1e-5)},
            },
        ),
        (
            [(0, 50, 0), (96, 4, 0), (0, 0, 0)],
            {"highest_misoperation_rate": {"names": ["A"], "rate": 1}, "too_few_actions": {"names": ["C"]}},
        ),
        ([(3, 1, 0)], {"too_few_actions": {"names": ["A"]}}),
    ],
)
def test_the_findings_at_their_edges(counts, expected):
    keys = ("name", "correct", "false", "refused")
    devices = [dict(zip(keys, (name, *row), strict=True)) for name, row in zip("ABC", counts, strict=False)]
    result = solved("field_record", period="1 yr", devices=devices)
    assert finding_keys(result) == list(expected)
    assert {key: finding(result, key) for key in expected} == expected
