import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagui.core import formatting
from reliagui.core.rounding import AgainstTarget, rounded_down, rounded_up
from reliagui.report.excel.workbook import number_format
from reliagui.report.model import Column, KeyFigure, OnDemand, Style, Table, Written


def column_of(style, *values):
    table = Table("", [Column("", style)], [[value] for value in values])
    return [table.shown(row)[0].replace(formatting.THIN_SPACE, " ") for row in range(len(values))]


@pytest.fixture
def decimal_comma():
    formatting.use_marks(",", ".")
    yield
    formatting.use_marks()


@pytest.mark.parametrize(
    ("style", "values", "shown"),
    [
        (Style.NUMBER, [12.5, 8.20451, 1.3, 0], ["12.50", "8.205", "1.300", "0"]),
        (Style.NUMBER, [8502.4, 255.07, 2.5, 0.0085024], ["8,502", "255.1", "2.500", "0.008502"]),
        (Style.NUMBER, [1.5, None, math.inf, "never"], ["1.5", "–", "∞", "never"]),
        (Style.PRECISE, [180, 62.5, 0.0], ["180.0", "62.5", "0.0"]),
        (Style.PRECISE, [123456.7, 0.00123], ["123,456.7", "0.00123"]),
        (Style.PRECISE, [5078.0984, 4110.31234], ["5,078", "4,110"]),
        (Style.PRECISE, [178.21782, 178.25546], ["178.218", "178.255"]),
        (Style.NUMBER, [148.5412, 149.31, 8.20451], ["148.5", "149.3", "8.205"]),
        (Style.PROBABILITY, [0.97059, 9.7059e-7, 0], ["0.9706", "9.706e-7", "0"]),
        (Style.PROBABILITY, [0.9999987654, 0.9991234, 1], ["0.999 998 77", "0.999123", "1"]),
        (Style.PROBABILITY, [1 - 1.25e-10, 0.51234], ["0.999 999 999 875", "0.5123"]),
        (Style.PROBABILITY, [1 - 2.51e-9, 2e-9], ["0.999 999 997 49", "2.000e-9"]),
        (Style.PERCENT, [0.082021, 0.0136812], ["8.202 %", "1.368 %"]),
    ],
)
def test_a_column_has_one_format(style, values, shown):
    assert column_of(style, *values) == shown


@given(st.lists(st.floats(0, 1) | st.floats(0.999, 1), min_size=1, max_size=5), st.booleans())
def test_no_format_makes_a_chance_certain_or_impossible_or_loses_its_digits(chances, as_percent):
    shown = column_of(Style.PERCENT if as_percent else Style.PROBABILITY, *chances)
    for chance, text in zip(chances, shown, strict=True):
        read = float(text.replace(" ", "").rstrip("%")) / (100 if as_percent else 1)
        assert read == pytest.approx(chance, rel=0.006, abs=1e-320)
        assert read < 1 or chance > 1 - 1e-15


@given(st.floats(1e-12, 1), st.sampled_from([Style.NUMBER, Style.PROBABILITY, Style.PERCENT]))
def test_a_figure_has_the_same_digits_in_a_table_as_in_the_band(value, style):
    def read(text):
        return float("".join(text.split()).rstrip("%"))

    in_table = column_of(style, value, 0.123456789, 1.23456789e-8)[0]
    assert read(in_table) == pytest.approx(read(KeyFigure("", value, style=style).text), rel=1e-14, abs=0)
    assert value < 0.001 or "e" not in in_table


@pytest.mark.parametrize(
    ("style", "value", "text"),
    [
        (Style.NUMBER, 63415847.2, "63,420,000"),
        (Style.NUMBER, 122640.0, "122,640"),
        (Style.NUMBER, 7.41003, "7.410"),
        (Style.ROUGH, 28724.3, "28,720"),
        (Style.PERCENT, 0.870002, "87.00 %"),
    ],
)
def test_the_band_a_column_and_a_list_of_figures_write_the_same_text(style, value, text):
    listed = Table("", [Column("")], [[value]], row_styles=[style])
    assert [KeyFigure("", value, style=style).text, column_of(style, value, 1 / 3)[0], *listed.shown(0)] == [text] * 3


