"""What a turbine would give on other ground or in other weather. Nothing here refits."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stgp_core.errors import InputError
from stgp_core.model.curves import along_speed
from stgp_core.model.energy import Weibull, annual_mwh, mean_power, year_of_weather
from stgp_core.model.kriging import Kriging
from stgp_core.model.novelty import novelty
from stgp_core.selection import WIND_CLIMATE


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Changes from a starting point. Projects store these."""

    name: str = ""
    start: str | None = None  # a turbine's id, or None for the fleet's average terrain
    descriptors: dict[str, float] = field(default_factory=dict)
    # Typical values of inputs other than wind speed; the whole year shifts with them.
    conditions: dict[str, float] = field(default_factory=dict)
    wind: Weibull | None = None  # for both the start and the scenario; None is the farm's wind


@dataclass(frozen=True, eq=False)
class Outcome:
    """Margins are half-widths of 95% intervals. MWh are None without a rated power."""

    # By wind_speed, in % of rated: start; mean, with the band for a turbine's own curve from low
    # to high; and their difference, change, with change_margin.
    curve: pd.DataFrame
    start_power_pct: float  # mean over the year, % of rated
    start_margin_pct: float  # of rated, for one turbine there
    change_pct: float  # of the starting energy
    change_margin_pct: float
    start_mwh: float | None
    change_mwh: float | None
    change_margin_mwh: float | None
    novelty: float  # above 1, the combination of descriptors is outside what the farm has seen


def starting_place(model: Kriging, start: str | None) -> pd.DataFrame:
    places = model.fit.places
    if start is None:
        return places[[*model.fit.descriptors, WIND_CLIMATE]].mean().to_frame("fleet").T
    if start not in places.index:
        raise InputError(f"The scenario starts from turbine {start}, which is not in the model.")
    return places.loc[[start]]


def what_if(model: Kriging, scenario: Scenario) -> Outcome:
    grid, descriptors = model.grid, model.fit.descriptors
    if unused := {*scenario.descriptors, *scenario.conditions} - {*descriptors, *grid.inputs[1:]}:
        raise InputError(
            f"The scenario sets {', '.join(sorted(unused))}, which is not in the model."
        )
    start = starting_place(model, scenario.start)
    values = np.repeat(start.to_numpy(dtype=float), 2, axis=0)
    for name, value in scenario.descriptors.items():
        values[1, start.columns.get_loc(name)] = value
    places = pd.DataFrame(values, columns=start.columns)
    before, after = model.weights(places)
    at_start, at_end, of_move = model.doubt(places, np.array([[1.0, 0], [0, 1], [-1, 1]]))

    usual, chosen = along_speed(grid, {}), along_speed(grid, scenario.conditions)
    own_before = model.curves(usual)
    own_after = model.curves(chosen) if scenario.conditions else own_before
    spread, top = model.spread(own_after), max(float(own_after.max()), 100.0)
    first, mean = np.clip([before @ own_before, after @ own_after], 0, top)
    half = model.half_width((at_end + model.quirk) * spread)
    curve = {
        "wind_speed": usual[:, 0],
        "start": first,
        "mean": mean,
        "low": np.maximum(mean - half, 0),
        "high": np.minimum(mean + half, top),
        "change": mean - first,
        "change_margin": model.half_width(
            of_move * spread + at_start * model.spread(own_after - own_before)
        ),
    }

    year, shift = year_of_weather(grid, scenario.wind), chosen[0] - usual[0]
    old = mean_power(model, year)
    new = mean_power(model, year + shift) if shift.any() else old
    spread = model.spread(np.column_stack([new, new - old, old]))
    level, change = float(before @ old), float(after @ new - before @ old)
    if level <= 0:
        raise InputError("This wind is too light to give any energy. Choose a higher mean speed.")
    margin = float(model.half_width(spread[:2] @ [of_move, at_start]))
    rating = model.fit.rated_power_kw
    return Outcome(
        curve=pd.DataFrame(curve),
        start_power_pct=level,
        start_margin_pct=float(model.half_width(spread[2] * (at_start + model.quirk))),
        change_pct=100 * change / level,
        change_margin_pct=100 * margin / level,
        start_mwh=rating and annual_mwh(level, rating),
        change_mwh=rating and annual_mwh(change, rating),
        change_margin_mwh=rating and annual_mwh(margin, rating),
        novelty=float(novelty(model.fit.places, places.iloc[1:], descriptors)[0]),
    )
