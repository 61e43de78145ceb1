"""One twinGP on the records of all training turbines, without thinning."""

from collections.abc import Sequence

from stgp_core.baselines.features import Context, features, pool
from stgp_core.baselines.protocol import Conditions, Forecast, Observed, Predictor


def train_twingp(turbines: Sequence[Observed], *, context: Context) -> Predictor:
    from stgp_core.pseudo.twingp import fit_twingp

    model = fit_twingp(*pool(turbines, context))

    def predict(conditions: Conditions) -> Forecast:
        return Forecast(*model.predict(features(conditions, context)))

    return predict
