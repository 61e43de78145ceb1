"""What the pseudo-set holds and how well it stands for the records, in sentences."""

import numpy as np
import pandas as pd

from stgp_core.pseudo.grid import Grid
from stgp_core.study import Study

_NEGLIGIBLE_PCT = 1  # of the lowest RMSE; too small a change to matter in practice


def pseudo_set_finding(study: Study) -> str:
    records = sum(turbine.rows_kept for turbine in study.turbines)
    return (
        f"The {records:,} records of {len(study.turbines):,} turbines are summed up by each "
        f"turbine's power in the same {len(study.grid().points):,} weather conditions, so "
        "turbines are compared like for like."
    )


def energy_finding(grid: Grid) -> str:
    ours, at_random = grid.energy_distance, grid.random_energy_distance
    if ours <= 0:
        return "The support points match the farm's weather as closely as can be measured."
    figures = f"an energy distance of {_two_figures(ours)}, against {_two_figures(at_random)}"
    if ours >= at_random:
        return (
            "The support points match the farm's weather no better than a random sample of the "
            f"same size: {figures}."
        )
    return (
        f"The support points are about {_two_figures(at_random / ours)} times closer to the "
        f"farm's weather than a random sample of the same size: {figures}."
    )


def elbow_finding(elbow: pd.DataFrame) -> str:
    """For the result of `choices.elbow`."""
    lowest = elbow["rmse"].min()
    enough = elbow["support_points"][elbow["rmse"] <= lowest * (1 + _NEGLIGIBLE_PCT / 100)].min()
    return (
        f"{enough:,} support points bring the error on unseen turbines within {_NEGLIGIBLE_PCT}% "
        f"of the lowest found, an RMSE of {lowest:.2f}% of rated power."
    )


def _two_figures(value: float) -> str:
    return np.format_float_positional(value, precision=2, fractional=False, trim="-")
