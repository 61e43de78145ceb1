"""The pseudo-set, and samples of the records behind it, as frames to draw or download."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stgp_core.farm import Turbine
from stgp_core.pseudo.pseudo_set import PseudoSet

# Enough to show a cloud's shape, and few enough to read and draw in a moment.
_SAMPLED_TURBINES = 5
_SAMPLED_ROWS = 5000


def weather_sample(turbines: Sequence[Turbine], inputs: Sequence[str]) -> pd.DataFrame:
    """Up to 5,000 rows of weather from a few turbines: a column for each input, in real units."""
    some = turbines[:: -(-len(turbines) // _SAMPLED_TURBINES)]
    return _sample(pd.concat([turbine.weather(*inputs) for turbine in some]))


def record_sample(turbine: Turbine) -> pd.DataFrame:
    """Up to 5,000 kept records: wind_speed in m/s, and power_pct in % of rated power."""
    return _sample(turbine.kept("wind_speed", "power_pct"))


def turbine_points(pseudo: PseudoSet, turbine: str) -> pd.DataFrame:
    """One turbine's pseudo-records, in order of wind speed.

    Columns: the inputs; power_pct, noise_sd and latent_sd in % of rated power; and `seen`,
    which is false at wind speeds that too few of this turbine's records reach.
    """
    (row,) = pseudo.rows([turbine])
    points = pd.DataFrame(pseudo.grid.points, columns=list(pseudo.grid.inputs))
    return points.assign(
        power_pct=pseudo.outputs[row],
        noise_sd=np.sqrt(pseudo.noise_variance[row]),
        latent_sd=np.sqrt(pseudo.latent_variance[row]),
        seen=points["wind_speed"].between(*pseudo.speed_range[row]),
    ).sort_values("wind_speed", ignore_index=True)


def _sample(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.sample(min(len(frame), _SAMPLED_ROWS), random_state=0, ignore_index=True)
