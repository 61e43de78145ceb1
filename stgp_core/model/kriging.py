"""What all models share: a prediction is ŷ = w_sᵀ Y* w_x, a mix of the turbines' own curves."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.intervals import t_quantile
from stgp_core.model.fit import Fit


@dataclass(frozen=True, eq=False)
class Prediction:
    """Power in % of rated for each row of conditions, with its variance in three parts."""

    mean: Floats
    noise: Floats  # record to record
    quirk: Floats  # the unseen turbine's own character
    doubt: Floats  # the model's, about this ground and these conditions

    @property
    def variance(self) -> Floats:
        return self.noise + self.quirk + self.doubt


class Kriging(ABC):
    """`places` has a row for each site, with columns as `Selection.places`."""

    quirk: float  # variance of a turbine's own effect, in units of `spread`

    def __init__(self, fit: Fit) -> None:
        self.fit = fit
        self.grid = fit.pseudo.grid
        self.degrees_of_freedom = len(fit.pseudo.ids) - 1

    @property
    @abstractmethod
    def outputs(self) -> Floats:
        """Y*: training turbine x support point."""

    @abstractmethod
    def weights(self, places: pd.DataFrame) -> Floats:
        """w_s: site x training turbine. Each row sums to 1."""

    @abstractmethod
    def curves(self, conditions: Floats) -> Floats:
        """Y* w_x: training turbine x row of conditions."""

    @abstractmethod
    def doubt(self, places: pd.DataFrame, contrasts: Floats) -> Floats:
        """Error variance of each row of `contrasts` applied to the predictions at `places`.

        In units of `spread`, and without the quirk of any turbine that might stand there.
        """

    @abstractmethod
    def spread(self, values: Floats) -> Floats:
        """Process variance for each column of `values`, which has a row per training turbine."""

    @abstractmethod
    def predict(self, place: pd.DataFrame, conditions: Floats) -> Prediction:
        """For a turbine that the model has not seen, at the one site in `place`."""

    @abstractmethod
    def notes(self) -> list[str]:
        """What an analyst should know about this fit."""

    def cautions(self, places: pd.DataFrame) -> list[str]:
        """What the model would have liked to know about these sites."""
        return []

    def half_width(self, variance: Floats) -> Floats:
        """Of a 95% interval whose variance was estimated from the training turbines."""
        return t_quantile(self.degrees_of_freedom) * np.sqrt(np.maximum(variance, 0))
