"""What the pseudo-set holds and how well it stands for the records, in sentences."""

import pandas as pd

from stgp_core.pseudo.grid import Grid
from stgp_core.study import Study

_NEGLIGIBLE_PCT = 1  # of the lowest RMSE: less than the gap between any two kinds of model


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
    figures = f"an energy distance of {ours:.2g}, against {at_random:.2g}"
    if ours >= at_random:
        return (
            "The support points match the farm's weather no better than a random sample of the "
            f"same size: {figures}."
        )
    return (
        f"The support points are about {float(f'{at_random / ours:.2g}'):,g} times closer to the "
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
