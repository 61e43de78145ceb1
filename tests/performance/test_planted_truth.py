"""Findings over many simulated farms, whose power curves do not come from our model."""

import numpy as np
import pandas as pd
import pytest

from stgp_core.settings import Settings
from stgp_core.simulate import simulate
from stgp_core.store import Store
from stgp_core.study import Study
from stgp_core.topics.evaluation.explained import explained
from stgp_core.topics.performance.shortfall import underperformance
from stgp_core.topics.performance.verdicts import TO_INSPECT


def study_of(simulation):
    return Study(simulation.farm(Store()), Settings(support_points=200))


@pytest.fixture(scope="module")
def turbines():
    """Truth beside findings for every turbine of 20 farms with quirks of 1%."""
    tables = []
    for seed in range(20):
        simulation = simulate(turbines=24, rows=2000, seed=seed, quirk_pct=1.0)
        truth = pd.DataFrame(simulation.truth["turbines"]).T.add_prefix("true_")
        roles = pd.Series({i: role for role, i in simulation.truth["planted"].items()}, name="role")
        found = underperformance(study_of(simulation), "terrain")
        tables.append(found.join(truth).join(roles).assign(seed=seed))
    return pd.concat(tables).infer_objects()


def test_derated_turbines_are_found_and_healthy_ones_left_alone(turbines):
    called = turbines["verdict"].isin(TO_INSPECT)
    healthy = turbines["role"].isna() | (turbines["role"] == "bad_ground")
    assert called[turbines["role"] == "derated"].mean() >= 0.9
    assert called[healthy].mean() <= 0.05


def test_the_planted_terrain_effect_is_recovered(turbines):
    assert np.corrcoef(turbines["terrain_pct"], -turbines["true_terrain_pct"])[0, 1] > 0.75
    bad_ground = turbines[turbines["role"] == "bad_ground"]
    assert bad_ground["adjusted_pct"].mean() < bad_ground["naive_pct"].mean() / 2


def test_an_effect_is_claimed_where_one_is_planted_and_not_otherwise():
    def claimed(seed, effect):
        simulation = simulate(
            turbines=24, rows=1500, seed=seed, terrain_effect=effect, faults=False
        )
        return explained(study_of(simulation), "terrain")

    assert claimed(0, 1.0).beyond_chance
    for seed in range(4):
        found = claimed(seed, 0.0)
        assert not found.beyond_chance and "little" in found.sentence()
