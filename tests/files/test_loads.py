"""What the reader of loads recognises, what it asks, and what each answer does."""

import datetime
import io
import json
import math
import random

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliagui.core.problems import Refusal
from reliagui.files import study_file
from reliagui.studies.station.inputs import load_sheet
from reliagui.studies.station.inputs.load import Clock
from tests.helpers import run
from tests.loads import read, stamped, xlsx

LOADS = [150, 140.5, 1350]
FORMS = ("%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%H:%M", "%d-%b-%Y %H:%M", "%Y%m%d%H", "%a %H:%M")
FORMS += ("%d%b%Y:%H:%M:%S", "%A %d %B %Y %H.%M", "%Y-%m-%d %H:%M:%S.000 +0100", "%Y/%m/%d %H", "%Y%m%d%H%M")


def asked(data, **answers):
    return " ".join(problem.with_flags for problem in read(data, **answers).obstacles)


def said(reading):
    return " ".join([reading.taken, *reading.notes])


@pytest.mark.parametrize(
    "data",
    [
        *(stamped(range(3), LOADS, form) for form in FORMS),
        stamped(range(3), LOADS).partition("\n")[2],
        stamped([2, 0, 1], [1350, 150, 140.5]),
        "150\n140,5\n1350",
        "Load\n150\n140,5\n1.350\n",
        "Load\n150\n140.5\n1350\n\nSource: a meter",
        "1;150\n2;140.5\n3;1350",
        ",0\n0,150\n1,140.5\n2,1350",
        "Load\n0.15 GW\n140.5 MW\n1350000 kW",
        "Time,Load\n,kW\n0:00,150000\n1:00,140500\n2:00,1350000",
        "region,North\nvariable,demand\nunit,kW\n0:00,150000\n1:00,140500\n2:00,1350000",
        "Year,2031\nVersion,3\n\nHour,Load\nH1,150\nH2,140.5\nH3,1350\nPeak,1350",
        "Winter\n\nHour;Temperature;Demand (kW)\n1;-3;150000\n2;-4;140500\n3;-4;1350000\nTotal;;1640500",
        "Year,Month,Day,Period,MW\n2026,1,31,23,150\n2026,1,31,24,140.5\n2026,2,1,1,1350",
        "Month,Day,Hour,Demand\nJan,31,22,150\nJan,31,23,140.5\nFeb,1,0,1350",
        "Day,Hour,Demand\n1,23,150\n1,24,140.5\n2,1,1350",
        "Date,Hour,Demand\n2031-01-01,2300,150\n2031-01-01,2400,140.5\n2031-01-02,100,1350",
        "Hour,Load factor,Demand\n23,0.5,150\n24,0.4,140.5\n1,0.9,1350",
        xlsx(
            Units=[["Unit", "MW"], ["A", 5]],
            Data=[["When", "Load"], *([datetime.datetime(2026, 1, 1, h), mw] for h, mw in enumerate(LOADS))],
        ),
        xlsx(S=[["Date", "Time", "MW"], *([datetime.date(2031, 1, 1), datetime.time(h), LOADS[h]] for h in range(3))]),
    ],
)
def test_a_load_as_people_save_it_means_the_same(data):
    found = read(data)
    assert (found.checked(), found.series.step_h) == (LOADS, 1)


@pytest.mark.parametrize("minutes", [1, 5, 7, 30, 90, 360, 1440])
def test_any_step_is_kept_as_it_is(minutes):
    found = read(stamped([n * minutes / 60 for n in range(40)], list(range(-5, 35))))
    assert (found.checked(), found.series.step_h) == (list(range(-5, 35)), minutes / 60)


