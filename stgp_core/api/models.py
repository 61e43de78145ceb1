"""Fitting, saving and predicting."""

import warnings
from pathlib import Path

import pandas as pd

from stgp_core.api.farm import Farm
from stgp_core.predictor import Predictor
from stgp_core.settings import MODELS, Settings, check_choice


class Model:
    """A fitted model. Get one from `fit` or `load_model`."""

    def __init__(self, predictor: Predictor) -> None:
        self._predictor = predictor

    def predict(
        self,
        records: pd.DataFrame,
        *,
        sites: pd.DataFrame | None = None,
        mean_wind_speed: float | None = None,
    ) -> pd.DataFrame:
        """What a turbine should produce at each record's site, in that record's weather.

        `records` has `turbine`, `wind_speed` (m/s) and the model's other inputs. `sites` is
        indexed by id, and is needed only for sites that the farm's table lacks. The `site` model
        takes each site's mean wind speed (m/s) from its records, unless one is given.

        The result has the index of `records`, and `turbine`, `mean`, `sd` and `unit` (kW, or % if
        the farm's power was), with `mean_pct` and `sd_pct` in % of rated power.
        """
        given = pd.DataFrame() if sites is None else sites
        table, notes = self._predictor.predict(records, given, mean_wind_speed=mean_wind_speed)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return table

    def save(self, path: str | Path) -> None:
        """Write the file that `load_model` and `stgp predict` read."""
        self._predictor.save(Path(path))


def fit(farm: Farm, *, model: str = "terrain", settings: Settings | None = None) -> Model:
    """Fit the `terrain`, `site` or `paper` model to the farm."""
    check_choice("model", model, MODELS)
    return Model(Predictor.of(farm._study(settings), model))


def load_model(path: str | Path) -> Model:
    """Open a model that `Model.save` or `stgp fit` wrote."""
    return Model(Predictor.load(Path(path)))
