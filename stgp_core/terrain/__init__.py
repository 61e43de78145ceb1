"""From elevation rasters to terrain descriptors, profiles and map layers."""

from stgp_core.terrain.attach import with_terrain
from stgp_core.terrain.measure import Measurement, measure_sites
from stgp_core.terrain.options import MissingCrsError, TerrainOptions
from stgp_core.terrain.placement import raster_digest, typical_turbine
from stgp_core.terrain.roses import farm_rose, wind_roses
from stgp_core.terrain.views import (
    DescriptorGrid,
    MapGrid,
    Relief,
    descriptor_grid,
    profile,
    relief,
)

__all__ = [
    "DescriptorGrid",
    "MapGrid",
    "Measurement",
    "MissingCrsError",
    "Relief",
    "TerrainOptions",
    "descriptor_grid",
    "farm_rose",
    "measure_sites",
    "profile",
    "raster_digest",
    "relief",
    "typical_turbine",
    "wind_roses",
    "with_terrain",
]
