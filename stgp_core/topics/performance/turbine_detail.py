"""One turbine in depth: in what wind and months the gap in its curve shows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.intervals import batch_error, t_quantile
from stgp_core.study import Study

_FEWEST_RECORDS = 10  # in a bin or month


@dataclass(frozen=True, eq=False)
class TurbineDetail:
    """Positive is a shortfall. Margins are half-widths of 95% intervals."""

    by_speed: pd.DataFrame  # wind_speed, records, gap and margin in % of rated power
    by_month: pd.DataFrame  # month, records, gap and margin in % of expected; empty if no times


def turbine_detail(study: Study, model: str, turbine: str) -> TurbineDetail:
    """Its records against the model that left it out. `study` is its `peer_study`."""
    unseen, records = study.model_without(model, turbine), study.farm.turbines[turbine].kept()
    found = unseen.predict(study.selection.places.loc[[turbine]], unseen.grid.conditions(records))
    compared = pd.DataFrame(
        {"expected": found.mean, "gap": found.mean - records["power_pct"], "doubt": found.doubt}
    )
    by_speed = _grouped(compared, records["wind_speed"].round())
    months = records["time"].dt.to_period("M") if "time" in records else pd.Series(dtype=object)
    by_month = _grouped(compared, months.rename("month"))
    by_month = by_month[by_month["expected"] > 0].astype({"month": str})
    by_month[["gap", "margin"]] = by_month[["gap", "margin"]].div(
        by_month["expected"] / 100, axis=0
    )
    return TurbineDetail(
        by_speed=by_speed.drop(columns="expected"),
        by_month=by_month.drop(columns="expected"),
    )


def _grouped(compared: pd.DataFrame, keys: pd.Series) -> pd.DataFrame:
    rows = []
    for key, group in compared.groupby(keys.reindex(compared.index)):
        if len(group) >= _FEWEST_RECORDS:
            gap = group["gap"].to_numpy()
            # The model's doubt is common to all records, so it does not average away.
            error = np.hypot(batch_error(gap), np.sqrt(group["doubt"]).mean())
            margin = t_quantile(min(len(gap), 20) - 1) * error
            rows.append((key, len(gap), group["expected"].mean(), gap.mean(), margin))
    table = pd.DataFrame(rows, columns=[keys.name, "records", "expected", "gap", "margin"])
    return table.astype({"expected": float, "gap": float, "margin": float})
