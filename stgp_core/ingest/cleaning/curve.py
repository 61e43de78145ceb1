"""A turbine's own power curve and plateau, found among stops, curtailment and spikes."""

from dataclasses import dataclass

import numpy as np

from stgp_core.arrays import Floats
from stgp_core.ingest.cleaning.series import binned_quantiles

BIN_WIDTH = 0.5  # m/s, as in IEC 61400-12-1
_LEAST_IN_BIN = 5
_LEAST_BINS = 4
_NORMAL_QUANTILES = (0.16, 0.5, 0.84)  # the median, and one standard deviation either side
_LEAST_WIND_SCATTER = 0.02  # about what the seasons' air density alone causes
_PLATEAU_BAND = 0.03  # ten-minute means at rated power stay this close together
_LOWEST_RATED_WIND = 9.0  # m/s; even the largest rotors need this for full power


@dataclass(frozen=True)
class Plateau:
    """The highest power that a turbine holds, in the unit of its power signal."""

    level: float
    reached: bool  # power stayed there while the wind rose, so this is a real ceiling
    part_load: float  # at 7 m/s, where no cap binds: it tells rotor sizes apart


@dataclass(frozen=True, eq=False)
class OwnCurve:
    """Median power (% of the turbine's plateau) by wind speed (m/s), with its usual scatter."""

    wind_speed: Floats
    power: Floats
    power_sd: Floats
    wind_scatter: float  # standard deviation of wind speed at a given power, as a fraction

    def expected(self, wind_speed: Floats) -> Floats:
        return np.interp(wind_speed, self.wind_speed, self.power)

    def lower(self, wind_speed: Floats, sds: float) -> Floats:
        """The edge of normal running. Scatter in wind counts too, or the knee would be cut off."""
        slower = self.expected(self.wind_speed * (1 - sds * self.wind_scatter))
        edge = np.minimum(slower, self.power - sds * self.power_sd)
        return np.interp(wind_speed, self.wind_speed, edge, left=min(edge[0], 0))

    def upper(self, wind_speed: Floats, sds: float) -> Floats:
        faster = self.wind_speed * (1 + sds * self.wind_scatter)
        ceiling = max(self.power[-1], 100)
        edge = np.maximum(
            np.interp(faster, self.wind_speed, self.power, right=ceiling),
            self.power + sds * self.power_sd,
        )
        return np.interp(wind_speed, self.wind_speed, edge)


def fit_own_curve(wind_speed: Floats, power: Floats) -> OwnCurve | None:
    """None where the rows are too few. `power` is in % of the turbine's plateau."""
    # Faults only ever lower power, so the top of the cloud survives even when they are the
    # majority. Rows far beneath it, by 25% in wind and 10 points in power, are set aside.
    speeds, (top,) = _by_wind(wind_speed, power, (0.9,))
    if len(speeds) < _LEAST_BINS:
        return None
    running = power > np.interp(0.75 * wind_speed, speeds, np.maximum.accumulate(top), left=0) - 10
    wind_speed, power = wind_speed[running], power[running]
    speeds, (low, median, high) = _by_wind(wind_speed, power, _NORMAL_QUANTILES)
    if len(speeds) < _LEAST_BINS:
        return None
    median = np.maximum.accumulate(median)
    # The lower side may still hold mild curtailment, so it cannot widen the scatter by much.
    above = np.maximum(high - median, 0)
    power_sd = np.minimum((high - low) / 2, 1.5 * above)
    return OwnCurve(speeds, median, power_sd, _wind_scatter(wind_speed, power, speeds, median))


def find_plateau(wind_speed: Floats, power: Floats) -> Plateau | None:
    """None for a turbine that never produced. Both signals must be finite."""
    producing = power > 0
    wind_speed, power = wind_speed[producing], power[producing]
    if not len(power):
        return None
    # Spikes and fault codes fall in calm wind too, where a real turbine is far from its best.
    sane = power < 50 * np.quantile(power, 0.75)
    wind_speed, power = wind_speed[sane], power[sane]
    speeds, (tops,) = binned_quantiles(wind_speed, power, (0.85,), width=1, least=8)
    top = tops.max() if len(tops) else np.quantile(power, 0.95, method="lower")
    if len(tops) >= 3 and top > 1.5 * np.sort(tops)[-2] and speeds[tops.argmax()] < speeds[-1]:
        top = np.sort(tops)[-2]
    near = np.abs(power / top - 1) < 2 * _PLATEAU_BAND
    level = float(np.median(power[near])) if near.any() else float(top)
    on_level = wind_speed[np.abs(power / level - 1) < _PLATEAU_BAND]
    reached = False
    if len(on_level) >= _LEAST_IN_BIN:
        slow, fast = np.quantile(on_level, (0.1, 0.9))
        # On the slope, 10% less wind gives about 27% less power; near a ceiling it gives little.
        before = power[np.abs(wind_speed / fast - 0.9) < 0.03]
        flat = len(before) > 0 and np.quantile(before, 0.85) > 0.93 * level
        reached = bool(fast > _LOWEST_RATED_WIND and fast - slow > 0.7 and flat)
    part_load = float(np.interp(7, speeds, tops)) if len(tops) else float("nan")
    return Plateau(level, reached, part_load)


def _by_wind(wind_speed: Floats, power: Floats, levels: tuple[float, ...]) -> tuple[Floats, Floats]:
    return binned_quantiles(wind_speed, power, levels, width=BIN_WIDTH, least=_LEAST_IN_BIN)


def _wind_scatter(wind_speed: Floats, power: Floats, speeds: Floats, median: Floats) -> float:
    steep = (power > 15) & (power < min(85, median[-1])) & (wind_speed > 0)
    if steep.sum() < 2 * _LEAST_IN_BIN:
        return 2 * _LEAST_WIND_SCATTER
    ratio = np.interp(power[steep], median, speeds) / wind_speed[steep]
    # From the side of the cloud that faults do not reach.
    middle, high = np.quantile(ratio, _NORMAL_QUANTILES[1:])
    return float(np.clip(high - middle, _LEAST_WIND_SCATTER, 0.1))
