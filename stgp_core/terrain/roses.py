"""Wind roses: how often the wind comes from each of the 36 sectors."""

from collections.abc import Mapping, Sequence

import numpy as np

from stgp_core.arrays import Floats
from stgp_core.executor import Executor
from stgp_core.farm import Farm, Turbine
from stgp_core.progress import Progress, silent
from stgp_core.terrain.sectors import SECTORS, rose_of

EQUAL_WEIGHTS_NOTICE = (
    "There is no wind direction from north, so all 36 sectors count equally. Uphill and downhill "
    "sectors then largely cancel, and slope says little. Add wind direction to weight them."
)


def wind_roses(
    farm: Farm, *, executor: Executor | None = None, progress: Progress = silent
) -> dict[str, Floats]:
    """36 shares that sum to 1, for each turbine that records a direction. Uses no power."""
    turbines = [farm.turbines[i] for i in farm.ids]
    roses = (executor or Executor()).map(
        _own_rose, turbines, stage="Counting wind directions", labels=farm.ids, progress=progress
    )
    return {i: rose for i, rose in zip(farm.ids, roses, strict=True) if rose is not None}


def farm_rose(roses: Mapping[str, Floats] | None) -> Floats:
    """The average of the turbines' roses, or equal shares if there are none."""
    if not roses:
        return np.full(SECTORS, 1 / SECTORS)
    return np.mean([rose / rose.sum() for rose in roses.values()], axis=0)


def roses_for(ids: Sequence[str], roses: Mapping[str, Floats] | None) -> Floats:
    """Each site's own rose, or the farm's where it has none."""
    shared = farm_rose(roses)
    return np.array([(roses or {}).get(i, shared) for i in ids])


def _own_rose(turbine: Turbine) -> Floats | None:
    weather = turbine.weather("wind_direction")
    if "wind_direction" not in weather:
        return None
    direction = weather["wind_direction"].to_numpy(dtype=float)
    direction = direction[np.isfinite(direction)]
    return rose_of(direction) if len(direction) else None