@pytest.mark.parametrize(
    ("data", "step_h"),
    [
        ("Period,MW\n" + "".join(f"{n % 48 + 1},{n + 7}\n" for n in range(96)), 0.5),
        ("Hour,MW\n0,7\n0.25,8\n0.5,9", 0.25),
        ("Minute,MW\n0,7\n10,8\n20,9", 1 / 6),
        ("Year,Month,Day,Hour,Minute,MW\n2031,1,1,23,30,7\n2031,1,1,23,45,8\n2031,1,2,0,0,9", 0.25),
        ("Date,Trading period,MW\n2031-01-01,1,7\n2031-01-01,2,7\n".replace("Trading", "Settlement"), 0.5),
        ("Date,Viertel,MW\n" + "".join(f"2031-01-0{n // 96 + 1},{n % 96 + 1},7\n" for n in range(192)), 0.25),
        (stamped([0, 1, 2.015, 3, 4], form="%Y-%m-%d %H:%M:%S"), 1),
        ("Date,Time,MW\n2031-01-06,0000,7\n2031-01-06,0030,8\n2031-01-06,0100,9", 0.5),
        ("Date,Time,MW\n2031-01-06,0,7\n2031-01-06,0.0208333,8\n2031-01-06,0.0416667,9", 0.5),
        ("Date,Hours,MW\n2031-01-06,00\u00a0-\u00a001,7\n2031-01-06,01\u00a0-\u00a002,8", 1),
        ("Date,MW\n2031-01-01,7\n2031-01-02,8", 24),
        ("Time,MW\n2031-01-01 00:00 - 2031-01-01 00:15,7", 0.25),
        ("Time,MW\n2031-01-01 00:00:01,7\n2031-01-01 00:04:58,8\n2031-01-01 00:10:03,9", 1 / 12),
    ],
)
def test_the_step_comes_from_the_table(data, step_h):
    found = read(data)
    assert (len(found.checked()), found.series.step_h) == (data.strip().count("\n"), step_h)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (stamped([0, 1, 2, 5, 6]), "2 of 7 steps of 1 h have no load, in a gap after row 4, from 2031-02-01 01:00"),
        (stamped(range(3), [1, "N/A", 3]), "--gaps"),
        (stamped(range(3), [1, -9999, 3]), "--gaps"),
        ("Load\n1\n2\n\n4\n5", "--gaps"),
        (stamped([0, 1, 3, 4], start="2031-03-23 00:00"), "--gaps"),
        (stamped([0, 1, 3, 4], start="2031-03-30 00:00", heading="Time (UTC),MW"), "--gaps"),
        (stamped([0, 1, 1, 2], start="2031-10-19 01:00"), "row 4 repeats the time of row 3, 2031-10-19 02:00"),
        (stamped([*range(20), 7.3]), "1 row between the steps of 1 h, first in row 22"),
        (stamped([0, 48, 96]), "from one minute to one day"),
        (stamped([0, 1 / 360, 2 / 360], form="%Y-%m-%d %H:%M:%S"), "10 seconds apart"),
        (stamped(range(3), form="%d/%m/%Y %H:%M", start="2031-01-06"), "--date-order"),
        (stamped([0, 1, 30], form="%d/%m/%Y %H:%M", start="2031-01-06"), "--date-order"),
        (stamped(range(3), [1, "x", 3]), 'row 3, column "Load (MW)": "x" is not a number'),
        (stamped(range(3), [1, "2,5", 3]), "split at its comma"),
        (stamped(range(4)).replace("02-01 00", "02-30 00"), 'row 4, column "Time": "2031-02-30 00:00" is not a date'),
        (stamped(range(3), heading="Time,Load (MVA)"), "--unit"),
        ("Time,MW\nW01-1a,5\nW01-1b,6", "--load-step"),
        ("North (MW),South (MW)\n1,2\n3,4", "several load columns"),
        ("Hour,Country,East demand\n1,60,45\n2,80,55\n3,70,52", '"East demand" and "Country"'),
        ("Hour,Zone,MW\n" + "".join(f"{n % 24 + 1},{'AB'[n // 24]},5\n" for n in range(48)), 'each "Zone"'),
        ("Zone,MW\nA,1\nB,2\nA,3\nB,4", 'each "Zone"'),
        ("Time,MW\n", "no rows under the headings"),
    ],
)
def test_a_doubt_is_asked_and_not_guessed(data, words):
    assert words in asked(data)
    assert not [problem for problem in read(data).obstacles if "--" in str(problem)]


