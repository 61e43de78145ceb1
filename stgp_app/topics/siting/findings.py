"""The map and the candidate sites in words."""

import math

import pandas as pd

from stgp_core.ids import name_some
from stgp_core.topics.performance.shortfall import TO_INSPECT
from stgp_core.topics.siting.ranking import Ranking

VERDICT, SHORTFALL, MARGIN, ERROR = "verdict", "adjusted_pct", "adjusted_margin_pct", "rmse"


def map_finding(turbines: pd.DataFrame, key: str, heading: str, decimals: int | None) -> str:
    """About the column of `turbine_table` that colours the map."""
    values = turbines[key]
    if key != VERDICT:
        low, high = (
            f"{values[i]:z,.{decimals}f}"
            + (f" ± {turbines.at[i, MARGIN]:.1f}" if key == SHORTFALL else "")
            + f" at turbine {i}"
            for i in (values.idxmin(), values.idxmax())
        )
        return f"{heading} runs from {low} to {high}."
    shortfalls = turbines[SHORTFALL][values.isin(TO_INSPECT)]
    if not (flagged := list(shortfalls.sort_values(ascending=False).index)):
        return f"None of the {len(values)} turbines falls clearly short of what its site allows."
    falls = "falls short of what its site allows"
    if len(flagged) > 1:
        falls = "fall short of what their sites allow, worst first"
    return f"{len(flagged)} of {len(values)} turbines {falls}: {name_some(flagged, 8)}."


def candidates_finding(ranking: Ranking) -> str:
    ranked = ranking.ranked
    if ranked.empty:
        return "No candidate site can be ranked yet."
    best = ranked.iloc[0]
    if math.isfinite(best["energy_mwh"]):
        mean, low, high = (f"{best[f'energy{part}_mwh']:,.0f}" for part in ("", "_low", "_high"))
        amount = f"{mean} MWh a year (95% interval {low} to {high})"
    else:
        mean, low, high = (f"{best[f'power{part}_pct']:.1f}%" for part in ("", "_low", "_high"))
        amount = f"{mean} of rated power on average (95% interval {low} to {high})"
    if len(ranked) == 1:
        sentences = [f"{best.name} should give {amount}."]
    else:
        sentences = [f"{best.name} ranks first of {len(ranked)}, with {amount}."]
        if close := list(ranked.index[ranked["power_high_pct"] >= best["power_low_pct"]][1:]):
            sentences.append(f"Its interval overlaps that of {name_some(close)}.")
    if novel := list(ranked.index[ranked["novelty"] > 1]):
        sentences.append(f"The farm has no ground like that of {name_some(novel)}: take care.")
    return " ".join(sentences)
