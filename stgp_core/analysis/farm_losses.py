"""The turbines' losses to stops, curtailment and icing, with intervals and added up."""

import pandas as pd

from stgp_core.analysis.losses import CAUSES

_PARTS = (*CAUSES, "total")
_Z95 = 1.96


def with_margins(losses: pd.DataFrame) -> pd.DataFrame:
    """Adds `<cause>_margin_pct` and `<cause>_margin_mwh`, half of each 95% interval."""
    errors = losses.filter(like="_se_").rename(columns=lambda n: n.replace("_se_", "_margin_"))
    return losses.join(_Z95 * errors)


def farm_losses(losses: pd.DataFrame) -> pd.DataFrame:
    """`pct`, `margin_pct`, `mwh` and `margin_mwh` for each cause and the `total`.

    MWh are NaN unless every turbine has them; turbines then count equally in the percentages.
    Margins add in full, as turbines stop together and in the same weather.
    """
    known = with_margins(losses).dropna(subset="total_pct")
    weights = known["potential_mwh"]
    if weights.isna().any():
        weights = pd.Series(1.0, index=known.index)
    weights = weights / weights.sum()

    def add(values: pd.Series) -> float:
        return float(values.sum(skipna=False, min_count=1))

    rows = {
        part: {
            "pct": add(weights * known[f"{part}_pct"]),
            "margin_pct": add(weights * known[f"{part}_margin_pct"]),
            "mwh": add(known[f"{part}_mwh"]),
            "margin_mwh": add(known[f"{part}_margin_mwh"]),
        }
        for part in _PARTS
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("cause")
