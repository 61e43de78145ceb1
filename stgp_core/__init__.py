"""Terrain-aware wind-turbine power curves. Only the names in `__all__` are public."""

from stgp_core.api.effects import effects
from stgp_core.api.evaluation import evaluate
from stgp_core.api.farm import Farm, read_farm
from stgp_core.api.models import Model, fit, load_model
from stgp_core.api.performance import underperformance
from stgp_core.errors import InputError, StgpError
from stgp_core.settings import Settings
from stgp_core.version import __version__

__all__ = [
    "Farm",
    "InputError",
    "Model",
    "Settings",
    "StgpError",
    "__version__",
    "effects",
    "evaluate",
    "fit",
    "load_model",
    "read_farm",
    "underperformance",
]