def test_gaps_are_filled_or_skipped():
    data = stamped([0, 1, 3, 4, 5], ["", 10, "", 40, ""])
    filled, skipped = read(data, gaps="fill"), read(data, gaps="skip")
    assert (filled.checked(), skipped.checked()) == ([10, 20, 30, 40], [10, 40])
    assert skipped.series.clock == Clock(datetime.datetime(2031, 1, 31, 23), ((1, 2),))
    assert "2 steps there stay out" in said(filled)


def test_a_zone_with_a_gap_is_filled_by_itself():
    data = "Hour,A (MW),B (MW)\n1,10,1\n2,500,\n3,10,3"
    assert read(data, load_columns=["sum"], gaps="fill").checked() == [11, 502, 13]


def test_a_gap_over_a_change_of_the_clocks_has_its_true_length():
    hours = [*range(26), *range(27, 5060), *range(5070, 5100)]
    found = read(stamped(hours, start="2031-03-29 00:00"), gaps="skip")
    assert (found.series.clock.gaps, found.series.clock.changes) == (((5059, 11),), ((26, 60), (5059, -60)))


def test_clocks_that_go_forward_and_back_in_turn_are_summer_time_on_any_date():
    found = read(stamped([*range(1012), *range(1013, 6005), *range(6004, 7000)]))
    assert len(found.checked()) == 7000
    assert "summer time" in said(found)


def test_a_filled_load_past_the_limit_is_refused_at_once():
    assert "limit of 2,000,000" in asked(stamped([0, 1 / 60, 2 / 60, 10**6]), gaps="fill")


def test_rows_past_the_limit_are_not_read(monkeypatch):
    monkeypatch.setattr("csv.reader", None)
    with pytest.raises(Refusal, match="2,000,000 rows"):
        read("1,2\n" * 2_100_000)


def test_day_and_month_take_the_order_that_gives_even_steps():
    for form in ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"):
        assert read(stamped(range(30), form=form, start="2031-01-06")).series.clock.start.month == 1
    one_day = stamped(range(3), form="%d/%m/%Y %H:%M", start="2031-01-06")
    assert [read(one_day, date_order=order).series.clock.start.month for order in ("dmy", "mdy")] == [1, 6]


def test_which_end_of_its_step_a_time_marks():
    def start(hours, heading="Time,MW", **answers):
        return read(stamped(hours, start="2031-01-06", heading=heading), **answers).series.clock.start.hour

    assert (start(range(1, 25)), start(range(1, 25), load_times="start"), start(range(1, 24))) == (0, 1, 1)
    assert (start(range(5, 9), "Hour ending,MW"), start(range(5, 9), load_times="end")) == (4, 4)
    assert start(range(1, 25), "Hour beginning,MW") == 1


def test_where_the_step_changes_the_longer_values_are_held():
    hours = [*range(30), *(30 + n / 4 for n in range(40))]
    expected = [*(mw for mw in range(30) for _ in range(4)), *range(30, 70)]
    assert read(stamped(hours, list(range(70)))).checked() == expected
    ranges = "Time,MWh\n" + "\n".join(
        f"2031-01-06 {times},{mwh}" for times, mwh in (("00:00 - 01:00", 8), ("01:00 - 01:30", 5), ("01:30 - 02:00", 6))
    )
    assert read(ranges).checked() == [8, 8, 10, 12]


