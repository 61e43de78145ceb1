"""Many turbines' records side by side on one clock, for comparing them in the same wind."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stgp_core.arrays import Floats
from stgp_core.executor import Executor
from stgp_core.farm import Turbine
from stgp_core.progress import Progress, silent

Singles = NDArray[np.float32]
# From a turbine and its records to named signals, a value a record; NaN where one is unusable.
Signals = Callable[[Turbine, pd.DataFrame], Mapping[str, Floats]]


@dataclass(frozen=True, eq=False)
class Moments:
    """Only moments at which some turbine has a record are held, so `time` may have gaps."""

    ids: tuple[str, ...]
    time: np.ndarray  # the start of each moment, ascending
    signals: dict[str, Singles]  # turbine x moment means; NaN where a turbine has no value


def on_one_clock(
    turbines: Sequence[Turbine],
    signals: Signals,
    *,
    step_minutes: float,
    executor: Executor,
    progress: Progress = silent,
) -> Moments:
    """Each turbine's `signals`, averaged over moments of `step_minutes`. Rows need a stamp."""
    ids, seconds = tuple(turbine.id for turbine in turbines), round(60 * step_minutes)
    parts = executor.map(
        partial(_by_moment, signals, seconds),
        turbines,
        stage="Lining up the turbines' records",
        labels=ids,
        progress=progress,
    )
    slots = np.unique(np.concatenate([own for own, _ in parts]))
    names = dict.fromkeys(name for _, means in parts for name in means)
    tables = {name: np.full((len(ids), len(slots)), np.nan, np.float32) for name in names}
    for row, (own, means) in enumerate(parts):
        columns = np.searchsorted(slots, own)
        for name, values in means.items():
            tables[name][row, columns] = values
    return Moments(ids, (slots * seconds).astype("datetime64[s]"), tables)


def _by_moment(
    signals: Signals, seconds: int, turbine: Turbine
) -> tuple[np.ndarray, dict[str, Singles]]:
    records = turbine.records()
    if "time" not in records:
        return np.empty(0, np.int64), {}
    times = records["time"].to_numpy("datetime64[s]")
    stamped = ~np.isnat(times)
    slots, place = np.unique(times[stamped].astype(np.int64) // seconds, return_inverse=True)
    means = {}
    for name, column in signals(turbine, records).items():
        values = np.asarray(column, dtype=float)[stamped]
        known = np.isfinite(values)
        total = partial(np.bincount, place[known], minlength=len(slots))
        with np.errstate(invalid="ignore"):
            means[name] = (total(values[known]) / total()).astype(np.float32)
    return slots, means
