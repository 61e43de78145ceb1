"""Expected energy at sites where no turbine stands yet."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.errors import InputError
from stgp_core.ids import name_some
from stgp_core.model.energy import annual_mwh, mean_power, year_of_weather
from stgp_core.model.kriging import Kriging
from stgp_core.model.novelty import novelty
from stgp_core.selection import WIND_CLIMATE


def require_descriptors(model: Kriging, sites: pd.DataFrame) -> None:
    for name, values in sites.reindex(columns=list(model.fit.descriptors)).items():
        if gaps := list(values.index[~np.isfinite(values.to_numpy(dtype=float))]):
            raise InputError(
                f"The model needs the terrain descriptor '{name}' for {name_some(gaps)}. "
                "Give a site table with a row for each; `stgp terrain` makes one from a map."
            )


def rank_candidates(model: Kriging, sites: pd.DataFrame) -> pd.DataFrame:
    """Mean power and annual energy by site, best first, with 95% intervals.

    A site's `mean_wind_speed` scales the farm's wind; without one it gets the farm's wind. The
    interval covers the turbine's quirk and the model's doubt, not the wind resource.
    """
    require_descriptors(model, sites)
    year = year_of_weather(model.grid)
    usual = year[:, 0].mean()
    speeds = sites.reindex(columns=[WIND_CLIMATE])[WIND_CLIMATE].astype(float).fillna(usual)
    if calm := list(speeds.index[~speeds.between(1, 20)]):
        raise InputError(f"The mean wind speed of {name_some(calm)} must be from 1 to 20 m/s.")
    stretch = np.ones(year.shape[1] - 1)
    by_speed = {v: mean_power(model, year * np.r_[v / usual, stretch]) for v in speeds.unique()}
    levels = np.column_stack([by_speed[speed] for speed in speeds])
    mean = (model.weights(sites) * levels.T).sum(axis=1)
    doubt = model.doubt(sites, np.eye(len(sites)))
    half = model.half_width((doubt + model.quirk) * model.spread(levels))
    table = pd.DataFrame({WIND_CLIMATE: speeds})
    for part, power in (("", mean), ("_low", mean - half), ("_high", mean + half)):
        table[f"power{part}_pct"] = power = np.clip(power, 0, 100)
        table[f"energy{part}_mwh"] = annual_mwh(power, model.fit.rated_power_kw or np.nan)
    table["novelty"] = novelty(model.fit.places, sites, model.fit.descriptors)
    return table.sort_values("power_pct", ascending=False).rename_axis("site")


def terrain_effect(model: Kriging, ground: pd.DataFrame) -> pd.DataFrame:
    """For many cells of a map: `effect_pct`, energy against the average turbine's ground, and
    `novelty`. Both are NaN where a descriptor is missing."""
    descriptors = model.fit.descriptors
    complete = ground[ground[list(descriptors)].notna().all(axis=1)]
    levels = model.outputs.mean(axis=1)
    average = (model.weights(model.fit.places) @ levels).mean()
    columns = {
        "effect_pct": 100 * (model.weights(complete) @ levels / average - 1),
        "novelty": novelty(model.fit.places, complete, descriptors),
    }
    return pd.DataFrame(columns, index=complete.index).reindex(ground.index)


@dataclass(frozen=True)
class Candidate:
    """A site that the analyst is considering."""

    name: str
    values: dict[str, float]  # those given, named as the columns of `Sites.table`
