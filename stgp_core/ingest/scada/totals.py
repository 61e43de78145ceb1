"""Series among the turbines that are no turbine: the farm's total, a string's, or their mean."""

import re
from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

_LARGER = 1.6  # times the mean power of a small turbine, from which a sum is looked for
_CLOSE = 0.02  # of the mean: what cable losses and another meter leave unexplained
_SAMPLE = 2000


def find_totals(
    mean_power: Mapping[str, float], rows_of: Callable[[str], pd.DataFrame]
) -> dict[str, str]:
    """The ids whose power is, row by row, the "sum" or the "mean" of other turbines'.

    Rows are loaded only if some series is much larger than the rest, or is named unlike them.
    """
    means = {i: mean for i, mean in mean_power.items() if mean > 0}
    if len(means) < 3:
        return {}
    styles = {i: re.sub(r"\d+", "0", i) if re.search(r"\d", i) else "" for i in means}
    ((usual, count),) = Counter(styles.values()).most_common(1)
    small = np.quantile(list(means.values()), 0.3)
    numbered = sum(map(bool, styles.values())) > len(means) / 2
    is_common = count > len(means) / 2
    odd = [i for i in means if (styles[i] != usual and is_common) or (numbered and not styles[i])]
    suspects = [i for i in means if i in odd or means[i] > _LARGER * small]
    suspects = sorted(suspects, key=lambda i: -means[i])[:20]
    if not suspects:
        return {}
    stamps = _power(rows_of(suspects[0])).dropna().index
    stamps = stamps[:: len(stamps) // _SAMPLE + 1]
    power = pd.DataFrame({i: _power(rows_of(i)).reindex(stamps) for i in mean_power})
    totals: dict[str, str] = {}
    for i in reversed(suspects):  # a string's total is found before the farm's
        others = power.drop(columns=[i, *totals])
        smaller = others[[other for other in others if not means.get(other, 0) > means[i] / 1.3]]
        # Two turbines that add up to a third, larger one are chance, unless its name is odd.
        if _is_sum(power[i], smaller, fewest=2 if i in odd or not numbered else 3):
            totals[i] = "sum"
        elif i in odd and _is_mean(power[i], others):
            totals[i] = "mean"
    return totals


def _power(rows: pd.DataFrame) -> pd.Series:
    if "time" not in rows:
        return rows["power"]
    return rows.dropna(subset="time").drop_duplicates("time").set_index("time")["power"]


def _is_sum(total: pd.Series, parts: pd.DataFrame, *, fewest: int) -> bool:
    known = total.notna()
    total, parts = total[known], parts[known].fillna(0)
    if parts.shape[1] < fewest or len(total) < 20:
        return False
    if _matches(total, parts.sum(axis="columns"), _CLOSE):
        return True
    weights = np.linalg.lstsq(parts.to_numpy(), total.to_numpy())[0]
    members = parts.loc[:, weights > 0.5]
    return members.shape[1] >= fewest and _matches(total, members.sum(axis="columns"), _CLOSE / 4)


def _is_mean(series: pd.Series, others: pd.DataFrame) -> bool:
    close = _CLOSE / 10
    is_copy = any(_matches(series, other, close) for _, other in others.items())
    return not is_copy and _matches(series, others.mean(axis="columns"), close)


def _matches(first: pd.Series, second: pd.Series, tolerance: float) -> bool:
    running = (first > 0.2 * first.mean()) & (second > 0)
    ratios = (first / second)[running]
    if len(ratios) < 15:
        return False
    return bool(
        0.93 < ratios.median() < 1.03
        and (ratios - ratios.median()).abs().quantile(0.75) < tolerance
    )