def test_an_energy_is_divided_by_its_step_unless_the_unit_is_put_right():
    data = stamped([0, 0.25], [5, 6], heading="Time,Load (MWh)")
    assert (read(data).checked(), read(data, named_units=[("Load", "MW")]).checked()) == ([20, 24], [5, 6])
    assert read(data.replace("MWh", "MWh/h")).checked() == [5, 6]
    assert read(data.replace(" (MWh)", ""), named_units=[("Load", "kWh")]).checked() == [0.02, 0.024]


def test_as_hourly_takes_the_rows_as_they_stand():
    found = read(stamped([0, 0.5, 1, 9, 1], [1, 2, 3, 4, 5]), as_hourly=True)
    assert (found.checked(), found.series.step_h, found.series.clock) == ([1, 2, 3, 4, 5], 1, Clock())
    assert "2 times what they are" in said(found)
    assert read(stamped([2, 1, 0], [3, 2, 1]), as_hourly=True).checked() == [1, 2, 3]


def test_a_chosen_step_is_for_rows_without_times():
    assert read("Time,MW\nW01-1a,5\nW01-1b,6", load_step=0.25).series.hours == 0.5
    days = read("Date,MW\n" + "2031-01-06,5\n" * 4 + "2031-01-07,6\n" * 4, load_step=6)
    assert days.series.dates_text == "2031-01-06 00:00 to 2031-01-08 00:00"
    assert "one year at a step of 30 min" in said(read("5\n" * 17520))


def test_load_columns_are_picked_or_summed_as_decimals():
    data = "North (MW),South (MW)\n0.1,0.2\n3,4"
    assert read(data, load_columns=["south"]).checked() == [0.2, 4]
    assert read(data, load_columns=["sum"]).checked() == [0.3, 7]
    assert said(read(data, load_columns=["south"])) == 'The load is column "South (MW)". Not taken: "North (MW)".'


def zones(**more):
    draws = random.Random(5)
    rows = [[round(draws.uniform(50, 99) * size, 1) for size in (1, 2, 3, 5)] for _ in range(48)]
    lines = (",".join(map(str, [*row, *(round(of(*row), 1) for of in more.values())])) for row in rows)
    return "\n".join([",".join(["A", "B", "C", "D", *more]), *lines]), [round(sum(row), 1) for row in rows]


@pytest.mark.parametrize(
    "more",
    [
        {"GRID": lambda *row: sum(row)},
        {"GRID": lambda *row: round(sum(row))},
        {"AB": lambda a, b, *_: a + b, "GRID": lambda *row: sum(row)},
        {"Total": lambda *row: 1.08 * sum(row)},
    ],
)
def test_a_sum_leaves_out_totals_and_says_so(more):
    data, expected = zones(**more)
    found = read(data, load_columns=["sum"])
    assert found.checked() == expected
    assert all(name in found.notes[0] for name in more)


def test_what_is_not_quite_a_total():
    data, _ = zones(GRID=lambda *row: 1.015 * sum(row))
    assert '"GRID" is close to the sum' in asked(data, load_columns=["sum"])
    shares = "A,B,C,D\n" + "".join(f"{n},{2 * n},{3 * n},{4 * n}\n" for n in range(10, 60))
    assert read(shares, load_columns=["sum"]).checked()[0] == 100
    assert read("A,B\n5,5\n6,6", load_columns=["sum"]).checked() == [10, 12]
    assert "counts twice" in said(read("A,B,C\n5,6,11\n6,6,12", load_columns=["A", "B", "C"]))


STACKED = "id,zone,scenario,time,value\n" + "".join(
    f"{hour + 3 * zone + 9 * scenario},{zone},{scenario},2031-01-06 0{hour}:00,{100 * scenario + 7 * zone**2 + hour}\n"
    for scenario in (1, 2)
    for zone in (1, 2, 3)
    for hour in range(2)
)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["zone=2", "scenario=1"], [128, 129]),
        (["sum", "scenario=2"], [698, 701]),
        (["zone=1", "Zone=3.0", "scenario=1"], [270, 272]),
        ([], '"zone" ("1", "2" and "3") and each "scenario"'),
        (["zone=1"], 'each "scenario"'),
        (["zone=1", "zone=2"], 'each "scenario"'),
        (["zone=9"], 'no row has "9", only "1", "2" and "3"'),
        (["area=1"], 'no column "area"'),
    ],
)
def test_stacked_rows_are_chosen_or_summed(rows, expected):
    if isinstance(expected, str):
        assert expected in asked(STACKED, load_rows=rows)
    else:
        assert read(STACKED, load_rows=rows).checked() == expected


