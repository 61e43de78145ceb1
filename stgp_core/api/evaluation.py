"""Held-out errors."""

from collections.abc import Iterable, Sequence

import pandas as pd

from stgp_core.api.farm import Farm
from stgp_core.settings import Settings
from stgp_core.topics.evaluation import held_out as _evaluation
from stgp_core.topics.evaluation.scores import METRICS
from stgp_core.topics.evaluation.splits import Split


def evaluate(
    farm: Farm,
    *,
    methods: Sequence[str] = ("terrain", "site", "fleet", "binning"),
    hold_out: str | Iterable[str] = (),
    train_until: str | None = None,
    settings: Settings | None = None,
) -> pd.DataFrame:
    """Errors on turbines that each method has not seen, indexed by `method` and `turbine`.

    Each turbine is left out in turn, unless `hold_out` names a group. With `train_until`, only
    records before that date train and only later ones test. `rmse`, `mae` and `bias` are in % of
    rated power; `nlpd` and `coverage95` (0..1) are NaN for a method that gives no variance.
    """
    group = tuple(hold_out.split(",") if isinstance(hold_out, str) else hold_out)
    split = Split(hold_out=group, train_until=train_until)
    names = [methods] if isinstance(methods, str) else methods
    scores = _evaluation.evaluate(farm._study(settings), names, split)
    tables = {name: method.turbines[list(METRICS)] for name, method in scores.items()}
    return pd.concat(tables, names=["method"])
