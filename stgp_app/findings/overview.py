"""The summary's own sentence. The others are those of the pages that it links to."""

import pandas as pd

from stgp_app.findings.underperformance import energy_at_stake
from stgp_app.wording import estimate
from stgp_core.analysis.totals import at_stake


def stake_finding(frame: pd.DataFrame, currency: str) -> str:
    """The loss in the power curves: in MWh, or in % where the rated power is not known."""
    shares = frame[["adjusted_pct", "adjusted_high_pct"]] / len(frame)  # turbines count equally
    share = at_stake(
        frame.assign(lost_pct=shares["adjusted_pct"], lost_high_pct=shares["adjusted_high_pct"]),
        "pct",
    )
    if not share.value > 0:
        return "No turbine shows a clear loss in its power curve."
    percent = estimate(share.value, share.margin, "%", decimals=2)
    stake = energy_at_stake(frame, currency) or f"At stake: {percent} of the farm's energy."
    return f"{stake} That is the shortfall of the turbines to inspect."
