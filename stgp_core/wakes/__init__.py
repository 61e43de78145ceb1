"""What turbines take from each other's wind."""

from stgp_core.wakes.model import Wakes, farm_wakes, why_no_wakes

__all__ = ["Wakes", "farm_wakes", "why_no_wakes"]
