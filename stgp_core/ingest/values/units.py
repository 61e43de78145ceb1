"""Units: those that a header states, those that values imply, and conversion to ours."""

import re
from dataclasses import dataclass

import numpy as np

from stgp_core.arrays import Floats
from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import any_of


@dataclass(frozen=True)
class _Unit:
    """Ours = theirs * scale + offset. `spelling` is how a header writes it."""

    spelling: str
    scale: float = 1.0
    offset: float = 0.0


_PERCENT = r"%|pct|percent(age)?|prozent"
_POWER = {
    "kW": _Unit(r"kw|kilowatts?"),
    "W": _Unit(r"w|watts?", 1e-3),
    "MW": _Unit(r"mw|megawatts?", 1e3),
    "%": _Unit(_PERCENT),
    "fraction": _Unit(r"p ?u|fraction|per unit", 100.0),
}
_ENERGY = {"kWh": _Unit(r"kwh"), "Wh": _Unit(r"wh", 1e-3), "MWh": _Unit(r"mwh", 1e3)}
_ANGLE = {"°": _Unit(r"°|deg(rees?)?|grad"), "rad": _Unit(r"rad(ians?)?", 180 / np.pi)}
_UNITS = {
    "wind_speed": {
        "m/s": _Unit(r"m s|mps|ms"),
        "km/h": _Unit(r"km ?h|kph|km hr|km t|km u", 1 / 3.6),
        "mph": _Unit(r"mph", 0.44704),
        "knots": _Unit(r"knots?|kts?|kn", 1852 / 3600),
    },
    "temperature": {
        "°C": _Unit(r"c|deg ?c|celsius"),
        "K": _Unit(r"k|deg ?k|kelvin", 1.0, -273.15),
        "°F": _Unit(r"f|deg ?f|fahrenheit", 5 / 9, -32 * 5 / 9),
    },
    "wind_direction": _ANGLE,
    "power": _POWER | _ENERGY,
    "nacelle_heading": _ANGLE,
    "vane": _ANGLE,
    "pitch": _ANGLE,
    "setpoint": _POWER,
    "turbulence": {"fraction": _Unit(r"fraction"), "%": _Unit(_PERCENT, 0.01)},
    "air_density": {"kg/m³": _Unit(r"kg m 3")},
    "pressure": {
        "hPa": _Unit(r"hpa|mbar|mb"),
        "kPa": _Unit(r"kpa", 10.0),
        "Pa": _Unit(r"pa", 0.01),
        "bar": _Unit(r"bar", 1000.0),
    },
    "humidity": {"%": _Unit(_PERCENT), "fraction": _Unit(r"fraction", 100.0)},
}

# The units allowed for each role, ours first. Energy is per record.
UNITS = {role: tuple(units) for role, units in _UNITS.items()}
ENERGY_UNITS = tuple(_ENERGY)
RELATIVE_UNITS = ("%", "fraction")

# Where a header states no unit: the 90th percentiles that no climate on Earth gives in ours.
_IMPLIED = {
    "wind_speed": ((32, 100, "km/h"),),
    "temperature": ((230, 335, "K"), (52, 125, "°F")),
    "turbulence": ((1.5, 100, "%"),),
    "pressure": ((5e4, 1.2e5, "Pa"), (50, 120, "kPa"), (0.5, 1.2, "bar")),
    "humidity": ((0.01, 1, "fraction"),),
}
_ENERGY_WORDS = any_of("energ~|prod~|ertrag|yield")
_ONLY_ENERGY = re.compile(r"^(?!.*(power|pwr|leistung)).*(energ|ertrag|yield)")
_CUT_IN, _RATED_WIND = 3.0, 11.5  # m/s, of a typical turbine


def stated_unit(role: str, label: str) -> str | None:
    # In IEC 61400-25, WTUR.W is the name of active power, and says nothing of its unit.
    text = words(label.replace("%", " pct ")).replace("wtur w", "")
    found = [
        (match.end(), name)
        for name, unit in _UNITS.get(role, {}).items()
        for match in re.finditer(rf"\b(?:{unit.spelling})\b", text)
        if match.start() or match.end() == len(text) or len(match[0]) > 1
    ]
    if role == "power" and "%" in (name for _, name in found):
        return "%"  # as in "% of 2000 kW"
    return max(found)[1] if found else None


def find_unit(role: str, spelling: str) -> str | None:
    """The allowed unit that the analyst means by, say, `kw` or `degF`."""
    return spelling if spelling in _UNITS.get(role, {}) else stated_unit(role, spelling.lower())


def convert(values: Floats, role: str, unit: str, *, step_minutes: float = 10.0) -> Floats:
    """To the glossary's unit; power goes to kW, or to % from a relative unit."""
    rule = _UNITS[role][unit]
    scale = rule.scale * (60 / step_minutes if unit in _ENERGY else 1)
    return values if (scale, rule.offset) == (1, 0) else values * scale + rule.offset


def implied_unit(role: str, ninetieth_percentile: float) -> str:
    found = (u for low, high, u in _IMPLIED.get(role, ()) if low <= ninetieth_percentile <= high)
    return next(found, UNITS[role][0])


def implied_power_unit(
    label: str, *, top: float, top_wind: float, rating_kw: float | None, step_minutes: float | None
) -> str:
    """The unit that makes `top`, the power at the highest winds, plausible for one turbine."""
    share = np.clip((top_wind**3 - _CUT_IN**3) / (_RATED_WIND**3 - _CUT_IN**3), 0.05, 1)
    full = top / share if np.isfinite(share) else top  # what it would reach in a rated wind
    if not full > 0:
        return "kW"
    if rating_kw:
        misfit = {}
        for unit in (*_POWER, *(_ENERGY if step_minutes else ())):
            scale = convert(np.ones(1), "power", unit, step_minutes=step_minutes or 10)[0]
            target = (100 if unit in RELATIVE_UNITS else rating_kw) / scale
            misfit[unit] = abs(np.log(np.clip(target, top, full) / target))
        best = min(misfit, key=lambda unit: misfit[unit] + 0.1 * (unit in _ENERGY))
        if misfit[best] < 0.4:
            return best
    if step_minutes and _ONLY_ENERGY.search(words(label)) and top <= 25_000:
        return "MWh" if top <= 5 else "kWh"
    is_energy = bool(step_minutes and _ENERGY_WORDS.search(words(label)))
    if top <= 1.15 and full <= 1.5:
        return "fraction"
    if top <= 20 and full <= 25:
        return "MW"
    if top <= 125 and full <= 400:
        return "%"
    if top <= 25_000:
        return "kW"
    # Read as W, this would be a turbine under 500 kW, which few farms still have.
    return "Wh" if step_minutes and (full < 5e5 or (is_energy and full < 1.2e6)) else "W"
