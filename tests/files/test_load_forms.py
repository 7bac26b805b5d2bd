"""Loads in the layouts that system operators publish. All the values are illustrative, and made here."""

import datetime as dt
import random
from collections import Counter
from zoneinfo import ZoneInfo

import pytest

from tests.loads import read, xlsx

HOUR = dt.timedelta(hours=1)
BERLIN, LONDON, NEW_YORK = map(ZoneInfo, ("Europe/Berlin", "Europe/London", "America/New_York"))
SPANS = {"spring": ((3, 7), (4, 2)), "autumn": ((10, 24), (11, 4)), "both": ((3, 7), (11, 4))}


class Step:
    def __init__(self, start, length, zone, number, period):
        self.utc, self.start, self.end = start, start.astimezone(zone), (start + length).astimezone(zone)
        self.wall = self.start.replace(tzinfo=None)
        self.wall_end = self.wall + length
        self.mw, self.period = 1000 + 8 * (number * 37 % 211), period
        self.north = 100 + number * 53 % 97
        self.west = 200 + number * 29 % 89
        self.south = self.mw - self.north - self.west

    @property
    def zones(self):
        return {"North": self.north, "South": self.south, "West": self.west}


def steps_of(span, minutes, zone):
    first, last = (dt.datetime(2031, *day, tzinfo=zone).astimezone(dt.UTC) for day in SPANS[span])
    length, periods, steps = dt.timedelta(minutes=minutes), Counter(), []
    for number in range((last - first) // length):
        start = first + number * length
        periods[day := start.astimezone(zone).date()] += 1
        steps.append(Step(start, length, zone, number, periods[day]))
    return steps


def table(heading, lines):
    return "\n".join([heading, *lines]) + "\n"


def comma(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def shuffled(lines):
    return random.Random(1).sample(lines := list(lines), len(lines))


def ranges_with_blank_spring_hour(steps):
    lines, length = [], steps[0].wall_end - steps[0].wall
    for step, after in zip(steps, [*steps[1:], steps[-1]], strict=True):
        lines.append(f'"{step.wall:%d.%m.%Y %H:%M} - {step.wall_end:%d.%m.%Y %H:%M}","{step.mw + 9}","{step.mw}"')
        for skipped in range((after.wall - step.wall_end) // length):
            start = step.wall_end + skipped * length
            lines.append(f'"{start:%d.%m.%Y %H:%M} - {start + length:%d.%m.%Y %H:%M}","",""')
    return table(
        '"Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - BZN|X","Actual Total Load [MW] - BZN|X"', lines
    )


def ranges_with_zones_where_needed(steps):
    def text(moment):
        return f"{moment:%d/%m/%Y %H:%M:%S}" + f" ({moment:%Z})" * (moment.hour in (2, 3) and moment.weekday() == 6)

    lines = (f"{text(s.start)} - {text(s.end)},BZN|X,{s.mw}.00,{s.mw + 5}.00" for s in steps)
    return table("MTU (CET/CEST),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)", lines)


def settlement_periods(steps):
    lines = (f"{s.wall:%d-%b-%Y}".upper() + f",{s.period},{s.mw},{s.mw + 70},{s.south},5" for s in steps)
    return table("SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD,ENGLAND_WALES_DEMAND,IFA_FLOW", lines)


def hour_ending_with_total(steps):
    lines = (
        f'{s.wall:%m/%d/%Y} {s.wall.hour + 1:02}:00{" DST" * s.start.fold},{s.north},"{s.south:,}.00",{s.west},{s.mw}'
        for s in steps
    )
    return table("Hour Ending,NORTH,SOUTH,WEST,GRID", lines)


def date_and_hour_ending(steps):
    lines = (f"{s.wall:%m/%d/%Y},{s.wall.hour + 1:02}:00,{s.north},{s.mw},{'NY'[s.start.fold]}" for s in steps)
    return table("OperDay,HourEnding,NORTH,TOTAL,DSTFlag", lines)


def unmarked_ends_by_day_backwards(steps):
    ordered = sorted(steps, key=lambda step: -step.wall.toordinal())
    return table("Datetime,ZONE_MW", (f"{s.wall_end},{s.mw}.0" for s in ordered))


def stacked_with_utc_and_total(steps):
    def text(moment):
        return f"{moment.month}/{moment.day}/{moment.year} {moment.hour % 12 or 12}:00:00 {moment:%p}"

    lines = (
        f"{text(s.utc)},{text(s.wall)},{'AB'[name < 'S']},{name},{mw},True"
        for s in steps
        for name, mw in (s.zones | {"RTO": s.mw}).items()
    )
    return table("datetime_beginning_utc,datetime_beginning_ept,region,load_area,mw,is_verified", lines)


def stacked_with_zone_names(steps):
    lines = (
        f'"{s.wall:%m/%d/%Y %H:%M:%S}","{s.start:%Z}","{name}",{61750 + len(name) + ord(name[0])},{mw}'
        for s in steps
        for name, mw in s.zones.items()
    )
    return table('"Time Stamp","Time Zone","Name","PTID","Load"', shuffled(lines))


def utc_with_operating_hours(steps):
    lines = (
        f"{s.utc:%Y-%m-%dT%H:%M:%S}-00:00,{s.utc + HOUR:%Y-%m-%dT%H:%M:%S}-00:00,0,{s.wall:%Y-%m-%d},{s.period},0,"
        f"{name},3.8,{mw},{len(name)}"
        for s in steps
        for name, mw in {"ISO-TAC": s.mw, "N-TAC": s.north}.items()
    )
    heading = (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,LOAD_TYPE,OPR_DT,OPR_HR,OPR_INTERVAL,TAC_AREA_NAME,POS,MW,GROUP"
    )
    return table(heading, shuffled(lines))


def ends_in_two_clocks(steps):
    form = "%m/%d/%Y %I:%M:%S %p"
    lines = (
        f'AAA,{s.wall:%m/%d/%Y},{s.period},{s.end:{form}},{s.utc + HOUR:{form}},"{s.mw + 3:,}","{s.mw:,}",77'
        for s in steps
    )
    heading = "Balancing Authority,Data Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour"
    return table(f"{heading},Demand Forecast (MW),Demand (MW),Net Generation (MW)", lines)


def energies_from_and_to(steps):
    lines = (f"{s.wall:%d.%m.%Y %H:%M};{s.end:%d.%m.%Y %H:%M};{comma(s.mw / 4)};-" for s in steps)
    return table("Datum von;Datum bis;Netzlast [MWh] Originalauflösungen;Pumpspeicher [MWh] Originalauflösungen", lines)


def months_in_words(steps):
    form = "%b %d, %Y;%I:%M %p"
    lines = (f"{s.wall:{form}};{s.end:%I:%M %p};{s.mw / 4:,.2f}" for s in steps)
    return table("Date;Start;End;Total (grid load) [MWh] Original resolutions", lines)


def utc_beside_offsets(steps):
    lines = (f"{s.utc:%Y-%m-%dT%H:%M:%SZ},{s.start:%Y-%m-%dT%H:%M:%S%z},{s.mw},{s.mw + 1},31.5" for s in steps)
    return table("utc_timestamp,cet_cest_timestamp,XX_load_actual,XX_load_forecast,XX_price_day_ahead", lines)


def backwards_with_offsets(steps):
    lines = (f"{s.start.isoformat()};PT15M;{s.mw};{s.mw + 20};{s.mw + 90}" for s in reversed(steps))
    return table("Datetime;Resolution code;Total Load;Most recent forecast;Most recent P90", lines)


def backwards_and_stacked(steps):
    lines = (f"{s.wall},{mw},{mw + 1},{name}" for s in steps[::-1] for name, mw in (s.zones | {"Land": s.mw}).items())
    return table("Date,Total Load [MW],Forecast Total Load [MW],Bidding Zone", [*lines, "", "Applied filters: none"])


def every_second_row_blank(steps):
    lines = (
        f"Pays\t{s.wall:%Y-%m-%d\t%H:%M}\t{'' if s.wall.minute % 30 else s.mw}\t{s.mw}\t"
        for step in steps
        for s in (step, Step(step.utc + HOUR / 4, HOUR, BERLIN, 0, 0))
    )
    return table("Périmètre\tDate\tHeures\tConsommation\tPrévision J-1", [*lines, "Données sans garantie."])


def preamble_and_hours(steps):
    lines = (f"{s.wall:%Y-%m-%d},{s.period},{s.mw + 99},{s.mw}" for s in steps)
    return table("\\\\Report,,,\n\\\\Created at 2032-01-31 07:30:13,,,\nDate,Hour,Market Demand,Own Demand", lines)


def market_ends(steps):
    lines = (f"R1,{s.wall_end:%Y/%m/%d %H:%M:%S},{s.mw},{s.mw * 2},TRADE" for s in steps)
    return table("REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE", lines)


def numbered_regions(steps):
    lines = (f"{s.wall:%Y,%m,%d},{s.period},{s.north},{s.south},{s.west}" for s in steps)
    return table("Year,Month,Day,Period,1,2,3", lines)


def hours_and_intervals(steps):
    lines = (f"{s.wall:%m/%d/%Y},{s.wall.hour + 1},{s.wall.minute // 15 + 1},{s.mw}" for s in steps)
    return table("Delivery Date,Delivery Hour,Delivery Interval,Load", lines)


def repeated_hour_with_a_letter(steps):
    lines = (f"{s.wall:%m/%d/%Y},{s.wall.hour + 1:02}{'X' * s.start.fold},{s.mw},{s.mw - 4},33" for s in steps)
    return table("Date,Hr_End,RT_Demand,DA_Demand,Dry_Bulb", lines)


def days_across(steps):
    days = {}
    for step in steps:
        days.setdefault(step.wall.date(), []).append(str(step.mw))
    return table(
        "Date," + ",".join(f"HE{n}" for n in range(1, 26)), (f"{day},{','.join(mw)}" for day, mw in days.items())
    )


def quarters_across(steps):
    days = {}
    for step in steps:
        days.setdefault(f"{step.wall:%d;%m;%Y}", []).append(str(step.mw * 1000))
    times = ";".join(f"{n // 4}:{n % 4 * 15:02}" for n in range(1, 101))
    return table(f"dd;mm;yyyy;{times}", (f"{day};{';'.join(kw)}" for day, kw in days.items()))


def workbook_with_rounding(steps):
    early = dt.timedelta(milliseconds=3)
    return xlsx(Data=[["Hour_End", "Load"], *([s.wall_end - early * (s.period % 2), s.mw] for s in steps)])


def stray_days(steps):
    lines = (f"{s.wall:%a},{s.wall.weekday()},{s.wall:%d/%m/%Y %H:%M},0,{s.mw},12.5" for s in steps)
    return table("Weekday,Day,Timestamp,Holiday,Load (MW),Day-ahead price", lines)


def unix_times(steps):
    return table("timestamp,value", (f"{s.utc.timestamp():.0f}000,{s.mw}" for s in steps))


def serial_days(steps):
    zero = dt.datetime(1899, 12, 30)
    return table("Date,Demand", (f"{(s.wall - zero) / (24 * HOUR):.5f},{s.mw}" for s in steps))


def midnight_under_its_own_day(steps):
    return table("Date,Time,Demand", (f"{s.wall:%Y%m%d},{s.wall_end:%H:%M},{s.mw}" for s in steps))


def date_only_on_its_first_row(steps):
    lines = (f"{f'{s.wall:%d %B %Y}' * (s.period == 1)},{s.wall:%H:%M}-{s.wall_end:%H:%M},{s.mw}" for s in steps)
    return table("Day,Interval,Demand", lines)


FORMS = [
    (ranges_with_blank_spring_hour, 60, BERLIN, {}),
    (ranges_with_blank_spring_hour, 15, BERLIN, {}),
    (ranges_with_zones_where_needed, 15, BERLIN, {}),
    (settlement_periods, 30, LONDON, {"load_columns": ["ND"]}),
    (hour_ending_with_total, 60, NEW_YORK, {"load_columns": ["sum"]}),
    (date_and_hour_ending, 60, NEW_YORK, {"load_columns": ["total"]}),
    (unmarked_ends_by_day_backwards, 60, NEW_YORK, {}),
    (stacked_with_utc_and_total, 60, NEW_YORK, {"load_rows": ["sum"]}),
    (stacked_with_zone_names, 30, NEW_YORK, {"load_rows": ["sum"]}),
    (utc_with_operating_hours, 60, NEW_YORK, {"load_rows": ["TAC_AREA_NAME=ISO-TAC"]}),
    (ends_in_two_clocks, 60, NEW_YORK, {}),
    (energies_from_and_to, 15, BERLIN, {}),
    (months_in_words, 15, BERLIN, {}),
    (utc_beside_offsets, 60, BERLIN, {}),
    (backwards_with_offsets, 15, BERLIN, {}),
    (backwards_and_stacked, 30, BERLIN, {"load_rows": ["sum"]}),
    (every_second_row_blank, 30, BERLIN, {}),
    (preamble_and_hours, 60, dt.UTC, {"named_columns": [("time", "Date"), ("time", "Hour")], "load_columns": ["4"]}),
    (market_ends, 30, dt.UTC, {}),
    (numbered_regions, 15, dt.UTC, {"load_columns": ["sum"]}),
    (hours_and_intervals, 15, NEW_YORK, {}),
    (repeated_hour_with_a_letter, 60, NEW_YORK, {}),
    (days_across, 60, BERLIN, {}),
    (quarters_across, 15, BERLIN, {"named_units": [("0:15", "kW")]}),
    (workbook_with_rounding, 60, NEW_YORK, {}),
    (stray_days, 30, LONDON, {}),
    (unix_times, 60, dt.UTC, {}),
    (serial_days, 30, LONDON, {}),
    (midnight_under_its_own_day, 30, dt.UTC, {}),
    (date_only_on_its_first_row, 60, BERLIN, {}),
]


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize(("form", "minutes", "zone", "choices"), FORMS, ids=lambda v: getattr(v, "__name__", ""))
def test_each_form_gives_the_same_steps_on_the_same_dates(form, minutes, zone, choices, span):
    steps = steps_of(span, minutes, zone)
    found = read(form(steps), **choices)
    assert found.checked() == [step.mw for step in steps]
    series = found.series
    assert (series.step_h, series.clock.gaps, series.clock.start) == (minutes / 60, (), steps[0].wall)
    assert series.local_starts.astype("datetime64[D]").tolist() == [step.wall.date() for step in steps]
