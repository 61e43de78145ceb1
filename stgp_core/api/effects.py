"""What moves power."""

import pandas as pd

from stgp_core.api.farm import Farm
from stgp_core.settings import MODELS, Settings, check_choice
from stgp_core.topics.effects import ale as _effects


def effects(
    farm: Farm, *, model: str = "terrain", settings: Settings | None = None
) -> dict[str, pd.DataFrame]:
    """The accumulated local effect of each input and descriptor, largest first.

    Each table has `x` in the feature's unit, and `effect` with its 95% band from `low` to `high`
    in % of rated power.
    """
    check_choice("model", model, MODELS)
    return {
        e.name: pd.DataFrame({"x": e.x, "effect": e.effect, "low": e.low, "high": e.high})
        for e in _effects.effects(farm._study(settings), model).features
    }
