"""What turbines take from each other's wind."""

from stgp_core.wakes.model import Wakes, farm_wakes, nominal_deficit, why_no_wakes

__all__ = ["Wakes", "farm_wakes", "nominal_deficit", "why_no_wakes"]
