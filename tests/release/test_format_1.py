"""Files saved in format version 1, from a simulated farm. Every release must open them whole."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stgp_core
from stgp_app.workspace import build_workspace
from stgp_core.executor import Executor
from stgp_core.progress import silent
from stgp_core.projects import Library, import_project
from stgp_core.topics.effects.what_if import what_if

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.mark.parametrize("name", ["terrain", "site", "paper"])
def test_a_saved_model_predicts_as_it_did(name):
    then = pd.read_csv(FIXTURES / "predictions.csv").query("model == @name")
    model = stgp_core.load_model(FIXTURES / f"{name}.model")
    now = model.predict(then.drop(columns=["mean", "sd"]), mean_wind_speed=7.0)
    np.testing.assert_allclose(now[["mean", "sd"]], then[["mean", "sd"]], rtol=1e-4, atol=1e-4)


def from_its_folder(library):
    shutil.copytree(FIXTURES / "projects", library.store.home / "projects")
    return library.open(library.listings()[0].id)


def from_its_export(library):
    with (FIXTURES / "project.stgp").open("rb") as file:
        return import_project(library, "project.stgp", file)


@pytest.mark.parametrize("opened", [from_its_folder, from_its_export])
def test_a_saved_project_opens_with_every_choice(store, opened):
    project = opened(library := Library(store))
    read, clean, terrain = project.loading.read, project.loading.clean, project.loading.terrain
    assert (project.name, project.model, len(project.files)) == ("Simulated hill", "site", 7)
    assert (read.columns, read.units) == ({"power": "power_kw"}, {"power": "kW"})
    assert (read.day_first, read.decimal) == (False, ".")
    assert (clean.filters_off, clean.rated_power_kw) == (("icing",), 2000)
    assert (clean.exclusions[0].end, clean.exclusions[0].turbine) == ("2020-01-02", "T02")
    assert (terrain.crs, terrain.hub_height_m, terrain.rotor_diameter_m) == ("EPSG:32630", 80, 90)
    assert (project.hold_out, project.rivals) == (("T03",), ("lightgbm",))
    assert (project.tolerance_pct, project.price_per_mwh, project.currency) == (3, 70, "GBP")
    assert project.candidates[0].values == {"slope": 1, "rix": 8}
    (scenario,) = project.scenarios
    assert (scenario.name, scenario.start, scenario.wind.shape) == ("Smoother", "T01", 2.2)
    assert (scenario.descriptors, scenario.conditions) == ({"rix": 5}, {"temperature": 4})

    model = build_workspace(library, project, Executor(), silent).study.model(project.model)
    assert model.fit.pseudo.ids == ("T01", "T02", "T03", "T04")
    assert model.fit.descriptors == ("slope", "rix") and len(model.grid.points) == 40
    assert model.fit.settings.terrain_kernel == "matern52"
    assert what_if(model, scenario).start_mwh > 0
