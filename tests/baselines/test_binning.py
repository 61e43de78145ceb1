import numpy as np
import pandas as pd
import pytest

from stgp_core.baselines.binning import train_binning
from stgp_core.baselines.protocol import Conditions, Observed
from tests.baselines.planted import rms


def winds(speeds, density=None):
    return Conditions({"wind_speed": np.array(speeds)}, np.empty(0), np.empty(0), 7.0, density)


def test_the_curve_joins_bin_means_bridges_gaps_and_is_flat_outside():
    predict = train_binning([Observed(winds([3.9, 4.1, 8.0]), np.array([8.0, 12, 50]))])
    forecast = predict(winds([0, 4, 6, 8, 30]))
    np.testing.assert_allclose(forecast.mean, [10, 10, 30, 50, 50])
    assert (forecast.variance > 0).all()


def test_each_bin_has_its_own_variance():
    power = np.concatenate([10 + np.tile([-1, 1], 500), 50 + np.tile([-5, 5], 500)])
    predict = train_binning([Observed(winds(np.repeat([4.0, 8], 1000)), power)])
    np.testing.assert_allclose(predict(winds([4, 8])).variance, [1, 25], rtol=0.02)


def test_air_density_is_corrected_for():
    random = np.random.default_rng(0)
    speed, density = random.uniform(3, 12, 4000), random.uniform(1.0, 1.35, 4000)
    predict = train_binning([Observed(winds(speed, density), 0.04 * density * speed**3)])
    thin_and_dense = np.array([1.0, 1.35])
    forecast = predict(winds([10, 10], thin_and_dense))
    np.testing.assert_allclose(forecast.mean, 40 * thin_and_dense, rtol=0.005)


def test_the_public_farm_gives_the_papers_error(shared_data):
    turbines = {}
    for number in range(1, 67):
        records = pd.read_csv(shared_data / "farm66" / f"Turbine{number}_2017.csv")
        turbines[number] = Observed(winds(records["wind_speed"]), records["power"].to_numpy())
    held_out = [turbines.pop(number) for number in range(38, 45)]
    predict = train_binning(list(turbines.values()))
    errors = [rms(predict(t.conditions).mean - t.power_pct) for t in held_out]
    assert np.mean(errors) == pytest.approx(4.28, abs=0.05)
