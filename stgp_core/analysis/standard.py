"""The results that every page and the report draw on, computed together and cached."""

from functools import partial

import pandas as pd

from stgp_core.analysis.drift import Drift, anemometer_drift
from stgp_core.analysis.effects import effects
from stgp_core.analysis.evaluation import evaluate
from stgp_core.analysis.losses import energy_losses
from stgp_core.analysis.underperformance import gaps
from stgp_core.study import Study


def standard_methods(model: str) -> list[str]:
    """The methods that are always evaluated beside the chosen model."""
    paper = ["paper", "paper-ordinary"] if model == "paper" else []
    return [*paper, "terrain", "site", "fleet", "binning"]


def drift(study: Study) -> Drift:
    """Of every turbine, excluded or not, so that the reason for an exclusion stays in view."""
    farm = study.farm
    find = partial(anemometer_drift, farm, executor=study.executor, progress=study.progress)
    return study.cached("drift", farm.digest, Drift, find)


def losses(study: Study) -> pd.DataFrame:
    farm = study.farm
    find = partial(energy_losses, farm, executor=study.executor, progress=study.progress)
    return study.cached("losses", farm.digest, pd.DataFrame, find)


def analyse(study: Study, model: str) -> None:
    """Compute whichever of the standard results is not cached yet."""
    study.leave_one_out()  # too few turbines are refused before any long work
    for name in dict.fromkeys([model, "terrain", "site"]):
        study.model(name)
        gaps(study, name)
    evaluate(study, standard_methods(model))
    effects(study, model)
    drift(study)
    losses(study)
