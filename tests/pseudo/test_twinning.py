import numpy as np
import pytest
from scipy.spatial.distance import cdist

from stgp_core.pseudo.twinning import twins


def test_a_walk_along_a_line_keeps_every_fifth_row():
    line = np.linspace(0, 1, 20)[:, None]
    assert twins(line, 4, np.array([0, 19])).tolist() == [[0, 5, 10, 15], [19, 14, 9, 4]]


def test_twins_are_closer_to_the_data_than_random_subsets():
    random = np.random.default_rng(0)
    data = random.beta(2, 5, (1500, 3))
    within = cdist(data, data).mean()

    def energy(rows):
        return 2 * cdist(data, data[rows]).mean() - cdist(data[rows], data[rows]).mean() - within

    at_random = np.mean([energy(random.choice(1500, 50)) for _ in range(30)])
    assert max(map(energy, twins(data, 50, np.arange(5)))) < 0.5 * at_random


@pytest.mark.parametrize("count", [1, 7, 59, 60])
def test_no_row_is_kept_twice_even_among_repeats(count):
    data = np.random.default_rng(0).integers(2, size=(60, 2)).astype(float)
    for twin in twins(data, count, np.array([0, 31])):
        assert len(set(twin)) == count
