"""From elevation rasters to terrain descriptors."""

from stgp_core.terrain.measure import Measurement, measure_sites
from stgp_core.terrain.options import MissingCrsError, TerrainOptions
from stgp_core.terrain.roses import farm_rose, wind_roses

__all__ = [
    "Measurement",
    "MissingCrsError",
    "TerrainOptions",
    "farm_rose",
    "measure_sites",
    "wind_roses",
]
