from hypothesis import given
from hypothesis import strategies as st

from reliagui.report.column_fit import (
    ColumnNeed,
    Medium,
    Spacing,
    fitted,
    fitted_or_scrolling,
    least_widths,
    measure_columns,
    roomiest,
    widened,
)
from reliagui.report.model import Column, Style

LETTERS = Medium(len, [Spacing(1, 2), Spacing(2, 2), Spacing(2, 1)], narrowest_text=8, narrowest_aside=12)
NAME, FIGURE = ColumnNeed("Name", 20, True), ColumnNeed("Energy lost", 5, False)
MEANING = ColumnNeed("Meaning", 40, True, is_aside=True)


def test_a_column_needs_the_width_of_its_widest_cell():
    columns = [Column("Name", Style.TEXT), Column("LOLE", unit="h", is_aside=True)]
    needs = measure_columns(columns, [["Francis", "1.5"], ["G2", "12.25"]], len)
    assert needs == [ColumnNeed("Name", 7, True), ColumnNeed("LOLE (h)", 5, False, True)]


def test_headings_wrap_then_the_padding_shrinks_and_then_text_gives_way():
    assert fitted([NAME, FIGURE], LETTERS, 35) == (["Name", "Energy lost"], [22, 13], False)
    assert fitted([NAME, FIGURE], LETTERS, 34) == (["Name", "Energy\nlost"], [22, 8], False)
    assert fitted([NAME, FIGURE], LETTERS, 29) == (["Name", "Energy\nlost"], [21, 7], False)
    assert fitted([NAME, FIGURE], LETTERS, 15) == (["Name", "Energy\nlost"], [8, 7], True)
    assert fitted([NAME, FIGURE], LETTERS, 14) is None


def test_the_widest_text_gives_way_first():
    assert fitted([NAME, FIGURE, MEANING], LETTERS, 58).widths == [21, 7, 30]


def test_a_view_leaves_out_the_asides_before_it_scrolls():
    assert fitted_or_scrolling([NAME, MEANING, FIGURE], LETTERS, 26, widest=30).widths == [19, 0, 7]
    assert fitted_or_scrolling([NAME, MEANING, FIGURE], LETTERS, 10, widest=30).widths == [8, 0, 7]


def test_spare_room_goes_to_the_columns_that_lack_most():
    assert widened([10, 10, 10], [10, 20, 40], 50) == [10, 15, 25]
    assert widened([10, 10], [10, 20], 99) == [10, 20]


NEEDS = st.builds(ColumnNeed, st.text("ab ", max_size=20), st.integers(0, 60), st.booleans())


@given(st.lists(NEEDS, max_size=6), st.integers(0, 200))
def test_a_fit_stays_in_its_room_and_never_cuts_a_number(needs, room):
    fit = fitted(needs, LETTERS, room)
    assert (fit is None) == (sum(least_widths(needs, LETTERS)) > room)
    if fit:
        assert sum(fit.widths) <= min(room, sum(roomiest(needs, LETTERS).widths))
        assert all(need.is_text or width > need.widest_cell for need, width in zip(needs, fit.widths, strict=True))
