"""North correction: one wind direction for the farm, from vanes that each have their own north."""

from stgp_core.direction.farm_wind import FarmDirection, direction_of, farm_direction

__all__ = ["FarmDirection", "direction_of", "farm_direction"]
