"""The authors' own outputs, paired with terrain as they published them."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stgp_core.model.fit import Parameters
from stgp_core.model.fitting import kriging_for
from stgp_core.model.kernels import separations
from stgp_core.model.paper import DistinctSites
from stgp_core.model.paper_likelihood import InputSide, likelihood
from stgp_core.study import Fold, training_ids
from stgp_core.topics.effects.ale import ale
from stgp_core.topics.performance.gaps import fold_gaps
from stgp_core.topics.performance.verdicts import sign_reversals
from tests.farms import fitter_of


@pytest.fixture(scope="module")
def published(shared_data):
    return json.loads((shared_data / "reference/kriging_parameters.json").read_text())


@pytest.fixture(scope="module")
def fitter(shared_data, published):
    outputs = pd.read_csv(shared_data / "reference/pseudo_outputs.csv").sort_values("published_row")
    terrain = pd.read_csv(shared_data / "farm66/weightedTerrainData.csv", index_col=0)
    terrain = terrain.set_axis(["slope", "rix", "ridge"], axis=1).rename(index=str)
    points = pd.read_csv(shared_data / "reference/pseudo_inputs.csv")
    low, high = np.transpose(list(published["input_range"].values()))
    return fitter_of("paper", points, outputs.iloc[:, 2:].to_numpy(), terrain, low=low, high=high)


@pytest.fixture(scope="module")
def their_parameters(fitter, published):
    # They scale terrain over all 66 rows, and we over the training rows.
    stretch = np.ptp(fitter.places, axis=0) / np.ptp(fitter.places.drop(index="35"), axis=0)
    sites = np.array(list(published["theta_s"].values())) * np.asarray(stretch)
    return Parameters(sites, input_lengths=np.array(list(published["theta_x"].values())))


def test_kriging_agrees_at_their_parameters(shared_data, fitter, published, their_parameters):
    theirs = pd.read_csv(shared_data / "reference/kriging_predictions.csv")
    fit = fitter.fit(training_ids(fitter.pseudo.ids, ("35",)), their_parameters)
    limit = kriging_for(fit)
    ordinary = kriging_for(replace(fit, settings=replace(fit.settings, kriging="ordinary")))
    question = fitter.places.loc[["35"]], theirs[["wind_speed", "temperature"]].to_numpy()
    assert limit.mean_and_variance == pytest.approx(
        (published["mu"], published["sigma2"]), abs=1e-6
    )
    found = limit.predict(*question)
    np.testing.assert_allclose(found.mean, theirs["limit_kriging"], atol=1e-6, rtol=0)
    np.testing.assert_allclose(found.doubt, theirs["latent_variance"], atol=1e-6, rtol=0)
    found = ordinary.predict(*question)
    np.testing.assert_allclose(found.mean, theirs["ordinary_kriging"], atol=1e-6, rtol=0)


def test_our_optimum_is_at_least_as_low(fitter, their_parameters):
    ids = training_ids(fitter.pseudo.ids, ("35",))
    sites = DistinctSites(fitter.places.loc[ids], fitter.descriptors)
    side = InputSide(fitter.pseudo.grid, fitter.pseudo.only(ids).outputs, "exponential")
    apart = separations(sites.scaled, sites.scaled, sites.widths)
    ours, theirs = (
        likelihood(
            side.at(np.log(p.input_lengths)), apart, "rational_quadratic", np.log(p.site_lengths)
        )
        for p in (fitter.estimate(ids), their_parameters)
    )
    assert ours.objective <= theirs.objective


def test_ale_ranges_are_the_papers(fitter):
    found = {e.name: e.range for e in ale(kriging_for(fitter.fit(fitter.pseudo.ids))).features}
    paper = {"wind_speed": 94.3, "temperature": 6.6, "slope": 2.6, "rix": 11.5, "ridge": 6.3}
    assert found == pytest.approx(paper, rel=0.1)


def test_underperformance_is_the_papers(fitter):
    masked, terrain_driven = ["2", "11", "15", "23", "28", "30", "33"], ["44", "58"]
    folds = [
        Fold((row,), fitter.estimate(training_ids(fitter.pseudo.ids, (row,))), 0.0)
        for row in ["54", *masked, *terrain_driven]
    ]
    table = pd.concat(fold_gaps(fitter, fold).table for fold in folds)
    table["sign_reversal"] = sign_reversals(table)
    assert list(table.loc["54", ["naive_pct", "adjusted_pct"]]) == pytest.approx(
        [18.9, 13.2], abs=0.5
    )
    assert set(table.loc[masked, "sign_reversal"]) == {"masked"}
    assert set(table.loc[terrain_driven, "sign_reversal"]) == {"terrain-driven"}
