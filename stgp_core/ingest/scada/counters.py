"""Power from an energy meter's running total."""

import numpy as np
import pandas as pd

from stgp_core.ingest.scada.clock import STANDARD_STEP_MINUTES, typical_step
from stgp_core.ingest.scada.evidence import correlation

TOTAL = "energy_total_kwh"  # the column that holds it until all of a turbine's rows are in order
_WILDEST = 3.0  # times the usual largest step; beyond it the meter was changed, or misread


def power_from_total(rows: pd.DataFrame) -> pd.Series:
    """In kW, for rows in time order. NaN after a gap, a reset or a jump, where it is not known."""
    meter = rows.dropna(subset=["time", TOTAL]).drop_duplicates("time").set_index("time")
    step = typical_step(meter.index.to_numpy()) or STANDARD_STEP_MINUTES
    minutes = meter.index.diff() / pd.Timedelta(minutes=1)
    power = (meter[TOTAL].diff() * 60 / minutes).where(minutes < 1.5 * step)
    power = power.where(power.between(0, _WILDEST * power[power > 0].quantile(0.95)) | (power == 0))
    # A meter read at the start of each interval shows that interval's energy one row later.
    wind = meter["wind_speed"].to_numpy() if "wind_speed" in meter else np.full(len(meter), np.nan)
    changes = [correlation(np.diff(wind), np.diff(power.shift(lag).to_numpy())) for lag in (0, -1)]
    return rows["time"].map(power.shift(-1) if changes[1] > changes[0] else power)
