"""Shortfalls and verdicts."""

import pandas as pd

from stgp_core.api.farm import Farm
from stgp_core.settings import MODELS, Settings, check_choice
from stgp_core.topics.performance import shortfall as _underperformance


def underperformance(
    farm: Farm,
    *,
    model: str = "terrain",
    tolerance_pct: float = _underperformance.TOLERANCE_PCT,
    settings: Settings | None = None,
) -> pd.DataFrame:
    """Each turbine's shortfall against its peers, in the order to inspect them.

    `naive_pct` less `terrain_pct` is `adjusted_pct`, all in % of the peers' energy, with a 95%
    interval from `adjusted_low_pct` to `adjusted_high_pct`, and a `verdict`. `lost_mwh` is for a
    year, from `lost_low_mwh` to `lost_high_mwh`, and is NaN without a rated power.
    """
    check_choice("model", model, MODELS)
    study = farm._study(settings)
    table = _underperformance.underperformance(study, model, tolerance_pct=tolerance_pct)
    return table[list(_underperformance.PUBLIC_COLUMNS)]
