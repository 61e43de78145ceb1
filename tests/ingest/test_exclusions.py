"""A period reaches the turbines that it names, on the records' clock, and never blocks a farm."""

import pandas as pd
import pytest

from stgp_core.ingest.options import Exclusion
from tests.ingest.samples import measured, warned

IDS = ("T01", "T02", "T03", "T04")
FARM = measured(IDS, 60)
ONE, TWO = "2024-03-13T01:00:00", "2024-03-13T02:00:00"
SPAN = "2024-03-13 01:00,2024-03-13 02:00"


@pytest.mark.parametrize(
    "text",
    [
        "WTG,Date,From,To\nT02,13.03.2024,01:00,02:00\n",
        "Von Datum,Uhrzeit,Bis Datum,Uhrzeit,Objekt\n13.03.2024,1:00,13.03.2024,2:00,WEA 2\n",
        "Start time,Start date,End time,End date,Machine\n1:00 AM,3/13/2024,2:00 AM,3/13/2024,2\n",
        f"No.,Start,End,Hours,Tag\n1,{SPAN},1,T02\n",
        f"Site,Item,Start,End\nHill,2,{SPAN}\n",
        "Turbine,Start,End\nT02,45364.041667,45364.083333\n",
        f"Turbine,Stopped,Restarted\nT02,{SPAN}\nTotal,{SPAN}\n",
        f"Turbine,Start,End\nT02,,\n,{SPAN}\n",
        "Turbine,Start,Duration (min)\nT02,2024-03-13 01:00,60\n",
        "Turbine,Start,Hours\nT02,2024-03-13 01:00,1\n",
        "Turbine,Period,Reason\nT02,2024-03-13 01:00 - 2024-03-13 02:00,repair\n",
        "WEA;Zeitraum\nT02;13.03.2024 01:00 bis 13.03.2024 02:00\n",
        f"Turbine,Interval\nT02,{ONE}/{TWO}\n",
        "Turbine,From - to\nT02,3/13/2024 1:00 AM to 2:00 AM\n",
        "Turbine,When\nT02,2024-03-13 01:00–02:00\n",
        f"Turbine: T02\nStart,End\n{SPAN}\n",
    ],
)
def test_layouts_of_periods(read, text):
    raw = read({"a.csv": FARM, "downtime.csv": text})
    assert raw.exclusions == (Exclusion(ONE, TWO, "T02"),)


@pytest.mark.parametrize(
    ("cell", "named"),
    [
        ("T01; T03", ["T01", "T03"]),
        ("T1 and T4", ["T01", "T04"]),
        ("T01 T02", ["T01", "T02"]),
        ("2-4", ["T02", "T03", "T04"]),
        ("T01/T03–04", ["T01", "T03", "T04"]),
        ("WTG 1 to WTG 2", ["T01", "T02"]),
        ("All turbines", [None]),
        ("all except T02 and T03", ["T01", "T04"]),
        ("T02+T09", ["T02"]),
    ],
)
def test_lists_and_ranges_of_ids(read, cell, named):
    raw = read({"a.csv": FARM, "periods.csv": f'Turbines,Start,End\n"{cell}",{SPAN}\n'})
    assert [period.turbine for period in raw.exclusions] == named
    assert warned(raw, "T09, which is no turbine") == ("T09" in cell)


def test_a_list_of_days_or_stamps_excludes_those(read):
    lines = ["turbine,date,reason", "T02,2024-03-13,repair", "T03,2024-03-13 01:00,spike"]
    raw = read({"a.csv": FARM, "exclusions.csv": "\n".join(lines)})
    whole_day = Exclusion("2024-03-13T00:00:00", "2024-03-13T23:59:59", "T02")
    assert raw.exclusions == (whole_day, Exclusion(ONE, ONE, "T03"))
    assert read({"a.csv": FARM, "maintenance.csv": "\n".join(lines)}).exclusions == ()


def test_a_range_may_pass_midnight_but_not_run_backwards(read):
    lines = ["turbine,period", "T01,2024-03-12 23:00 - 01:00", "T02,2024-03-13 - 2024-03-12"]
    raw = read({"a.csv": FARM, "exclusions.csv": "\n".join(lines)})
    assert raw.exclusions == (Exclusion("2024-03-12T23:00:00", ONE, "T01"),)
    assert warned(raw, "line 3", "skipped")


@pytest.mark.parametrize(
    "text", ["turbine,start,reason\nT02,2024-03-13 01:00,repair\n", "turbine,when\nT02,spring\n"]
)
def test_exclusions_with_no_periods_are_named(read, text):
    raw = read({"a.csv": FARM, "exclusions.csv": text})
    assert raw.exclusions == () and warned(raw, "exclusions.csv has no periods", "'end'")