def test_rows_of_one_time_that_nothing_tells_apart():
    assert read(stamped([0, 1, 0, 1], [1, 2, 10, 20]), load_rows=["sum"]).checked() == [11, 22]
    assert read(stamped([0, 1, 1, 2], [1, 2, 5, 3]), load_rows=["first"]).checked() == [1, 2, 3]
    assert "repeats" in asked(stamped([0, 1, 1, 2]), load_rows=["sum"])


def test_spikes_and_dropouts_are_pointed_out():
    notes = said(read("\n".join(map(str, [*[500, 600] * 100, 0, 99999]))))
    assert "Check the peak of 99,999 MW" in notes
    assert "highest in row 202." in notes
    assert "Check the load of 0 in 1 step (row 201)" in notes


def test_a_meters_faults_can_be_filled_like_gaps():
    table = "\n".join(map(str, [*[500, 600] * 100, 0, 500, 99999, 600, "Bad", 500, "I/O Timeout", 600]))
    assert read(table, gaps="fill").checked()[200:] == [0, 500, 99999, 600, 550, 500, 550, 600]
    reading = read(table, gaps="fill", outliers="gaps")
    assert reading.checked()[200:] == [550, 500, 550, 600, 550, 500, 550, 600]
    assert "Taken as missing: 1 spike, in row 203." in reading.notes
    assert "4 of 208 steps" in asked(table, outliers="gaps")


@given(
    st.sampled_from([stamped(range(4)), STACKED, "Year,Month,Day,Hour,MW\n2031,1,6,1,5\n2031,1,6,2,5\n2031,1,6,3,5"]),
    st.lists(st.tuples(st.integers(0, 120), st.text(',;"\n\t.%0-e9 /:(#é²', max_size=9)), max_size=4),
    st.sampled_from([{}, {"gaps": "skip", "load_rows": ["sum"]}, {"as_hourly": True}, {"load_step": 0.5}]),
)
def test_a_damaged_table_gives_a_load_or_a_refusal(data, damage, answers):
    for position, junk in damage:
        data = data[:position] + junk + data[position + 2 :]
    try:
        assert all(map(math.isfinite, read(data, **answers).checked()))
    except Refusal as refusal:
        assert str(refusal)


@pytest.fixture
def fleet(tmp_path):
    (path := tmp_path / "fleet.csv").write_text("Unit,MW,FOR (%),MTTR (d)\nA,100,4,2\n")
    return path


@pytest.mark.parametrize("is_dated", [True, False])
def test_the_clock_survives_saving_and_a_workbook(capsys, tmp_path, fleet, monkeypatch, is_dated):
    monkeypatch.setattr(load_sheet, "BLOCK_ROWS", 4)
    hours = [n / 3 for n in (0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 17, 18)]
    data = stamped(hours, list(range(95, 108)), "%Y-%m-%d " * is_dated + "%H:%M", "2031-03-29 23:00")
    (table := tmp_path / "load.csv").write_text(data)
    saved, book, again = (tmp_path / name for name in ("saved.relia", "book.xlsx", "again.relia"))
    status, out, err = run(capsys, fleet, "--load", table, "--gaps", "skip", "--json", "--save", saved, "--xlsx", book)
    results = json.loads(out)["studies"][0]["results"]
    assert (status, results["lole_h"]) == (0, pytest.approx((6 * 0.04 + 7) / 3))
    assert results["lole_d"] == pytest.approx(1.04 if is_dated else 1)
    assert 'The load is column "Load (MW)". It has 13 steps of 20 min' in err
    assert run(capsys, saved, "--json")[1] == out
    assert run(capsys, fleet, "--load", book, "--save", again)[0] == 0
    first, second = (study_file.parse(path.read_bytes())["station"][0] for path in (saved, again))
    assert ('"load.csv"' in first.pop("load_source"), '"book.xlsx"' in second.pop("load_source")) == (True, True)
    assert second == first


