import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from stgp_core.pseudo.thinning import block_count, partial_autocorrelation, thinning_number


def autoregression(coefficients, rows=5000):
    shocks = np.random.default_rng(0).standard_normal(rows)
    return lfilter([1], [1, *np.negative(coefficients)], shocks)


def test_partial_autocorrelation_is_the_last_yule_walker_coefficient():
    series = autoregression([0.5, 0.3], 400)
    centred = series - series.mean()
    covariance = np.correlate(centred, centred, "full")[399:]
    expected = [
        np.linalg.solve(toeplitz(covariance[:k]), covariance[1 : k + 1])[-1] for k in range(1, 7)
    ]
    np.testing.assert_allclose(partial_autocorrelation(series, 6), expected)


@pytest.mark.parametrize("coefficients", [[], [0.8], [0.4, 0.2, 0.2]])
def test_an_autoregression_of_order_p_thins_by_p_plus_two(coefficients):
    assert thinning_number(autoregression(coefficients)[:, None]) == len(coefficients) + 2


def test_the_slowest_input_decides_and_a_constant_one_does_not():
    inputs = np.column_stack([np.ones(5000), autoregression([0.4, 0.4]), autoregression([])])
    assert thinning_number(inputs) == 4
    assert thinning_number(inputs[:, :1]) == 1


@pytest.mark.parametrize(("rows", "blocks"), [(30, 1), (2303, 2), (15_000, 15), (45_000, 20)])
def test_blocks_are_capped_in_number_and_floored_in_size(rows, blocks):
    long_memory = np.diff(np.random.default_rng(0).standard_normal(rows + 1))
    assert block_count(long_memory[:, None]) == blocks


def test_the_reference_records_thin_by_15(shared_data):
    records = pd.read_csv(shared_data / "reference" / "Turbine35_2018_first15000.csv")
    assert thinning_number(records[["wind_speed", "temperature"]].to_numpy()) == 15
