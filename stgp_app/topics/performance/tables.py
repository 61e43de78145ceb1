"""Tables of shortfalls."""

import pandas as pd

from stgp_app.presentation.table import TURBINE, Column, Table
from stgp_app.presentation.wording import TERMS
from stgp_core.topics.changes.drift import Drift
from stgp_core.topics.performance.turbine_detail import TurbineDetail

_RECORDS = Column("records", "Records", 0)


def inspection_table(frame: pd.DataFrame, currency: str, *, drift: Drift | None = None) -> Table:
    """`frame` is from `underperformance`, whose order it keeps. `drift` marks flagged turbines."""
    flags = (
        {
            turbine: f"Drifted {drift.table.loc[turbine, 'change_pct']:+.1f}%"
            for turbine in drift.flagged
        }
        if drift
        else {}
    )
    shown = frame.assign(
        margin_pct=frame["adjusted_high_pct"] - frame["adjusted_pct"],
        margin_mwh=frame["lost_high_mwh"] - frame["lost_mwh"],
        sign_reversal=frame["sign_reversal"].where(frame["sign_reversal"] != ""),
        anemometer=pd.Series(flags, dtype=str),
    )
    if "lost_value" in frame:
        shown["margin_value"] = frame["lost_high_value"] - frame["lost_value"]
    margin = TERMS["margin"]
    columns = (
        TURBINE,
        Column("verdict", "Verdict"),
        Column("anemometer", "Anemometer", help="A drifting reading can explain the whole gap."),
        Column("adjusted_pct", "Adjusted (%)", 1, "Shortfall once the ground is allowed for."),
        Column("margin_pct", "± (%)", 1, margin),
        Column("lost_mwh", "Lost (MWh/yr)", 0, "In a year of the recorded wind, with no stops."),
        Column("margin_mwh", "± (MWh/yr)", 0, margin),
        Column("lost_value", f"Value ({currency} a year)", 0),
        Column("margin_value", f"± ({currency} a year)", 0, margin),
        Column("naive_pct", "Naive (%)", 1, "Shortfall against peers, ignoring the ground."),
        Column("naive_margin_pct", "Naive ± (%)", 1, margin),
        Column("terrain_pct", "Terrain (%)", 1, "The part of the naive shortfall that is excused."),
        Column("sign_reversal", "Sign reversal", help="From the two signs alone, as in the paper."),
    )
    note = (
        "Shortfalls are in % of the peers' energy; negative is a surplus. "
        "Adjusted = naive − terrain. ± is half the 95% interval."
    )
    return Table("Inspect first", shown, columns, note)


def speed_table(detail: TurbineDetail) -> Table:
    columns = (
        Column("wind_speed", "Wind speed (m/s)", 0),
        _RECORDS,
        Column("gap", "Shortfall (% of rated)", 1),
        Column("margin", "± (% of rated)", 1, TERMS["margin"]),
    )
    return Table("Shortfall by wind speed", detail.by_speed, columns)


def month_table(detail: TurbineDetail) -> Table:
    columns = (
        Column("month", "Month"),
        _RECORDS,
        Column("gap", "Shortfall (% of expected)", 1),
        Column("margin", "± (% of expected)", 1, TERMS["margin"]),
    )
    return Table("Shortfall by month", detail.by_month, columns)
