"""Loads that are easily misread. All the values are illustrative."""

import datetime as dt

import pytest

from reliagui.core.problems import Refusal
from reliagui.files.tables import date_columns
from tests.files.test_load_forms import BERLIN, steps_of, table
from tests.loads import read, stamped

STEPS = steps_of("autumn", 30, BERLIN)
LOADS = [step.mw for step in STEPS]


@pytest.mark.parametrize("form", ["%m/%d  %H:%M:%S", "%d.%m. %H:%M", "%d %b %H:%M", "%b %d %H:%M", "%d-%b %H:%M"])
@pytest.mark.parametrize("start", ["2031-02-27 00:00", "2032-02-27 00:00", "2031-12-30 00:00"])
def test_stamps_without_a_year(form, start):
    values = list(range(500, 740))
    reading = read(stamped([n / 2 for n in range(240)], values, form, start))
    assert reading.checked() == values
    assert reading.series.step_h == 0.5
    assert reading.series.clock.start is None


@pytest.mark.parametrize("start", ["2031-01-01 01:00", "2031-07-01 00:00"])
def test_a_whole_year_without_its_number(start):
    values = [500 + n % 977 for n in range(8760)]
    assert read(stamped(range(8760), values, "%d %b %H:%M", start)).checked() == values


def test_stamps_without_a_year_still_show_a_gap():
    with pytest.raises(Refusal, match="1 of 5 steps"):
        read(stamped([0, 1, 3, 4], form="%d %b %H:%M")).checked()


def test_no_year_is_made_up_for_other_tables():
    assert date_columns.read_timestamps(["6 Jan 18:00"]).days("dmy").tolist() == [date_columns.UNREAD]


def test_local_dates_go_before_stamps_whose_cells_say_utc():
    lines = (f"{s.wall:%Y-%m-%d;%H:%M};{s.utc.isoformat()};{s.mw}" for s in STEPS)
    reading = read(table("Date;Heure;Date - Heure;Consommation (MW)", lines))
    assert reading.checked() == LOADS
    assert reading.series.clock.start == dt.datetime(2031, 10, 24)


@pytest.mark.parametrize("encoding", ["cp932", "gb18030", "utf-8"])
def test_units_of_ten_megawatts_survive_their_code_page(encoding):
    data = stamped(range(3), [95, 96, 97], heading="DATE,実績(万kW)").encode(encoding)
    assert read(data).checked() == [
        950,
        960,
        970,
    ]


@pytest.mark.parametrize("headings", ["ND,TSD", "Ontario Demand,Market Demand", "Demand,Demand (Adjusted)"])
def test_two_measures_of_one_load_are_not_summed_unseen(headings):
    data = table(f"Time,{headings}", (f"{s.start.isoformat()},{s.mw},{s.mw + s.north}" for s in STEPS))
    with pytest.raises(Refusal, match="count load twice"):
        read(data, load_columns=["sum"]).checked()
    assert read(data, load_columns=headings.split(",")).checked()[0] == 2 * LOADS[0] + STEPS[0].north


def test_a_stacked_forecast_is_not_summed_as_a_zone():
    lines = (f"{s.start.isoformat()},{kind},{s.mw}" for s in STEPS for kind in ("D,Demand", "DF,Demand forecast"))
    data = table("period,type,type-name,value", lines)
    with pytest.raises(Refusal, match="no part of the load"):
        read(data, load_rows=["sum"]).checked()
    assert read(data, load_rows=["type=D"]).checked() == LOADS


def test_the_question_about_columns_points_out_the_total():
    lines = (f"{s.start.isoformat()},{s.north},{s.south},{s.west},{s.mw}" for s in STEPS)
    with pytest.raises(Refusal, match='"Island" is a total of others'):
        read(table("Time,North,South,West,Island", lines)).checked()


def test_the_decimal_mark_is_asked_for_once():
    reading = read(table("Time;Load", (f"{s.start.isoformat()};550.000" for s in STEPS)))
    assert [question.flags for question in reading.obstacles] == ["--decimal-mark"]


@pytest.mark.parametrize("form", ["TP{1}", "{1}시", "{0:02}-{1:02}", "Hora {1}", "HE{1} (MW)"])
def test_the_hours_of_a_day_are_not_zones(form):
    headings = ",".join(form.format(hour, hour + 1) for hour in range(24))
    days = (f"2031-01-{day + 13}," + ",".join(map(str, LOADS[24 * day : 24 * day + 24])) for day in range(3))
    assert read(table(f"Date,{headings}", days)).checked() == LOADS[:72]


@pytest.mark.parametrize("span", ["spring", "autumn"])
def test_a_column_for_the_repeated_hour(span):
    steps, days = steps_of(span, 60, BERLIN), {}
    for step in steps:
        hour = step.start.hour
        days.setdefault(step.start.date(), [""] * 25)[hour + (hour > 2 or step.start.fold)] = str(step.mw)
    headings = ",".join("3A:00,3B:00" if hour == 3 else f"{hour:02}:00" for hour in range(1, 25))
    data = table(f"Day,{headings}", (f"{day},{','.join(cells)}" for day, cells in days.items()))
    assert read(data).checked() == [step.mw for step in steps]


def test_stamps_that_letter_the_repeated_hour():
    def hour(start):
        return f"2{'AB'[start.fold]}" if (start.day, start.hour) == (26, 2) else start.hour

    lines = (f"{s.start:%Y-%m-%d} {hour(s.start)}:{s.start:%M},{s.mw}" for s in STEPS)
    assert read(table("Hora,Demanda", lines)).checked() == LOADS


@pytest.mark.parametrize(("heading", "mw"), [("KWH/hh (per half hour)", 1), ("Load (kWh/h)", 0.5), ("kWh/hr", 0.5)])
def test_energy_for_each_half_hour_or_hour(heading, mw):
    assert read(stamped([0, 0.5, 1], [500] * 3, heading=f"Time,{heading}")).checked() == [mw] * 3


def test_a_sum_of_weather_years_is_remarked_on():
    data = table("Time,1982,1983", (f"{s.start.isoformat()},{s.mw},{s.south}" for s in STEPS))
    assert "look like years" in " ".join(read(data, load_columns=["sum"]).notes)
