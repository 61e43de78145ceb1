"""Energy lost to stops, curtailment and icing, apart from any loss in the power curve."""

from functools import partial

import numpy as np
import pandas as pd

from stgp_core.arrays import Flags, Floats
from stgp_core.executor import Executor
from stgp_core.farm import KEPT, Farm, Turbine
from stgp_core.intervals import Total
from stgp_core.progress import Progress, silent
from stgp_core.study import Study

CAUSES = ("stopped", "curtailed", "icing")
_PARTS = (*CAUSES, "total")
_COLUMNS = [
    "potential_mwh",
    *(f"{part}{se}_{unit}" for part in _PARTS for unit in ("pct", "mwh") for se in ("", "_se")),
]
_BIN_WIDTH = 0.5  # m/s, as in IEC 61400-12-1
_LEAST_IN_BIN = 3  # its half an hour of 10-minute records
_CUT_OUT = 25.0  # m/s; standing still in more wind than this is by design
_BATCH_ROWS = 36  # six hours, about as long as a stop lasts

_Z95 = 1.96


def energy_losses(farm: Farm, *, executor: Executor, progress: Progress = silent) -> pd.DataFrame:
    """One row per turbine: what it would have made on its own clean curve, and did not.

    For each of `CAUSES` and `total`, the columns are `<cause>_pct` (% of potential energy),
    `<cause>_mwh` (over the record) and their standard errors `<cause>_se_pct` and
    `<cause>_se_mwh`. `potential_mwh` is energy made plus energy lost. MWh are NaN without a
    rating or a time step; the whole row is NaN where too few records were kept to draw a curve.
    """
    rows = executor.map(
        partial(_turbine_losses, step_minutes=farm.step_minutes),
        [farm.turbines[i] for i in farm.ids],
        stage="Adding up lost energy",
        labels=farm.ids,
        progress=progress,
    )
    index = pd.Index(farm.ids, name="turbine")
    return pd.DataFrame(rows, index=index, columns=_COLUMNS, dtype=float)


def _turbine_losses(turbine: Turbine, *, step_minutes: float | None) -> dict[str, float]:
    records = turbine.records()
    # Outliers made real energy. The other dropped rows have no readings to trust.
    records = records[records["reason"].isin([KEPT, "outlier", *CAUSES])]
    kept = (records["reason"] == KEPT).to_numpy()
    power, speed = records["power_pct"].to_numpy(), _equivalent_speed(records)
    curve = _binned_curve(speed[kept], power[kept])
    if len(curve) < 2:
        return {}
    expected = np.interp(speed, curve["speed"], curve["power"])
    nearest = np.interp(speed, curve["speed"], np.arange(len(curve))).round().astype(np.intp)
    residual = (power - expected)[kept]
    inflation = _variance_inflation(residual)
    seen = np.maximum(np.bincount(nearest[kept], minlength=len(curve)), 1)
    variance = np.bincount(nearest[kept], residual**2, minlength=len(curve)) / seen

    in_range = records["wind_speed"].to_numpy() <= _CUT_OUT
    lost: dict[str, Flags] = {c: (records["reason"] == c).to_numpy() & in_range for c in CAUSES}
    lost["total"] = np.logical_or.reduce(list(lost.values()))
    made = np.maximum(power, 0)  # what an idle turbine draws is no lost production
    potential = np.where(lost["total"], expected, made).sum()
    if potential <= 0:
        return {}
    mwh = (turbine.rated_power_kw or np.nan) / 100 * (step_minutes or np.nan) / 60 / 1000
    result = {"potential_mwh": potential * mwh}
    for part, rows in lost.items():
        loss = max((expected - made)[rows].sum(), 0)
        count = np.bincount(nearest[rows], minlength=len(curve))
        # The scatter of the power that was never seen, plus the error of each bin's mean.
        error = np.sqrt(inflation * np.sum(variance * (count + count**2 / seen)))
        for unit, factor in (("pct", 100 / potential), ("mwh", mwh)):
            result |= {f"{part}_{unit}": loss * factor, f"{part}_se_{unit}": error * factor}
    return result


def _equivalent_speed(records: pd.DataFrame) -> Floats:
    """Wind speed at the turbine's usual air density, so that winter stops count in full."""
    speed = records["wind_speed"].to_numpy()
    if "air_density" in records:
        density = records["air_density"]
    elif "temperature" in records:
        density = 1 / (records["temperature"] + 273.15)
    else:
        return speed
    ratio = density / density.median()
    return speed * np.cbrt(ratio.where(ratio.between(0.7, 1.4), 1).to_numpy())


def _binned_curve(speed: Floats, power: Floats) -> pd.DataFrame:
    bins = pd.DataFrame({"speed": speed, "power": power}).groupby(np.floor(speed / _BIN_WIDTH))
    return bins.mean()[bins.size() >= _LEAST_IN_BIN]


def _variance_inflation(residual: Floats) -> float:
    """How much autocorrelation widens the variance of a sum, by batch means."""
    batches = len(residual) // _BATCH_ROWS
    if batches < 5 or not residual.var():
        return 1.0
    means = residual[: batches * _BATCH_ROWS].reshape(batches, -1).mean(axis=1)
    return max(float(_BATCH_ROWS * means.var() / residual.var()), 1.0)


def losses(study: Study) -> pd.DataFrame:
    farm = study.farm
    find = partial(energy_losses, farm, executor=study.executor, progress=study.progress)
    return study.cached("losses", farm.digest, pd.DataFrame, find)


def with_margins(losses: pd.DataFrame) -> pd.DataFrame:
    """`energy_losses`, largest first, with `<cause>_margin_<unit>` beside each standard error."""
    margins = {
        f"{part}_margin_{unit}": _Z95 * losses[f"{part}_se_{unit}"]
        for part in (*CAUSES, "total")
        for unit in ("pct", "mwh")
    }
    return losses.assign(**margins).sort_values("total_pct", ascending=False, kind="stable")


def farm_loss(losses: pd.DataFrame, cause: str, unit: str) -> Total:
    """One cause of `energy_losses` over the farm, in "mwh" or in "pct" of potential energy."""
    known = with_margins(losses).dropna(subset="total_pct")
    figures = known[[f"{cause}_{unit}", f"{cause}_margin_{unit}"]]
    if unit == "mwh":
        return Total(*figures.sum(skipna=False, min_count=1))
    potential = known["potential_mwh"]
    if known.empty or potential.isna().any():
        return Total(*figures.mean())
    return Total(*(potential @ figures / potential.sum()))
