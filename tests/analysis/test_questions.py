"""Effects, what-if, candidates and layout, on farms whose answers are known."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import weibull_min

from stgp_core.analysis.candidates import rank_candidates
from stgp_core.analysis.effects import ale_operator, effects
from stgp_core.analysis.energy import Weibull
from stgp_core.analysis.layout import distance_from_training, distant_clusters
from stgp_core.analysis.novelty import novelty
from stgp_core.analysis.turbine_detail import turbine_detail
from stgp_core.analysis.underperformance import underperformance, with_verdicts
from stgp_core.analysis.what_if import Scenario, what_if
from stgp_core.errors import InputError
from stgp_core.store import Store
from stgp_core.study import Study
from tests.farms import logistic_curve, toy_farm, with_power_scaled, with_records, with_sites


@pytest.fixture(scope="module")
def study():
    return Study(toy_farm(Store(), turbines=24, rows=800))


def true_mean_power(speeds, rix):
    return logistic_curve(speeds * (1 - 0.004 * (rix - 15) / 3)).mean()


def test_ale_is_exact_for_an_additive_function_of_correlated_features():
    random = np.random.default_rng(0)
    x = random.uniform(0, 3, 500)
    other = x + random.normal(0, 0.1, 500)
    edges, moved, operator = ale_operator(x)
    effect = operator @ (moved**2 + np.exp(np.r_[other, other]))
    np.testing.assert_allclose(effect - effect[0], edges**2 - edges[0] ** 2, atol=1e-9)
    assert np.interp(x, edges, effect).mean() == pytest.approx(0, abs=0.01)


def test_effects_rank_the_planted_causes_and_give_slope_none(study):
    found = {effect.name: effect for effect in effects(study, "terrain").features}
    assert next(iter(found)) == "wind_speed" and list(found)[-1] == "slope"
    rix, speeds = found["rix"], study.grid().points[:, 0]
    truth = true_mean_power(speeds, rix.x[0]) - true_mean_power(speeds, rix.x[-1])
    assert rix.effect[0] - rix.effect[-1] == pytest.approx(truth, rel=0.15)
    assert rix.range > rix.range_margin and found["slope"].range < 0.1


def test_descriptors_that_go_together_are_noted(study):
    table = study.farm.sites.table
    twins = with_sites(study.farm, table.assign(slope=table["rix"] + table["slope"] / 4))
    assert "cannot separate" in effects(Study(twins), "terrain").notes[0]
    assert effects(study, "terrain").notes == ()


@pytest.mark.parametrize("model", ["terrain", "site"])
def test_no_move_is_no_change(study, model):
    outcome = what_if(study.model(model), Scenario(start="T5"))
    assert (outcome.change_pct, outcome.change_margin_pct) == pytest.approx((0, 0), abs=1e-5)
    np.testing.assert_allclose(outcome.curve["mean"], outcome.curve["start"])


def test_rougher_ground_costs_the_planted_energy_under_a_weibull(study):
    scenario = Scenario(descriptors={"rix": 26.0}, wind=Weibull(6.0, 2.5))
    outcome = what_if(study.model("terrain"), scenario)
    speeds = weibull_min(2.5, scale=6 / math.gamma(1.4)).ppf(np.linspace(0.0001, 0.9999, 5000))
    start = true_mean_power(speeds, study.scope.places["rix"].mean())
    truth = 100 * (true_mean_power(speeds, 26) / start - 1)
    assert outcome.start_mwh == pytest.approx(start / 100 * 2 * 8760, rel=0.01)
    assert abs(outcome.change_pct - truth) < outcome.change_margin_pct < abs(truth) / 2
    assert outcome.change_mwh == pytest.approx(outcome.change_pct / 100 * outcome.start_mwh)


def test_colder_air_gives_more_energy(study):
    outcome = what_if(study.model("terrain"), Scenario(conditions={"temperature": 2.0}))
    assert 1 < outcome.change_pct < 2.5


def test_a_scenario_that_does_not_fit_the_model_is_refused(study):
    with pytest.raises(InputError, match="sets ridge"):
        what_if(study.model("terrain"), Scenario(descriptors={"ridge": 1.0}))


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


def test_a_distant_cluster_is_suggested_with_its_distance(study):
    table = study.farm.sites.table.copy()
    table.loc[["T2", "T9", "T11"], ["x_m", "y_m"]] = [[14000, 0], [14300, 0], [14600, 0]]
    scope = Study(with_sites(study.farm, table)).scope
    group, gap_km = distant_clusters(scope)[0]
    assert group == ("T2", "T9", "T11") and 10 < gap_km < 11
    assert distance_from_training(scope, group)["distance_km"].min() == pytest.approx(gap_km)


def test_a_derated_turbine_heads_the_list_with_its_loss_and_value(study):
    derated = Study(with_power_scaled(study.farm, "T6", 0.92))
    worst = underperformance(derated, "terrain", price_per_mwh=50).iloc[0]
    assert (worst.name, worst["verdict"]) == ("T6", "underperforming")
    assert worst["adjusted_pct"] == pytest.approx(8, abs=0.7)
    healthy_mwh = study.pseudo_set("terrain").only(["T6"]).outputs.mean() / 100 * 2 * 8760
    assert worst["lost_mwh"] == pytest.approx(0.08 * healthy_mwh, rel=0.1)
    assert worst["lost_value"] == pytest.approx(50 * worst["lost_mwh"])


def test_the_detail_adds_up_and_finds_the_month_of_a_fault(study):
    def low_in_march(records):
        return records.assign(
            power_pct=records["power_pct"] * (1 - 0.2 * (records["time"].dt.month == 3))
        )

    detail = turbine_detail(Study(with_records(study.farm, "T6", low_in_march)), "terrain", "T6")
    naive, *parts = detail.waterfall.values()
    assert sum(parts) == pytest.approx(naive)
    months = detail.by_month.set_index("month")["gap"]
    assert months["2024-03"] == pytest.approx(20, abs=2)
    assert months.drop("2024-03").abs().max() < 2


@pytest.mark.parametrize(
    ("naive", "adjusted", "margin", "verdict"),
    [
        (8, 7, 2, "underperforming"),
        (-1, 5, 2, "masked"),
        (6, 0.5, 2, "terrain-driven"),
        (6, 0.5, 8, "no clear difference"),
        (-5, -4, 2, "overperforming"),
        (5, 4, 6, "no clear difference"),
        (1.5, 1.5, 0.1, "no clear difference"),
    ],
)
def test_a_verdict_needs_a_gap_beyond_interval_and_tolerance(naive, adjusted, margin, verdict):
    row = {
        "naive_pct": naive,
        "naive_margin_pct": 0.5,
        "terrain_pct": naive - adjusted,
        "adjusted_pct": adjusted,
        "adjusted_low_pct": adjusted - margin,
        "adjusted_high_pct": adjusted + margin,
    }
    assert with_verdicts(pd.DataFrame([row]), 2.0)["verdict"].item() == verdict
