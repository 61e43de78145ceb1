"""Stops planted in a real farm's running spells, whose cost is then known."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stgp_core.cleaning import clean_farm
from stgp_core.cleaning.options import CleanOptions
from stgp_core.executor import Executor
from stgp_core.farm import KEPT
from stgp_core.store import digest
from stgp_core.study import Study
from stgp_core.topics.operation.accounts import accounts

PARKED_READING = 0.85  # of what the anemometer read while the rotor turned


def blanked_and_found(loaded, seed, *, spells=20, hours=(2, 48)):
    """By turbine, in MWh: the energy `taken` in blanked spells, what the ledger `found` there, and
    its `variance` and `bias`. The farm is cleaned again, so the stops have to be found too."""
    random, farm, store = np.random.default_rng(seed), loaded.farm, loaded.farm.store
    step, turbines, taken, times = farm.step_minutes / 60, {}, {}, {}
    for id, turbine in loaded.raw.turbines.items():
        rows = turbine.rows().copy()
        ran = (farm.turbines[id].records()["reason"] == KEPT).to_numpy()
        blank = np.zeros(len(rows), bool)
        for _ in range(spells):
            start = random.integers(len(rows))
            blank[start : start + round(random.uniform(*hours) / step)] = True
        blank &= ran
        taken[id], times[id] = rows["power"][blank].sum() * step / 1000, rows["time"][blank]
        rows.loc[blank, "power"] = 0.0
        rows.loc[blank, "wind_speed"] *= PARKED_READING
        store.save("raw", digest(rows), rows)
        turbines[id] = replace(turbine, key=digest(rows))
    raw, executor = replace(loaded.raw, turbines=turbines), Executor(threads=1)
    farm = clean_farm(raw, CleanOptions(), store=store, executor=executor)
    stops, found = accounts(Study(farm, executor=executor)).stops, {}
    for id, own in stops.groupby("turbine", observed=True):
        rating = farm.turbines[id].rated_power_kw / 1000
        sums = own[own["time"].isin(times[id])][["lost", "variance", "bias"]].sum()
        found[id] = sums * [rating, rating**2, rating]
    table = pd.DataFrame(found).T.rename(columns={"lost": "found"})
    return table.reindex(list(taken), fill_value=0).assign(taken=pd.Series(taken))
