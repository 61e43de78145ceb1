"""A small farm in one shared wind, with faults planted at known dates."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from stgp_core.farm import KEPT, Farm, Sites, Turbine
from tests.farms import logistic_curve

START = pd.Timestamp("2023-01-01")
RATED_KW = 2000.0


def day(number):
    return START + pd.Timedelta(days=number)


def since(records, first, last=None):
    """0 before day `first` and 1 after it; with `last`, a ramp that ends on that day."""
    days = ((records["time"] - START) / pd.Timedelta(days=1)).to_numpy()
    return 1.0 * (days >= first) if last is None else np.clip((days - first) / (last - first), 0, 1)


def layout(turbines):
    random = np.random.default_rng(5)
    grid = 450.0 * np.array([(n % 3, n // 3) for n in range(turbines)])
    ids = [f"T{n + 1}" for n in range(turbines)]
    return pd.DataFrame(grid + random.uniform(-90, 90, grid.shape), ids, ["x_m", "y_m"])


def frames(*, turbines=6, days=300, seed=0, wakes=0.15):
    """Hourly records by turbine, with wakes, and noise that lasts for hours."""
    random, rows = np.random.default_rng(seed), 24 * days

    def wander(hours):
        keep = np.exp(-1 / hours)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=rows))

    east, north = 2 + 5.5 * wander(20), 1 + 5.5 * wander(20)
    speed, direction = np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360
    places, made = layout(turbines), {}
    for name, place in places.iterrows():
        wind = speed * (1 + 0.03 * wander(4))
        for _, towards in (places.drop(name) - place).iterrows():
            off = (direction - np.degrees(np.arctan2(*towards)) + 180) % 360 - 180
            wind *= 1 - wakes * 450 / np.hypot(*towards) * np.exp(-0.5 * (off / 8) ** 2)
        made[name] = pd.DataFrame(
            {
                "time": pd.date_range(START, periods=rows, freq="h", unit="us"),
                "wind_speed": wind * (1 + 0.015 * wander(4)),
                "wind_direction": (direction + 3 * wander(4)) % 360,
                "power_pct": logistic_curve(wind),
                "reason": pd.Categorical([KEPT] * rows, [KEPT, "stopped", "curtailed", "outlier"]),
                "weather_ok": True,
            }
        )
    return made


def farm_of(made, store, *, placed=True):
    turbines = {
        name: Turbine.from_records(name, records, store, rated_power_kw=RATED_KW)
        for name, records in made.items()
    }
    return Farm(turbines, Sites(layout(len(made))) if placed else Sites(), step_minutes=60.0)
