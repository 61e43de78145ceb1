"""From a turbine's real loss, as a shift in wind and a lower plateau, to energy."""

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.site_wind.witnesses import FleetCurve
from stgp_core.topics.performance.running import SPEEDS, Running

ENDS = {"": 0, "_low": -1, "_high": 1}
_MONTH_SD = 0.3  # of one month's energy about the year's mean, as is usual at mid-latitudes


def shortfall_pct(curve: FleetCurve, speeds: Floats, loss: float, derating_pct: float = 0) -> float:
    """The energy lost at equally likely `speeds` (m/s), in % of a sound turbine's."""
    made = np.minimum(curve.power(speeds * np.exp(-loss / 100)), _cap(curve, derating_pct))
    return float(100 * (1 - made.sum() / curve.power(speeds).sum()))


def loss_at(own: pd.Series, end: str) -> tuple[float, float]:
    """L and the derating (%) at one of `ENDS` of their intervals, from a row of `Split.table`."""
    derating = own["full_power_pct"] + ENDS[end] * own["full_power_margin_pct"]
    return own[f"loss{end}"], derating if own["derated"] else 0.0


def lost_mwh(curve: FleetCurve, own: pd.Series, ran: Running, rating_kw: float) -> dict[str, float]:
    """In the turbine's own wind: `lost_mwh` in a year with no stops, and `record_lost_mwh` while
    it ran freely in the record, each with its 95% interval. `own` is a row of `Split.table`."""
    found = {}
    for end in ENDS:
        lost = np.subtract(*power_curves(curve, own, end)) / 100 * rating_kw / 1000
        found[f"lost{end}_mwh"] = float(ran.year_hours @ lost)
        found[f"record_lost{end}_mwh"] = float((ran.hours @ lost).sum()) if ran.months else np.nan
    # Months that the record lacks may be far windier or calmer than those it has.
    seasonal = 1.96 * _MONTH_SD * (1 - ran.seasons_seen)
    year = found["lost_mwh"]
    for end in ("_low", "_high"):
        side = ENDS[end]
        by_season = year * np.expm1(side * np.sign(year) * seasonal)
        found[f"lost{end}_mwh"] = year + side * np.hypot(found[f"lost{end}_mwh"] - year, by_season)
    return found


def power_curves(curve: FleetCurve, own: pd.Series, end: str = "") -> tuple[Floats, Floats]:
    """What the turbine should make and what it makes (% of rated), at its readings `SPEEDS`."""
    loss, derating = loss_at(own, end)
    implied = SPEEDS * np.exp(-own["fleet_shift"] / 100)
    made = np.minimum(curve.power(implied), _cap(curve, derating))
    return curve.power(implied * np.exp(loss / 100)), made


def _cap(curve: FleetCurve, derating_pct: float) -> float:
    return float(curve.values[-1] * (1 - derating_pct / 100))
