"""Which turbines fall short of their peers, and how much of that their ground accounts for.

Every turbine is compared in the same weather, the support points, by a model that left it out.
Figures are in % of the peers' energy, and positive means a shortfall.
"""

from functools import partial

import numpy as np
import pandas as pd

from stgp_core.errors import InputError
from stgp_core.intervals import Total
from stgp_core.model.energy import annual_mwh
from stgp_core.model.fitting import Fitter
from stgp_core.model.terrain_site import TerrainSiteKriging
from stgp_core.study import Fold, Study, fold_model

# Anemometers and healthy turbines differ by about this much; IEC 61400-12-2 tests are no finer.
TOLERANCE_PCT = 2.0
UNDERPERFORMING, MASKED, TERRAIN_DRIVEN = "underperforming", "masked", "terrain-driven"
OVERPERFORMING, UNCLEAR = "overperforming", "no clear difference"
VERDICTS = (UNDERPERFORMING, MASKED, TERRAIN_DRIVEN, OVERPERFORMING, UNCLEAR)
TO_INSPECT = (UNDERPERFORMING, MASKED)
PUBLIC_COLUMNS = (
    *("naive_pct", "terrain_pct", "adjusted_pct", "adjusted_low_pct", "adjusted_high_pct"),
    *("verdict", "sign_reversal", "lost_mwh", "lost_low_mwh", "lost_high_mwh"),
)


def at_stake(table: pd.DataFrame, unit: str) -> Total:
    """A year's loss on the turbines to inspect, from `underperformance`, in "mwh" or "value"."""
    rows = table[table["verdict"].isin(TO_INSPECT)]
    lost, high = rows.reindex(columns=[f"lost_{unit}", f"lost_high_{unit}"]).sum(skipna=False)
    return Total(float(lost), float(high - lost))


def underperformance(
    study: Study,
    model: str,
    *,
    tolerance_pct: float = TOLERANCE_PCT,
    price_per_mwh: float | None = None,
) -> pd.DataFrame:
    """A row for each turbine, in the order to inspect them. MWh need a known rated power."""
    if not tolerance_pct >= 0:
        raise InputError(f"A tolerance of {tolerance_pct}% cannot be used. Give 0 or more.")
    table = with_verdicts(gaps(study, model), tolerance_pct)
    ratings = np.array([study.farm.turbines[i].rated_power_kw or np.nan for i in table.index])
    peers_mwh = annual_mwh(table["peers_power_pct"], ratings)
    for part in ("", "_low", "_high"):
        table[f"lost{part}_mwh"] = table[f"adjusted{part}_pct"] / 100 * peers_mwh
        if price_per_mwh is not None:
            table[f"lost{part}_value"] = table[f"lost{part}_mwh"] * price_per_mwh
    size = table["lost_mwh" if np.isfinite(ratings).all() else "adjusted_pct"]
    return table.iloc[np.lexsort((-size, ~table["verdict"].isin(TO_INSPECT)))]


def gaps(study: Study, model: str) -> pd.DataFrame:
    """The naive gap, the part that the model puts down to the site, and what remains."""

    def compute() -> pd.DataFrame:
        compare = partial(fold_gaps, study.fitter(model))
        tables = study.map(compare, study.folds(model), "Comparing each turbine with its peers")
        return pd.concat(tables).loc[list(study.selection.ids)].rename_axis("turbine")

    return study.cached("gaps", (study.key, model), pd.DataFrame, compute)


def fold_gaps(fitter: Fitter, fold: Fold) -> pd.DataFrame:
    model, held_out = fold_model(fitter, fold), list(fold.held_out)
    levels = model.outputs.mean(axis=1)
    peers = levels.mean()
    if peers <= 0:
        raise InputError("The kept records hold no power, so turbines cannot be compared.")
    # The paper compares with the average terrain, which is one arbitrary point of the surface.
    reference = model.fit.places
    if fitter.name == "paper":
        reference = reference.mean().to_frame().T
    places = pd.concat([fitter.places.loc[held_out], reference])
    average = np.full((len(held_out), len(reference)), 1 / len(reference))
    contrasts = np.hstack([-np.eye(len(held_out)), average])

    rows, pseudo = fitter.pseudo.rows(held_out), fitter.pseudo
    own = pseudo.outputs if fitter.name == "paper" else pseudo.completed_outputs
    naive = peers - own[rows].mean(axis=1)
    terrain = contrasts @ model.weights(places) @ levels
    wind = model.wind_weights(places) @ levels if isinstance(model, TerrainSiteKriging) else None
    sampling = pseudo.level_error[rows] ** 2 + np.mean(model.fit.pseudo.level_error**2) / len(
        levels
    )
    half = model.half_width(
        sampling + model.doubt(places, contrasts) * model.spread(levels[:, None])
    )
    columns = {
        "naive_pct": naive,
        "naive_margin_pct": model.half_width(sampling),
        "terrain_pct": terrain,
        "adjusted_pct": naive - terrain,
        "adjusted_low_pct": naive - terrain - half,
        "adjusted_high_pct": naive - terrain + half,
        "wind_reading_pct": np.zeros(len(rows)) if wind is None else contrasts @ wind,
    }
    return (100 / peers * pd.DataFrame(columns, index=held_out)).assign(peers_power_pct=peers)


def with_verdicts(table: pd.DataFrame, tolerance_pct: float) -> pd.DataFrame:
    """Adds `verdict`, and `sign_reversal`: the paper's label, from the two signs alone."""
    naive, adjusted = table["naive_pct"], table["adjusted_pct"]
    short = (adjusted > tolerance_pct) & (table["adjusted_low_pct"] > 0)
    ahead = (adjusted < -tolerance_pct) & (table["adjusted_high_pct"] < 0)
    looks_short = naive > np.maximum(tolerance_pct, table["naive_margin_pct"])
    ground = table["terrain_pct"] > np.maximum(naive / 2, table["adjusted_high_pct"] - adjusted)
    excused = looks_short & ground & (adjusted <= tolerance_pct)
    return table.assign(
        verdict=np.select(
            [short & (naive > 0), short, excused, ahead], list(VERDICTS[:-1]), UNCLEAR
        ),
        sign_reversal=np.select(
            [(naive > 0) & (adjusted < 0), (naive < 0) & (adjusted > 0)],
            [TERRAIN_DRIVEN, MASKED],
            "",
        ),
    )
