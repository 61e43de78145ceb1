"""On farms whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from stgp_core.errors import InputError
from stgp_core.model.novelty import novelty
from stgp_core.store import Store
from stgp_core.study import Study
from stgp_core.topics.siting.candidates import rank_candidates
from tests.farms import toy_farm, true_mean_power


@pytest.fixture(scope="module")
def study():
    return Study(toy_farm(Store(), turbines=24, rows=800))


def test_a_combination_can_be_novel_with_each_descriptor_in_range():
    rix = np.linspace(0, 30, 40)
    known = pd.DataFrame({"rix": rix, "ridge": rix / 2 + np.sin(rix)})
    sites = pd.DataFrame({"rix": [25, 25], "ridge": [12.5, 2]})
    usual, unseen = novelty(known, sites, ("rix", "ridge"))
    assert usual < 1 < unseen


def test_candidates_rank_by_wind_and_ground(study):
    sites = pd.DataFrame(
        {"slope": 0.0, "rix": [28, 3, 28], "mean_wind_speed": [np.nan, np.nan, 9]},
        index=["rough", "smooth", "windy"],
    )
    ranked = rank_candidates(study.model("terrain"), sites)
    assert list(ranked.index) == ["windy", "smooth", "rough"]
    truth = true_mean_power(study.grid().points[:, 0], 3) / 100 * 2 * 8760
    assert ranked.loc["smooth", "energy_low_mwh"] < truth < ranked.loc["smooth", "energy_high_mwh"]
    with pytest.raises(InputError, match="'slope' for rough, smooth, windy"):
        rank_candidates(study.model("terrain"), sites.drop(columns="slope"))
