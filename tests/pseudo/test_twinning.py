import numpy as np
import pytest
from scipy.spatial.distance import cdist

from stgp_core.pseudo.twingp.twinning import twin


def test_a_walk_along_a_line_keeps_every_fifth_row():
    line = np.linspace(0, 1, 20)[:, None]
    assert twin(line, 4, 0).tolist() == [0, 5, 10, 15]
    assert twin(line, 4, 19).tolist() == [19, 14, 9, 4]


def test_the_walk_matches_one_that_sorts_all_distances():
    data = np.random.default_rng(0).random((300, 3))
    distances, remaining, kept = cdist(data, data), np.arange(300), [7]
    while len(remaining) > 15:
        ranked = remaining[distances[kept[-1], remaining].argsort()]
        remaining = ranked[15:]
        kept.append(remaining[distances[ranked[14], remaining].argmin()])
    assert twin(data, 20, 7).tolist() == kept


def test_twins_are_closer_to_the_data_than_random_subsets():
    random = np.random.default_rng(0)
    data = random.beta(2, 5, (1500, 3))
    within = cdist(data, data).mean()

    def energy(rows):
        return 2 * cdist(data, data[rows]).mean() - cdist(data[rows], data[rows]).mean() - within

    at_random = np.mean([energy(random.choice(1500, 50)) for _ in range(30)])
    assert max(energy(twin(data, 50, start)) for start in range(5)) < 0.5 * at_random


@pytest.mark.parametrize("count", [1, 7, 59, 60])
def test_no_row_is_kept_twice_even_among_repeats(count):
    data = np.random.default_rng(0).integers(2, size=(60, 2)).astype(float)
    assert len(set(twin(data, count, 31))) == count
