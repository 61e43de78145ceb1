import numpy as np
import pandas as pd
import pytest

from stgp_core.simulate import simulate
from stgp_core.topics.changes.drift import Drift, anemometer_drift
from tests.cleaning.farms import ONE_THREAD, clean_raw, fleet, raw_farm, sites

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROWS = 144 * 7 * 20
ELAPSED = np.linspace(0, 1, ROWS)
HALFWAY = pd.Timestamp("2024-03-11")


def drift_of(frames, store, **fields):
    farm = clean_raw(raw_farm(frames, store, **fields), store, clean=False)
    return anemometer_drift(farm, executor=ONE_THREAD)


def test_the_simulators_drifting_anemometer_is_found_with_few_false_alarms(store):
    found, false_alarms, covered, days_off = 0, 0, 0, []
    for seed in range(8):
        simulation = simulate(turbines=14, seed=seed)
        drift = anemometer_drift(simulation.farm(store), executor=ONE_THREAD)
        planted, truth = (
            simulation.truth["planted"]["drifting_anemometer"],
            simulation.truth["drift"],
        )
        row = drift.table.loc[planted]
        found += row["flagged"]
        false_alarms += len(set(drift.flagged) - {planted})
        covered += row["low_pct"] < truth["final_reading_pct"] < row["high_pct"]
        days_off.append(row["start"] - pd.Timestamp(truth["start"]))
    assert found >= 7
    assert covered >= 7
    assert false_alarms <= 1  # of 104 healthy turbines; the design allows 0.05 a farm
    assert pd.Series(days_off).abs().median().days < 45


@pytest.mark.parametrize("count", [3, 7])
def test_a_step_is_dated_and_its_neighbours_are_not_blamed(store, count):
    frames = fleet(count, rows=ROWS)
    frames["T2"]["wind_speed"] *= np.where(ELAPSED > 0.5, 0.9, 1)
    drift = drift_of(frames, store)
    assert drift.flagged == ("T2",)
    row = drift.table.loc["T2"]
    assert row["change_pct"] == pytest.approx(-10, abs=0.5)
    assert row["start"] == HALFWAY
    assert pd.isna(row["end"])
    late = drift.series[drift.series["time"] > HALFWAY].groupby("turbine")["deviation_pct"].mean()
    assert late[["T1", "T2"]].tolist() == pytest.approx([0, -10], abs=0.5)


def test_two_neighbours_and_a_repair(store):
    frames = fleet(8, rows=ROWS)
    frames["T3"]["wind_speed"] *= 1 + 0.08 * ELAPSED
    frames["T4"]["wind_speed"] *= np.where((ELAPSED > 0.25) & (ELAPSED < 0.5), 1.06, 1)
    drift = drift_of(frames, store, sites=sites(frames, x_m=np.arange(8) * 400, y_m=0))
    assert drift.flagged == ("T3", "T4")
    assert drift.table.loc["T4", "end"] == HALFWAY


def test_a_seasonal_wake_is_not_drift(store):
    frames = fleet(6, rows=ROWS)
    westerly = np.random.default_rng(0).random(ROWS // 72).repeat(72) < 0.1 + 0.8 * (ELAPSED > 0.5)
    frames["T2"]["wind_speed"] *= np.where(westerly, 0.88, 1)
    blind = drift_of(frames, store)
    assert blind.flagged == ("T2",)
    assert "no wind direction" in blind.note
    direction = np.where(westerly, 275.0, 95.0)
    drift = drift_of({i: r.assign(wind_direction=direction) for i, r in frames.items()}, store)
    assert drift.flagged == ()


def test_one_wild_week_is_not_drift(store):
    frames = fleet(6, rows=ROWS)
    frames["T2"].loc[1008:2015, "wind_speed"] *= 0.6
    assert drift_of(frames, store).flagged == ()


@pytest.mark.parametrize(
    ("frames", "words"),
    [
        ({i: rows.drop(columns="time") for i, rows in fleet(3).items()}, "no timestamps"),
        (fleet(2), "fewer than 3 turbines"),
        (fleet(3, rows=1000), "21 days"),
        ({i: rows.assign(wind_speed=np.nan) for i, rows in fleet(3).items()}, "too few records"),
    ],
)
def test_a_farm_that_cannot_be_checked_says_why(store, frames, words):
    drift = drift_of(frames, store)
    store.save("drift", "key", drift)
    assert words in drift.note
    assert store.load("drift", "key", Drift).flagged == ()


def test_a_turbine_without_wind_is_left_out_and_the_result_can_be_stored(store):
    frames = fleet(4)
    frames["T4"]["wind_speed"] = np.nan
    drift = drift_of(frames, store)
    store.save("drift", "key", drift)
    loaded = store.load("drift", "key", Drift)
    assert list(loaded.table.index) == ["T1", "T2", "T3"]
    assert "T4" in loaded.note
    pd.testing.assert_frame_equal(loaded.table, drift.table)
    pd.testing.assert_frame_equal(loaded.series, drift.series)
