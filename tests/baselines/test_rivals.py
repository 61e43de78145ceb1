import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from stgp_core.baselines.features import feature_inputs, features
from stgp_core.baselines.protocol import Observed
from stgp_core.baselines.registry import RIVALS
from tests.baselines.planted import NOISE_SD, farm, rms, true_power, unseen

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

WITH_TERRAIN = [name for name in RIVALS if "+" in name or name == "bhm"]


@pytest.fixture(autouse=True)
def _short_training(monkeypatch):
    """The planted curve is easy, and the full schedules would take minutes."""
    monkeypatch.setattr("stgp_core.baselines.network._MAX_STEPS", 2500)
    if not RIVALS["bnn"].unavailable():
        monkeypatch.setattr("stgp_core.baselines.bayesian_network._STEPS", 300)


def trainer(name):
    if command := RIVALS[name].unavailable():
        pytest.skip(f"needs the optional rivals: {command}")
    return RIVALS[name].train


def bare(site):
    """Wind speed alone, and no descriptors."""
    return replace(site, inputs={"wind_speed": site.inputs["wind_speed"]}, descriptors=np.empty(0))


# Binning ignores temperature, and hetGP rounds wind speed to 3 m/s, so their bounds are wider.
@pytest.mark.parametrize(
    ("name", "bound", "variance_ratios"),
    [
        ("binning", 4.5, (0.8, 1.25)),
        ("lightgbm", 1.5, None),
        ("nn", 1.5, None),
        ("twingp", 1.0, (0.6, 1.6)),
        ("bhm", 0.2, (0.85, 1.15)),
        ("bnn", 1.5, (0.8, 2.0)),
        ("hetgp", 3.0, (1.0, 15.0)),
    ],
)
def test_a_shared_curve_is_recovered(name, bound, variance_ratios, capfd):
    site = unseen(0)
    forecast = trainer(name)(farm([0] * 5))(site)
    error = rms(forecast.mean - true_power(site))
    assert error < bound
    if variance_ratios is None:
        assert forecast.variance is None
    else:
        low, high = variance_ratios
        assert low < forecast.variance.mean() / (error**2 + NOISE_SD**2) < high
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", WITH_TERRAIN)
def test_terrain_variants_learn_a_planted_terrain_effect(name):
    site = unseen(1.0)
    forecast = trainer(name)(farm([-1.5, -0.9, 0, 0.9, 1.1]))(site)
    ignoring_terrain = rms(true_power(unseen(0)) - true_power(site))
    assert rms(forecast.mean - true_power(site)) < 0.4 * ignoring_terrain


@pytest.mark.parametrize("name", [name for name in RIVALS if name not in WITH_TERRAIN])
def test_other_variants_are_blind_to_terrain(name):
    predict = trainer(name)(farm([-1, 1], rows=60))
    np.testing.assert_array_equal(predict(unseen(-1)).mean, predict(unseen(1)).mean)


@pytest.mark.parametrize("name", ["binning", *WITH_TERRAIN])
def test_one_input_and_no_descriptors_give_one_answer_on_any_thread(name):
    train = pickle.loads(pickle.dumps(trainer(name)))
    turbines = [Observed(bare(t.conditions), t.power_pct) for t in farm([0, 0], rows=100)]
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: train(turbines)(bare(unseen(0))).mean, range(2))
    np.testing.assert_array_equal(first, second)
    assert rms(first - true_power(unseen(0))) < 7


def test_features_wrap_directions_and_append_what_the_context_allows():
    inputs = {"wind_speed": np.array([5.0, 6]), "wind_direction": np.array([360.0, 90])}
    site = replace(unseen(3), inputs=inputs, position_m=np.array([10.0, 20]))
    expected = np.array([[5, 0, 1, 3, 0.1, 10, 20, 8], [6, 1, 0, 3, 0.1, 10, 20, 8]])
    for context, width in [("none", 3), ("terrain", 5), ("site", 8)]:
        np.testing.assert_allclose(features(site, context), expected[:, :width], atol=1e-12)
    assert feature_inputs(site) == ["wind_speed", "wind_direction", "wind_direction"]


def test_a_missing_package_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "hetgpy", None)
    assert RIVALS["hetgp+terrain"].unavailable() == 'pip install ".[rivals]"'
    assert RIVALS["lightgbm"].unavailable() is None


def test_names_labels_and_estimates():
    assert RIVALS["lightgbm+terrain"].label == "LightGBM + terrain"
    for rival in RIVALS.values():
        assert 0 < rival.fold_seconds(1000, 100) < rival.fold_seconds(3_000_000, 45_000)


def test_the_registry_loads_no_heavy_library():
    script = "import sys, stgp_core.baselines.registry; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "stgp_core.baselines.registry" in loaded
    assert not {"torch", "hetgpy", "lightgbm", "sklearn", "numba"} & set(loaded)
