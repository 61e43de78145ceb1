"""What is planted in each turbine: its terrain effect, its quirk and its fault.

Effects are changes in energy, in %, in the farm's shared wind. Negative is a loss.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.simulate.physics import PowerCurve, equivalent_speed
from stgp_core.simulate.weather import Weather

_TERRAIN_SD_PCT = 2.5
_BAD_GROUND_SDS = -1.4
_DERATING = 0.08
_LEAST_MASKED_PCT = 4.0  # well clear of the default quirks
_DRIFT_START, _DRIFT_END = 0.5, 0.06  # from halfway, the reading climbs to 6% high
_CALIBRATION_ROWS = 3000


@dataclass(frozen=True)
class Plant:
    terrain_pct: float
    quirk_pct: float
    fault: str | None
    fault_pct: float  # for a drifting anemometer, the apparent change over the whole record
    speed_up: float  # this site's wind over the farm's
    gain: float  # the factor on the rotor's wind that yields the aerodynamic effects

    @property
    def output_share(self) -> float:
        return 1 - _DERATING if self.fault == "derated" else 1.0

    def reading_factor(self, elapsed: Floats) -> Floats:
        """The anemometer's reading over the true wind."""
        return _drift(elapsed) if self.fault == "drifting_anemometer" else np.ones_like(elapsed)


def terrain_shape(sites: pd.DataFrame) -> Floats:
    """Mean 0 and sd 1: a loss that levels off with RIX, a smaller one with slope, none by ridge."""
    rix, slope = sites["rix"].to_numpy(), sites["slope"].to_numpy()
    return _standard(-_standard(1 - np.exp(-rix / 22)) - 0.4 * _standard(np.tanh(slope / 12)))


def choose_roles(shape: Floats, *, most: int, with_terrain: bool) -> dict[str, int]:
    """Which turbine plays which part, given each one's `terrain_shape`."""
    order = [int(n) for n in np.argsort(shape)]
    ordinary = [int(n) for n in np.argsort(np.abs(shape))]
    wishes = {"derated": ordinary}
    if with_terrain:
        # The second worst ground if it is bad enough, so that a peer shows what it costs.
        has_peer = shape[order[1]] < _BAD_GROUND_SDS
        wishes |= {"bad_ground": order[1:] if has_peer else order, "masked": order[::-1]}
    wishes["drifting_anemometer"] = ordinary
    roles: dict[str, int] = {}
    for role, candidates in list(wishes.items())[:most]:
        roles[role] = next(n for n in candidates if n not in roles.values())
    return roles


def plant(
    random: np.random.Generator,
    sites: pd.DataFrame,
    weather: Weather,
    curve: PowerCurve,
    *,
    roles: dict[str, int],
    terrain_effect: float,
    quirk_pct: float,
) -> list[Plant]:
    count = len(sites)
    terrain = terrain_effect * _TERRAIN_SD_PCT * terrain_shape(sites)
    quirks = quirk_pct * random.standard_normal(count)
    quirks[list(roles.values())] = 0  # so that each part shows exactly what was planted
    exposure = _standard(sites["elevation"].to_numpy())
    speed_ups = 1 + 0.03 * exposure + 0.015 * random.standard_normal(count)

    # Evenly spaced ranks stand in for a long record.
    sample = np.argsort(weather.wind_speed)[:: max(1, len(weather.time) // _CALIBRATION_ROWS)]
    speed = equivalent_speed(weather.wind_speed[sample], weather.temperature[sample])

    def energy(gain: float | Floats) -> float:
        return float(curve.power_kw(gain * speed, weather.turbulence[sample]).sum())

    gains = np.linspace(0.6, 1.6, 51)
    ratios = np.array([energy(gain) for gain in gains]) / energy(1.0)
    faults = {n: role for role, n in roles.items() if role != "bad_ground"}
    plants = []
    for n in range(count):
        fault = faults.get(n)
        fault_pct = -max(terrain[n], _LEAST_MASKED_PCT) if fault == "masked" else 0.0
        ratio = (1 + (terrain[n] + quirks[n]) / 100) * (1 + fault_pct / 100)
        gain = float(np.interp(ratio, ratios, gains))
        if fault == "derated":
            fault_pct = -100 * _DERATING
        elif fault == "drifting_anemometer":
            fault_pct = 100 * (energy(gain / _drift(weather.elapsed[sample])) / energy(gain) - 1)
        plants.append(
            Plant(
                terrain_pct=float(terrain[n]),
                quirk_pct=float(quirks[n]),
                fault=fault,
                fault_pct=float(fault_pct),
                speed_up=float(speed_ups[n]),
                gain=gain,
            )
        )
    return plants


def drift_truth(weather: Weather) -> dict[str, str | float]:
    start = weather.time[0] + (weather.time[-1] - weather.time[0]) * _DRIFT_START
    return {"start": str(start), "final_reading_pct": 100 * _DRIFT_END}


def _drift(elapsed: Floats) -> Floats:
    return 1 + _DRIFT_END * np.maximum(elapsed - _DRIFT_START, 0) / (1 - _DRIFT_START)


def _standard(values: Floats) -> Floats:
    return (values - values.mean()) / (values.std() or 1.0)