def test_a_row_that_the_format_was_not_chosen_from_keeps_its_digits():
    table = Table("", [Column("")], OnDemand(10**9, lambda row: [1.23456e-9 if row == 1 else 5.0]))
    assert [table.shown(0), table.shown(1)] == [["5"], ["1.235e-9"]]


def test_a_headline_has_four_digits_at_most():
    assert [KeyFigure("", value).text for value in (63415847.2, 5078.098, 0.09896309, 123456)] == [
        *("63,420,000", "5,078", "0.09896"),
        "123,456",
    ]


def test_every_kind_of_number_follows_a_decimal_comma(decimal_comma):
    assert column_of(Style.NUMBER, 5143.2, 5.143) == ["5 143", "5,143"]
    assert column_of(Style.TEXT, Written("5.143 MW"), 0.25, "Unit 1.2") == ["5,143 MW", "0,25", "Unit 1.2"]
    assert (formatting.percent(0.999912), formatting.probability(0.99951)) == ("99,9912 %", "0,99951")
    assert (formatting.number(1.5e-7), formatting.duration(36)) == ("1,5e-7", "36 hours")
    assert formatting.plain(5.143) == "5.143"


@pytest.mark.parametrize(
    ("typed", "english", "german"),
    [
        ("2940 h", "2,940 h", "2_940 h"),
        ("1000.12345 to 25000 h", "1,000.12345 to 25,000 h", "1_000,12345 to 25_000 h"),
        ("rate1000/8760 + 1e-1000", "rate1000/8,760 + 1e-1000", "rate1000/8_760 + 1e-1000"),
        ("max(1000,2)", "max(1000,2)", "max(1000,2)"),
    ],
)
def test_typed_values_have_their_thousands_marked_like_results(typed, english, german, request):
    assert Style.TEXT.show(Written(typed)) == english
    request.getfixturevalue("decimal_comma")
    assert Style.TEXT.show(Written(typed)) == german.replace("_", formatting.THIN_SPACE)


@pytest.mark.parametrize(
    ("style", "value", "text", "code"),
    [
        (Style.NUMBER, 8.20451, "8.205", "#,##0.000"),
        (Style.ROUGH, 8.20451, "8.20", "#,##0.00"),
        (Style.NUMBER, 0.00099999, "0.001000", "#,##0.000000"),
        (Style.NUMBER, 9.7059e-7, "9.706e-7", "0.000E+00"),
        (Style.NUMBER, 122640.0, "122,640", "#,##0"),
        (Style.PRECISE, 62.5, "62.5", "#,##0.0"),
        (Style.PRECISE, 1.25e-6, "1.25e-6", "0.00E+00"),
        (Style.PROBABILITY, 0.9991234, "0.999123", "#,##0.000000"),
        (Style.PERCENT, 0.0136812, "1.368 %", "0.000%"),
        (Style.PERCENT, 1.0, "100 %", "0%"),
        (Style.NUMBER, AgainstTarget(2.40004, 2.4), "2.40004", "#,##0.00000"),
    ],
)
def test_a_page_and_a_workbook_give_a_figure_the_same_digits(style, value, text, code):
    assert (style.alone(value), number_format(value, style)) == (text, code)


def test_many_nines_are_grouped_in_a_sentence_as_in_a_column():
    chance = 1 - 1.25e-10
    assert formatting.percent(chance) == Style.PERCENT.alone(chance) == "99.999\u202f999\u202f987\u202f5 %"


def test_a_percentage_that_is_too_large_for_a_float_is_infinite():
    assert column_of(Style.PERCENT, 1e308, 1 / 3) == ["∞ %", "33.33 %"]


@pytest.mark.parametrize(
    ("hours", "text", "how_often"),
    [(8761, "1 year", "every year"), (789.6, "32.9 days", "every 32.9 days"), (0.5, "30 minutes", "every 30 minutes")],
)
def test_a_duration_is_a_number_of_hours_in_the_unit_that_suits_it(hours, text, how_often):
    assert KeyFigure("", hours, style=Style.DURATION).text == text
    assert formatting.every(hours) == how_often


@given(st.floats(1e-300, 1e300))
def test_rounding_to_the_safe_side_keeps_the_value_between_its_two_results(value):
    assert rounded_down(value) * (1 - 1e-12) <= value <= rounded_up(value) * (1 + 1e-12)
    assert rounded_up(value) - rounded_down(value) <= 1.001e-3 * value