def test_a_new_load_takes_nothing_from_the_old_ones_clock(capsys, tmp_path):
    (table := tmp_path / "load.csv").write_text("150\n150\n")
    machines = [{"name": "A", "capacity": 100, "failure": "9 h", "repair": "1 h"}]
    old = {"load": [1, 2, 3], "load_step": "5 min", "load_clock": {"gaps": [[2, 1]]}}
    stations = [
        {"name": "old", "machines": machines, **old},
        {"name": "bare", "machines": machines, "load_step": "5 min"},
    ]
    (path := tmp_path / "s.relia").write_bytes(study_file.serialise({"station": stations}))
    studies = json.loads(run(capsys, path, "--load", table, "--json")[1])["studies"]
    assert [study["results"]["lole_h"] for study in studies] == pytest.approx([2, 1 / 6])


def test_countries_are_not_mistaken_for_numbers_or_hours():
    rows = [(900 + n * 37 % 101, 1400 + n * 53 % 211, 2000 + n * 29 % 89) for n in range(30)]
    data = stamped(range(30), [",".join(map(str, row)) for row in rows], heading="Time,HR,NO,AT")
    assert read(data, load_columns=["sum"]).checked() == list(map(sum, rows))


def test_megawatts_are_not_mistaken_for_serial_days():
    assert read(stamped(range(3), [41000, 43500, 42100], heading="Time,Real time")).checked() == [41000, 43500, 42100]


def test_a_unit_with_a_multiplier():
    assert read(stamped(range(2), heading="Time,実績(万kW)")).checked() == [90, 90]
    assert "--unit" in asked(stamped(range(2), heading="Time,Load (1000 kW)"))


def test_a_total_of_more_than_the_other_columns_is_asked():
    assert "by its name" in asked("North,South,TOTAL\n1,2,9\n2,2,11", load_columns=["sum"])


def test_hours_and_counts_that_do_not_go_up_by_one():
    thirds = read("Date,Hour,MW\n" + "".join(f"2031-01-06,{hour},5\n" for hour in range(3, 25, 3)))
    assert (thirds.series.step_h, thirds.series.dates_text) == (3, "2031-01-06 00:00 to 2031-01-07 00:00")
    seconds = "Time,MW\n0,5\n900,6\n1800,7"
    assert "--load-step" in asked(seconds)
    assert read(seconds, load_step=0.25).series.hours == 0.75
    assert "repeats" in asked("Date,Hour,MW\n" + "".join(f"2031-01-0{n // 25 + 1},{n % 25},5\n" for n in range(75)))


def test_a_25th_hour_of_zeros_is_no_load():
    data = (
        "Date," + ",".join(f"hour{n:02}" for n in range(1, 26)) + "".join(f"\n2031-01-0{d}{',5' * 24},0" for d in "67")
    )
    assert read(data).checked() == [5] * 48


def test_a_chosen_step_that_the_times_have_keeps_the_dates():
    assert read(stamped([1, 0, 0.5], [3, 1, 2]), load_step=0.5).checked() == [1, 2, 3]


def test_a_visible_sheet_with_times_comes_before_a_hidden_load():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(Now=[["Time", "MW"], ["0:00", 5]], Load=[["Load"], [7]])))
    book["Load"].sheet_state = "hidden"
    book.save(output := io.BytesIO())
    assert read(output.getvalue()).checked() == [5]
