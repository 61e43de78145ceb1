"""Gradient-boosted trees. The paper calls them XGBoost; its authors' scripts run LightGBM."""

from collections.abc import Sequence

import numpy as np

from stgp_core.baselines.features import Context, features, pool
from stgp_core.baselines.libraries import import_library
from stgp_core.baselines.protocol import Conditions, Forecast, Observed, Predictor

# The paper's settings; all others are LightGBM's defaults.
_TREES = 200
_LEARNING_RATE = 0.1
_DEPTH = 8


def train_lightgbm(turbines: Sequence[Observed], *, context: Context) -> Predictor:
    lightgbm = import_library("lightgbm")
    settings = {
        "objective": "regression",
        "learning_rate": _LEARNING_RATE,
        "max_depth": _DEPTH,
        "num_threads": 1,
        "deterministic": True,
        "force_col_wise": True,  # otherwise it picks a layout by timing both
        "seed": 0,
        "verbosity": -1,
    }
    booster = lightgbm.train(settings, lightgbm.Dataset(*pool(turbines, context)), _TREES)

    def predict(conditions: Conditions) -> Forecast:
        return Forecast(np.asarray(booster.predict(features(conditions, context), num_threads=1)))

    return predict
