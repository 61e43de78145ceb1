"""Losses that began or ended within the record, which `changes` proves without a site's wind."""

import numpy as np
import pandas as pd

from stgp_core.study import Study
from stgp_core.topics.changes.history import changes

_MOSTLY = 0.7


def dated_losses(study: Study) -> pd.DataFrame:
    """By turbine in use, against its own normal level. A loss is positive, in % of energy.

    - `drop_pct`: at the end of the period; `dated_pct`: over the period; `dated_mwh`: that, as
      energy. Each has `_low` and `_high` before its unit, and is 0 with no dated change.
    - `worst_drop_pct`; the dates `since` and `repaired`, or NaT
    - `mostly_before_repair`: whether a repair leaves little of the record to show its state now
    """
    own = changes(study).standing.reindex(pd.Index(study.selection.ids, name="turbine"))
    figures = own.drop(columns=["since", "repaired"]).astype(float)
    scale = (figures["mean_pct"] / figures["lost_mwh"]).abs()
    mean = -figures["mean_pct"]
    # With no rating there are no MWh, but the level's own doubt gives the same proportions.
    margin = (mean * (figures["now_high_pct"] / figures["now_pct"] - 1)).abs().fillna(0.0)
    columns = {
        "drop_pct": -figures["now_pct"],
        "drop_low_pct": -figures["now_high_pct"],
        "drop_high_pct": -figures["now_low_pct"],
        "dated_pct": mean,
        "dated_low_pct": (scale * figures["lost_low_mwh"]).fillna(mean - margin),
        "dated_high_pct": (scale * figures["lost_high_mwh"]).fillna(mean + margin),
        "dated_mwh": figures["lost_mwh"],
        "dated_low_mwh": figures["lost_low_mwh"],
        "dated_high_mwh": figures["lost_high_mwh"],
        "worst_drop_pct": -figures["worst_pct"],
    }
    table = pd.DataFrame(columns).fillna(0.0) + 0.0  # no negative zeros
    table.loc[table["drop_pct"] <= 0, ["drop_pct", "drop_low_pct", "drop_high_pct"]] = 0.0
    since, repaired = (pd.to_datetime(own[name]) for name in ("since", "repaired"))
    mostly = repaired.notna() & (table["dated_pct"] > _MOSTLY * table["worst_drop_pct"])
    return table.assign(since=since, repaired=repaired, mostly_before_repair=mostly)


def monthly_shares(study: Study, turbine: str) -> pd.Series:
    """By month (YYYY-MM): the share of its normal output that the turbine's dated losses took."""
    levels = changes(study).levels
    days = levels[levels["turbine"] == turbine]
    normal = days["output"] / (1 + np.minimum(days["level_pct"], 0) / 100)
    months = days["time"].dt.strftime("%Y-%m")
    return (1 - days["output"].groupby(months).sum() / normal.groupby(months).sum()).fillna(0.0)
