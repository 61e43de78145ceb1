"""A flat map around a farm, on which sites given in degrees or in metres can be drawn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.farm import Farm
from stgp_core.scope import DEGREES, POSITION

DEGREE_M = 111_195.0  # on a sphere: within 0.6% anywhere
_OPEN_SEA_DEG = 3.0  # there is no land this near 0°, 0°, where shifted coordinates end up


@dataclass(frozen=True)
class Plane:
    frame: tuple[str, str]  # the site columns that place things on it, east then north
    centre: tuple[float, float]  # in those columns' units
    on_earth: bool  # whether a map of the world would show the right ground under it

    def metres(self, sites: pd.DataFrame) -> pd.DataFrame:
        """`east_m` and `north_m` from the centre, for those of `sites` that have a position."""
        placed = sites.reindex(columns=list(self.frame)).dropna()
        offsets = placed.to_numpy(dtype=float) - self.centre
        if self.frame == DEGREES:
            offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
            offsets *= self._degree_m
        return pd.DataFrame(offsets, index=placed.index, columns=["east_m", "north_m"])

    def degrees(self, metres: Floats) -> Floats:
        """Longitude and latitude of points on the plane, a row each."""
        return self.origin + metres / self._degree_m

    @property
    def origin(self) -> Floats:
        """Longitude and latitude of the centre. A farm in local metres is put at 0°, 0°."""
        return np.array(self.centre) if self.frame == DEGREES else np.zeros(2)

    @property
    def _degree_m(self) -> Floats:
        return DEGREE_M * np.array([np.cos(np.radians(self.origin[1])), 1])


def farm_plane(farm: Farm) -> Plane | None:
    """None if no turbine has a position. Degrees come first: they mean the same in every table."""
    for frame in (DEGREES, POSITION):
        placed = farm.sites.table.reindex(index=list(farm.ids), columns=list(frame)).dropna()
        if len(placed):
            east, north = (float(value) for value in placed.quantile(0.5, interpolation="lower"))
            shifted = max(abs(east), abs(north)) < _OPEN_SEA_DEG
            return Plane(frame, (east, north), frame == DEGREES and not (shifted or farm.simulated))
    return None
