import numpy as np
from scipy.spatial.distance import cdist

from stgp_core.pseudo.noise import local_noise_variance, nearest_records


def test_nearest_records_match_a_full_search():
    random = np.random.default_rng(0)
    inputs, points = random.random((200, 3)), random.random((15, 3))
    expected = cdist(points, inputs).argsort(axis=1)
    np.testing.assert_array_equal(nearest_records(inputs, points), expected[:, :10])


def test_fewer_than_ten_records_are_all_neighbours():
    assert nearest_records(np.arange(3.0)[:, None], np.array([[2.0]])).tolist() == [[2, 1, 0]]


def test_noise_is_the_sample_variance_of_residuals_and_ignores_their_bias():
    fitted = np.array([[10.0, 20, 30], [10, 20, 30]])
    residuals = np.array([[-2, 0, 2], [5, 5, 5]])
    np.testing.assert_allclose(local_noise_variance(fitted + residuals, fitted), [4, 0])
