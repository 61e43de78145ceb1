"""A project's candidate sites as places that a model can rank, with every gap named."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stgp_core.errors import InputError
from stgp_core.farm import Sites
from stgp_core.glossary import quantity
from stgp_core.ids import name_some
from stgp_core.projection import map_frame
from stgp_core.selection import WIND_CLIMATE
from stgp_core.store import digest
from stgp_core.study import Study
from stgp_core.terrain import (
    Measurement,
    TerrainOptions,
    measure_sites,
    raster_digest,
    typical_turbine,
)
from stgp_core.topics.siting.candidates import Candidate, rank_candidates
from stgp_core.topics.siting.map_layers import ON_A_MAP, mixing_warning, shared_rose

_WIND_RANGE = (1.0, 20.0)  # m/s; the mean speeds that `rank_candidates` takes
_FAR_KM = 30.0  # beyond this a site hardly shares the farm's weather, or is mistyped


@dataclass(frozen=True, eq=False)
class Ranking:
    """`table` has a row for every candidate, best first; those that lack a descriptor come last.

    Columns: the position, the descriptors, `distance_km` to the nearest turbine, `rank`, and
    those of `rank_candidates`.
    """

    table: pd.DataFrame
    descriptors: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def ranked(self) -> pd.DataFrame:
        return self.table[self.table["rank"].notna()]


def rank_sites(
    study: Study,
    model: str,
    candidates: Sequence[Candidate],
    rasters: Sequence[Path],
    options: TerrainOptions,
) -> Ranking:
    """Descriptors that a candidate does not give are measured on `rasters`, if there are any."""
    plane, descriptors = map_frame(study.farm), list(study.selection.descriptors)
    frame = list(plane.frame) if plane else []
    places = pd.DataFrame([c.values for c in candidates], index=[c.name for c in candidates])
    places = places.reindex(columns=[*frame, *descriptors, WIND_CLIMATE]).astype(float)
    warnings: list[str] = []
    if plane and rasters:
        places, warnings = _with_measured(study, places, frame, rasters, options)
    table = places.assign(distance_km=np.nan, rank=np.nan)
    if plane and len(placed := plane.metres(places)):
        turbines = plane.metres(study.farm.sites.table.reindex(list(study.farm.ids)))
        table.loc[placed.index, "distance_km"] = KDTree(turbines).query(placed)[0] / 1000
    if far := list(table.index[table["distance_km"] > _FAR_KM]):
        warnings.append(
            f"Over {_FAR_KM:.0f} km from every turbine, and left off the map: {name_some(far)}. "
            "Check the coordinates; the farm's weather may not apply there."
        )
    gaps = places[descriptors].isna()
    if lacking := list(places.index[gaps.any(axis=1)]):
        labels = "; ".join(quantity(name).label for name in descriptors if gaps[name].any())
        warnings.append(
            f"Not ranked: {name_some(lacking)}, for lack of {labels}. Add the site again with its "
            "terrain values, or with a position that an elevation map of the project covers."
        )
    if len(complete := places.drop(index=lacking)):
        kriging = study.model(model)
        if model == "site" and complete[WIND_CLIMATE].notna().any():
            warnings.append(
                "The site model reads a high mean wind speed partly as an anemometer that reads "
                "high. For wind from a mast or a flow model, rank with the terrain model."
            )
        ranked = rank_candidates(kriging, complete).assign(rank=np.arange(len(complete)) + 1)
        table = ranked.combine_first(table).loc[[*ranked.index, *lacking]]
        warnings += kriging.cautions(complete)
    return Ranking(table.rename_axis("site"), tuple(descriptors), tuple(warnings))


def near_the_farm(table: pd.DataFrame | None) -> pd.DataFrame:
    """The rows of a `Ranking.table` to draw: a mistyped position must not shrink the map."""
    return pd.DataFrame() if table is None else table[table["distance_km"] <= _FAR_KM]


def _with_measured(
    study: Study,
    places: pd.DataFrame,
    frame: list[str],
    rasters: Sequence[Path],
    options: TerrainOptions,
) -> tuple[pd.DataFrame, list[str]]:
    names = [name for name in study.selection.descriptors if name in ON_A_MAP]
    wanted = places.loc[places[names].isna().any(axis=1), frame].dropna()
    if wanted.empty:
        return places, []
    sized, roses = typical_turbine(study.farm.sites, options), {"": shared_rose(study)}
    measure = partial(measure_sites, rasters, Sites(wanted), sized, roses=roses)
    key = digest(raster_digest(rasters), wanted, sized, roses)
    try:
        # A few sites take milliseconds, so even a study that only reads the cache measures them.
        found = study.farm.store.cached("candidate-terrain", key, Measurement, measure)
    except InputError as error:
        return places, [f"The elevation map was not used. {error}"]
    filled = places.fillna(found.table[names])
    taken = [name for name in names if filled[name].count() > places[name].count()]
    return filled, [*found.warnings, *mixing_warning(study, taken)]


def candidate(study: Study, name: str, values: dict[str, float]) -> Candidate:
    """A checked candidate. Of `values`, it keeps those that mean something on this farm."""
    if not (name := name.strip()):
        raise InputError("A candidate site needs a name.")
    plane = map_frame(study.farm)
    frame = plane.frame if plane else ()
    known = (*frame, *study.farm.sites.descriptors, WIND_CLIMATE)
    kept = {key: float(values[key]) for key in known if np.isfinite(values.get(key, np.nan))}
    if sum(key in kept for key in frame) == 1:
        raise InputError(f"{name} has only one of its two coordinates. Give both, or neither.")
    if abs(kept.get("latitude", 0)) > 90 or abs(kept.get("longitude", 0)) > 360:
        raise InputError(f"The latitude and longitude of {name} must be in degrees.")
    low, high = _WIND_RANGE
    if not low <= kept.get(WIND_CLIMATE, low) <= high:
        raise InputError(
            f"The mean wind speed of {name} is {kept[WIND_CLIMATE]:.3g} m/s. "
            f"It must be from {low:g} to {high:g} m/s."
        )
    if not kept:
        wanted = "; ".join(quantity(key).label for key in known)
        raise InputError(f"{name} has no value that this farm can use. Give some of: {wanted}.")
    return Candidate(name, kept)


def merged(old: Sequence[Candidate], new: Sequence[Candidate]) -> tuple[Candidate, ...]:
    """A namesake keeps the values that the new entry does not give.

    A new position is other ground, so it leaves none of the old values standing.
    """
    by_name = {site.name: site for site in old}
    for site in new:
        before = by_name[site.name].values if site.name in by_name else {}
        moved = any(
            before[key] != site.values[key]
            for key in ("latitude", "longitude", "x_m", "y_m")
            if key in before and key in site.values
        )
        by_name[site.name] = site if moved else replace(site, values=before | site.values)
    return tuple(by_name.values())
