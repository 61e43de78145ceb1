"""The ground around a farm, from its elevation map: the relief, and its effect on energy."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.errors import InputError
from stgp_core.glossary import quantity
from stgp_core.progress import Step
from stgp_core.study import Study
from stgp_core.terrain import (
    Relief,
    TerrainOptions,
    descriptor_grid,
    farm_rose,
    raster_digest,
    relief,
    wind_roses,
)
from stgp_core.terrain.sectors import MEASURED
from stgp_core.topics.siting.candidates import terrain_effect

ON_A_MAP = ("elevation", *MEASURED)


@dataclass(frozen=True, eq=False)
class EffectGrid:
    """Cells within the relief's bounds, the northernmost row first. NaN where unmeasured."""

    effect_pct: Floats  # annual energy against the average turbine's ground, in the same wind
    novelty: Floats


@dataclass(frozen=True, eq=False)
class MapLayers:
    relief: Relief | None = None
    effect: EffectGrid | None = None
    why_not: str = ""  # the reason that either is missing


def map_layers(
    study: Study, model: str, rasters: Sequence[Path], options: TerrainOptions
) -> MapLayers:
    """The site model's effect would mix in position and wind, so the terrain model stands in."""
    name, sites = "terrain" if model == "site" else model, study.farm.sites
    rose = shared_rose(study)

    def survey() -> MapLayers:
        study.progress(Step("Reading the elevation map", 0, 1))
        shaded = None
        try:
            shaded = relief(rasters, sites, options)
            _require_measurable(study.selection.descriptors)
            grid = descriptor_grid(rasters, sites, options, rose=rose)
        except InputError as error:
            return MapLayers(shaded, None, str(error))
        ground = pd.DataFrame({column: getattr(grid, column).ravel() for column in ON_A_MAP})
        if ground[list(study.selection.descriptors)].dropna().empty:
            return MapLayers(
                shaded, None, "The elevation map ends too near the farm. Add a wider one."
            )
        cells = terrain_effect(study.model(name), ground)[["effect_pct", "novelty"]]
        return MapLayers(shaded, EffectGrid(*cells.to_numpy().T.reshape(2, *grid.elevation.shape)))

    key = (study.key, study.farm.digest, name, raster_digest(rasters), options)
    return study.cached("area", key, MapLayers, survey)


def shared_rose(study: Study) -> Floats:
    """The farm's wind rose, which weights the sectors of a site that has no records."""

    def count() -> Floats:
        return farm_rose(wind_roses(study.farm, executor=study.executor, progress=study.progress))

    return study.cached("farm-rose", study.farm.digest, np.ndarray, count)


def mixing_warning(study: Study, measured: Sequence[str]) -> list[str]:
    """Says so if any of these descriptors reached the model from a source other than the map."""
    foreign = [quantity(n).label for n in measured if n not in study.farm.sites.from_raster]
    if not foreign:
        return []
    return [
        f"Two sources are mixed for {'; '.join(foreign)}: the turbines' values come from your site "
        "table, and those of new ground from the elevation map. They may not be comparable. "
        "Remove those columns from the site table to take everything from the map."
    ]


def _require_measurable(descriptors: Sequence[str]) -> None:
    if not descriptors:
        raise InputError("The model uses no terrain descriptor. Choose some in Settings.")
    if others := [name for name in descriptors if name not in ON_A_MAP]:
        raise InputError(
            f"The model uses {', '.join(others)}, which an elevation map cannot give. "
            "Choose other descriptors in Settings."
        )
