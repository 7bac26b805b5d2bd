import math

import pytest

from tests.helpers import every_block, exactly, example_case, findings, page, solved


def test_the_six_month_record():
    result = solved("field_record", **example_case("field_record", "Six"))
    reclosers, idle = result.devices["RAR"], result.devices["DRRI"]
    assert (reclosers.dependability, reclosers.security, reclosers.misoperation_rate) == exactly(
        (911 / 949, 911 / 925, 52 / 963)
    )
    assert reclosers.dependability_bounds == pytest.approx((0.945451, 0.971511), abs=1e-6)
    assert reclosers.incorrect_operations_per_yr == 104
    assert (idle.dependability, idle.dependability_bounds) == (None, (0, 1))
    assert "Too few actions to judge (under 20): DRRI, DASf and PRBM" in findings(result)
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
