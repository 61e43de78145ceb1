"""A farm on one clock, with wakes from Jensen's top-hat model: not the formula under test."""

import numpy as np
import pandas as pd

from stgp_core.farm import KEPT, Farm, Sites, Turbine
from tests.farms import logistic_curve

DIAMETER = 80.0
GRID = np.array([[east, north] for north in (0, 560) for east in (0, 400, 800, 1200)], float)


def top_hat(positions, direction_deg):
    """Turbine x moment: Δv / v."""
    angle = np.radians(direction_deg)
    east, north = (positions[None] - positions[:, None]).transpose(2, 0, 1)[..., None]
    along = east * np.sin(angle) + north * np.cos(angle)
    aside = east * np.cos(angle) - north * np.sin(angle)
    width = DIAMETER + 0.15 * np.maximum(along, 0)
    inside = (along > 0) & (np.abs(aside) < width / 2)
    return np.sqrt(((inside * (1 - np.sqrt(0.2)) * (DIAMETER / width) ** 2) ** 2).sum(axis=1))


def waked_farm(store, *, positions=GRID, strength=1.0, gain=None, rows=5000, drop=()):
    """The wind is mostly westerly. `gain(positions, direction_deg)` is the log of each site's wind.

    Returns the farm, and each turbine's true wake loss in % of its energy.
    """
    random = np.random.default_rng(0)
    direction = np.degrees(random.vonmises(-np.pi / 2, 0.8, rows)) % 360
    wind = 7.5 * random.weibull(2.4, rows) * np.exp(random.normal(0, 0.03, (len(positions), rows)))
    if gain:
        wind *= np.exp(gain(positions, direction))
    met = wind * (1 - strength * top_hat(positions, direction + random.normal(0, 5, rows)))
    ids, turbines = [f"T{n + 1}" for n in range(len(positions))], {}
    for id, speed in zip(ids, met, strict=True):
        records = pd.DataFrame(
            {
                "time": pd.date_range("2024-01-01", periods=rows, freq="10min"),
                "wind_speed": speed,
                "wind_direction": (direction + random.normal(0, 2, rows)) % 360,
                "power_pct": logistic_curve(speed) + random.normal(0, 0.7, rows),
                "reason": KEPT,
                "weather_ok": True,
            }
        ).drop(columns=list(drop))
        turbines[id] = Turbine.from_records(id, records, store, rated_power_kw=2000.0)
    table = pd.DataFrame(positions, ids, ["x_m", "y_m"]).assign(rotor_diameter_m=DIAMETER)
    loss = 100 * (1 - logistic_curve(met).mean(axis=1) / logistic_curve(wind).mean(axis=1))
    step = None if "time" in drop else 10.0
    return Farm(turbines, Sites(table), step_minutes=step), pd.Series(loss, ids)
