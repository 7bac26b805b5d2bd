import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagui.core import formatting
from reliagui.core.problems import Refusal
from reliagui.core.quantities import read_fraction, read_rate, read_time
from tests.helpers import exactly


@pytest.mark.parametrize(
    ("text", "per_hour"),
    [
        ("2 /yr", 2 / 8760), ("2/yr", 2 / 8760), ("2 per year", 2 / 8760), ("50 years", 1 / 438_000),
        ("500 FIT", 5e-7), ("0,025 /h", 0.025), ("1E-3 /h", 1e-3), ("3.7e-9 1/h", 3.7e-9), ("0.1 h^-1", 0.1),
        ("1,234.5 h", 1 / 1234.5), ("1.234,5 h", 1 / 1234.5), ("4 380 h", 1 / 4380), ("1,000,000 h", 1e-6),
        ("6 mo", 1 / 4380), ("100 ms", 36_000), ("2 WK", 1 / 336), (".5 /d", 1 / 48), (0, 0), ("0 /h", 0),
        ("3.4 failures/yr", 3.4 / 8760), ("2 faults per year", 2 / 8760), ("3 outages a year", 3 / 8760),
        ("5 times/yr", 5 / 8760), ("1 Forced Outage each month", 1 / 730), ("2 an hour", 2), ("3 a", 1 / 26_280),
        ("6 per 1e6 h", 6e-6), ("6 FPMH", 6e-6), ("6 /1e6 h", 6e-6), ("6 per million hours", 6e-6), ("6/10⁶h", 6e-6),
        ("6 /10^6 h", 6e-6), ("6 failures / (10^6 hr)", 6e-6), ("6 per 1,000,000 h", 6e-6), ("6 per 1e9 h", 6e-9),
    ],
)  # fmt: skip
def test_rates_as_people_write_them(text, per_hour):
    assert read_rate(text) == exactly(per_hour)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (10, "no unit"), ("10 furlongs", "furlongs"), ("-1 /h", "negative"), ("1,000 h", "1 or 1000"),
        ("0 h", "infinite rate"), ("5 %", "wrong kind"), (True, "not a number"), (math.nan, "finite"),
        ("1e999 h", "too large"), ("1e-999 /h", "too small"), ("1,00,0 h", "not a number"), ("10 m", "unknown unit"),
        ("10 hours a year", "wrong kind"), ("2 thousand per year", "unknown unit"), ("3 failures", "unknown unit"),
        ("6 per 1e5 h", "unknown unit"), ("6 per million years", "unknown unit"), ("2 % a year", "unknown unit"),
    ],
)  # fmt: skip
def test_a_refusal_gives_its_reason(text, reason):
    with pytest.raises(Refusal, match=reason):
        read_rate(text)


def test_fractions():
    assert read_fraction("90 %") == read_fraction(0.9) == read_fraction("0,9") == 0.9
    with pytest.raises(Refusal, match='"90 %"'):
        read_fraction(90)


@given(st.text("0123456789.,eE+- /%hyrFIT", max_size=12) | st.text() | st.floats() | st.integers())
def test_any_input_gives_a_finite_number_or_a_refusal(value):
    for read in (read_rate, read_time, read_fraction):
        try:
            assert 0 <= read(value) < math.inf
        except Refusal as refusal:
            assert str(refusal)


def test_numbers_keep_the_digits_that_matter():
    assert formatting.probability(1.3115819e-8) == "1.312e-8"
    assert formatting.probability(1 - 1.3e-8) == "0.999\u202f999\u202f987"
    assert formatting.percent(1 - 1.3e-8) == "99.999\u202f998\u202f7 %"
    assert [formatting.number(x) for x in (178.2178, 4380.0, 0, math.inf, None)] == ["178.2", "4,380", "0", "∞", "–"]