def test_records_stay_records_whatever_their_name_excludes(read):
    files = {
        f"{name}_excluding_tests.csv": FARM[["turbine", "time", name]]
        for name in ("wind_speed", "power")
    }
    raw = read(files)
    assert tuple(raw.turbines) == IDS and raw.exclusions == ()


def test_a_files_name_may_give_the_turbine_and_an_unknown_one_is_not_all(read):
    assert (
        read({"a.csv": FARM, "outages_T03.csv": f"From,To\n{SPAN}\n"}).exclusions[0].turbine
        == "T03"
    )
    raw = read({"a.csv": FARM, "outages.csv": f"Gear,From,To\nT77,{SPAN}\n"})
    assert raw.exclusions == () and warned(raw, "T77")


def test_bad_and_open_lines_block_nothing(read):
    lines = [
        f"T01,{SPAN}",
        "T02,2024-03-13 02:00,2024-03-13 01:00",
        "T02,2024-03-13 02:00,2024-13-45 01:00",
        "T03,2024-03-13 01:00,ongoing",
        "Total,,",
        f"T04,{SPAN}",
    ]
    raw = read({"a.csv": FARM, "periods.csv": "\n".join(["turbine,start,end", *lines])})
    ends = {period.turbine: period.end for period in raw.exclusions}
    assert ends == {"T01": TWO, "T03": "2024-03-13T09:50:00", "T04": TWO}
    assert warned(raw, "line 3 and 2 more", "skipped") and warned(raw, "line 5", "no end")
    raw = read({"a.csv": FARM, "periods.csv": "turbine,start,end\nT01,2024-03-13 01:00,\n"})
    assert raw.exclusions[0].end == "2024-03-13T09:50:00"


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%m/%d/%Y %H:%M"])
def test_the_records_settle_the_order_of_day_and_month(read, form):
    rows = measured(["T01"], 400, start="2024-03-11")
    files = {"a.csv": rows.assign(time=rows["time"].dt.strftime(form))}
    raw = read(files | {"periods.csv": "start,end\n03/12/2024 01:00,03/12/2024 02:00\n"})
    assert raw.exclusions[0].start == "2024-03-12T01:00:00"


def test_periods_and_logs_are_on_the_records_clock_across_a_change(read):
    rows = measured(["T01"], 400, start="2024-03-30")
    local = rows["time"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris")
    periods = "start,end\n2024-03-30 13:00,2024-03-31 14:00\n"
    log = "Turbine,Time,Code,Message\nT01,2024-03-31 14:03:11,7,Pitch fault\n"
    files = {"periods.csv": periods, "log.csv": log}
    right = (Exclusion("2024-03-30T12:00:00", "2024-03-31T12:00:00"),)
    raw = read(files | {"a.csv": rows.assign(time=local)})
    assert raw.exclusions == right and warned(raw, "add (UTC)")
    assert raw.events.entries["start"].tolist() == [pd.Timestamp("2024-03-31 12:03:11")]
    naive = {"a.csv": rows.assign(time=local.dt.tz_localize(None))}
    assert read(files | naive, time_zone="Europe/Paris").exclusions == right
    in_utc = {"periods.csv": "start (UTC),end (UTC)\n2024-03-30 12:00,2024-03-31 12:00\n"}
    assert read(in_utc | {"a.csv": rows.assign(time=local)}).exclusions == right
    assert warned(read(in_utc | naive), "--time-zone")
    assert read(in_utc | naive, time_zone="Europe/Paris").exclusions == right


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("downtime.csv", f"Turbine,From,To,Mode\nT01,{SPAN},Normal operation\nT02,{SPAN},Stop\n"),
        (
            "history.csv",
            "Turbine,From,To,Kind\n"
            + "".join(f"T01,2024-03-13 0{n}:00,2024-03-13 0{n + 1}:00,{n % 2}\n" for n in range(5)),
        ),
        ("contracts.csv", "Turbine,Contract start,Contract end\nT01,2016-04-15,2031-04-15\n"),
    ],
)
def test_logs_and_contracts_exclude_nothing_unless_renamed(read, name, text):
    raw = read({"a.csv": FARM, name: text})
    assert raw.exclusions == () and warned(raw, name, "put 'exclusions' in its name")
    assert read({"a.csv": FARM, "exclusions.csv": text}).exclusions


def test_a_site_table_may_have_dates_and_a_status(read):
    text = (
        "Name,Hub height,Status,From,To\n"
        "T01,80,Operating,2016-04-15,2024-03-14\nT02,90,Operating,2016-04-15,\n"
    )
    raw = read({"a.csv": FARM, "assets.csv": text})
    assert raw.exclusions == () and raw.sites.table["hub_height_m"].tolist() == [80, 90]
