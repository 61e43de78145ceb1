import numpy as np
import pytest

from tests.cleaning.farms import clean, clean_raw, fleet, healthy, raw_farm, sites, warned


@pytest.mark.parametrize(
    "reading",
    [lambda t: t * 0 + 394, lambda t: t * 0, lambda t: t + 25],
    ids=["impossible", "frozen", "offset"],
)
@pytest.mark.parametrize("spell", [slice(None), slice(1008, 2015)], ids=["always", "a week"])
def test_a_broken_thermometer_is_filled_from_the_fleet(store, reading, spell):
    frames = fleet()
    truth = frames["T2"]["temperature"].copy()
    frames["T2"].loc[spell, "temperature"] = reading(truth)
    farm = clean(frames, store)
    assert np.abs(farm.turbines["T2"].records()["temperature"] - truth).max() < 2
    assert farm.turbines["T2"].rows_kept > 3980
    assert len(farm.warnings) == 1
    assert warned(farm, "thermometer is broken on turbine T2")
    kept = farm.turbines["T1"].records()["temperature"]
    np.testing.assert_array_equal(kept, frames["T1"]["temperature"])


def test_a_colder_site_keeps_its_offset_through_a_gap(store):
    frames = fleet()
    truth = frames["T2"]["temperature"] - 4
    frames["T2"]["temperature"] = truth.mask(truth.index < 500)
    filled = clean(frames, store).turbines["T2"].records()["temperature"]
    assert abs((filled - truth)[:500].mean()) < 0.2


def test_a_turbine_with_no_thermometer_borrows_one(store):
    frames = fleet(2)
    truth = frames["T2"].pop("temperature")
    farm = clean(frames, store)
    assert "temperature" in farm.signals
    assert np.abs(farm.turbines["T2"].records()["temperature"] - truth).max() < 2
    assert warned(farm, "4,000 missing temperatures", "T2")


def test_without_timestamps_the_typical_temperature_fills_in(store):
    frames = {i: rows.drop(columns="time") for i, rows in fleet(4).items()}
    frames["T2"]["temperature"] += 30
    filled = clean(frames, store).turbines["T2"].records()["temperature"]
    np.testing.assert_allclose(filled, frames["T1"]["temperature"].median(), atol=0.2)


def test_an_impossible_secondary_value_is_blanked_and_its_row_kept(store):
    rows = healthy(rows=500).assign(wind_direction=200.0, pressure=990.0)
    rows.loc[5:7, ["wind_direction", "pressure", "temperature"]] = 5000.0
    farm = clean({"T1": rows}, store)
    spoilt = farm.turbines["T1"].records().loc[5:7]
    assert spoilt[["wind_direction", "pressure"]].isna().all(axis=None)
    assert (spoilt["temperature"] < 20).all()
    assert (spoilt["reason"] == "kept").all()
    assert warned(farm, "3 impossible values of wind direction")
    assert warned(farm, "3 impossible temperatures")


def test_air_density_matches_the_standard_atmosphere(store):
    rows = healthy(rows=100)
    frames = {
        "measured": rows.assign(temperature=15.0, pressure=1013.25),
        "high": rows.assign(temperature=8.5),
        "given": rows.assign(temperature=8.5, air_density=1.3),
        "unknown": rows.assign(temperature=8.5),
    }
    table = sites(["high", "given"], elevation=[920, 920], hub_height_m=[80, 80])
    turbines = clean_raw(raw_farm(frames, store, sites=table), store).turbines
    densities = {i: turbine.means.get("air_density") for i, turbine in turbines.items()}
    expected = {"measured": 1.225, "high": 1.1117, "given": 1.3, "unknown": None}
    assert densities == pytest.approx(expected, abs=2e-4)
