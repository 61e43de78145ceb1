"""Real exports read with the right roles and no options."""

import pandas as pd
import pytest

ROLES = ("wind_speed", "power", "temperature", "wind_direction")


@pytest.mark.parametrize(
    ("folder", "columns", "first", "rows", "rated_kw"),
    [
        ("edp", "Amb_WindSpeed_Avg|Prod_LatestAvg_TotActPwr|Amb_Temp_Avg|", "T01", 12_893, 2000),
        ("marge", "WindSpeedMean|ActivePowerMean|AmbientTemp|YawAngleMean", "MRG_T01", 7771, 1900),
        ("penmanshiel", "wind speed|power||wind direction", "T01", 158_112, 2050),
        ("la_haute_borne", "Ws_avg|P_avg|Ot_avg|Wa_avg", "R80711", 44, None),
    ],
)
def test_exports(read, shared_data, folder, columns, first, rows, rated_kw):
    raw = read(shared_data / "exports" / folder)
    assert [raw.columns.get(role, "") for role in ROLES] == columns.split("|")
    assert (next(iter(raw.turbines)), raw.step_minutes, raw.power_unit) == (first, 10, "kW")
    assert sum(turbine.rows_read for turbine in raw.turbines.values()) == rows
    assert folder == "edp" or raw.sites.has("x_m", "y_m", ids=raw.turbines)
    if rated_kw:
        assert raw.turbines[first].rows()["power"].max() == pytest.approx(rated_kw, rel=0.03)


def test_sdwpf_among_its_decoys(read, shared_data):
    raw = read(shared_data / "sdwpf24" / "Turbine_1_2020.csv.gz")
    assert list(raw.columns.values()) == [
        "TurbID",
        "Tmstamp",
        "Wspd",
        "Patv",
        "Etmp",
        "Ndir",
        "Wdir",
        "Pab1",
    ]
    assert (raw.columns["nacelle_heading"], raw.columns["vane"]) == ("Ndir", "Wdir")
    assert raw.step_minutes == 15


def test_the_download_and_the_files_by_turbine_are_the_same_farm(read, shared_data):
    tidy, published = read(shared_data / "farm66"), read(shared_data / "farm66-download")
    assert list(tidy.turbines) == list(published.turbines) == [str(n) for n in range(1, 67)]
    assert tidy.power_unit == published.power_unit == "%"
    assert tidy.sites.descriptors == ("slope", "rix", "ridge")
    pd.testing.assert_frame_equal(tidy.sites.table, published.sites.table)
    for i, turbine in tidy.turbines.items():
        pd.testing.assert_frame_equal(turbine.rows(), published.turbines[i].rows(), atol=1e-6)
