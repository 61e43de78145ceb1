"""Lost energy added up over turbines.

Margins are added rather than combined in quadrature: neighbours share the weather and the
model's doubt, and the sum is wide enough however alike their errors are.
"""

from dataclasses import dataclass

import pandas as pd

from stgp_core.analysis.losses import CAUSES
from stgp_core.analysis.underperformance import TO_INSPECT

_Z95 = 1.96


@dataclass(frozen=True)
class Total:
    """`margin` is half the 95% interval. Both are NaN where a turbine's figure is unknown."""

    value: float
    margin: float


def at_stake(table: pd.DataFrame, unit: str) -> Total:
    """A year's loss on the turbines to inspect, from `underperformance`, in "mwh" or "value"."""
    rows = table[table["verdict"].isin(TO_INSPECT)]
    lost, high = rows.reindex(columns=[f"lost_{unit}", f"lost_high_{unit}"]).sum(skipna=False)
    return Total(float(lost), float(high - lost))


def with_margins(losses: pd.DataFrame) -> pd.DataFrame:
    """`energy_losses`, largest first, with `<cause>_margin_<unit>` beside each standard error."""
    margins = {
        f"{part}_margin_{unit}": _Z95 * losses[f"{part}_se_{unit}"]
        for part in (*CAUSES, "total")
        for unit in ("pct", "mwh")
    }
    return losses.assign(**margins).sort_values("total_pct", ascending=False, kind="stable")


def farm_loss(losses: pd.DataFrame, cause: str, unit: str) -> Total:
    """One cause of `energy_losses` over the farm, in "mwh" or in "pct" of potential energy."""
    known = with_margins(losses).dropna(subset="total_pct")
    figures = known[[f"{cause}_{unit}", f"{cause}_margin_{unit}"]]
    if unit == "mwh":
        return Total(*figures.sum(skipna=False, min_count=1))
    potential = known["potential_mwh"]
    if known.empty or potential.isna().any():
        return Total(*figures.mean())
    return Total(*(potential @ figures / potential.sum()))
