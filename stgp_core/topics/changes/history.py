"""What changed, when, and by how much: the result that pages, commands and verdicts read."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.direction import FarmDirection, farm_direction
from stgp_core.farm import Farm
from stgp_core.ids import name_some
from stgp_core.neighbours import neighbours
from stgp_core.periods import Period, whole_record
from stgp_core.study import Study
from stgp_core.topics.changes import listing
from stgp_core.topics.changes.hours import Hours, hours_of
from stgp_core.topics.changes.levels import (
    STANDING,
    Z_95,
    percent,
    power_level,
    reading_level,
    standing,
)
from stgp_core.topics.changes.noise import halves_gap
from stgp_core.topics.changes.search import ANEMOMETER, POWER, Shift
from stgp_core.topics.changes.tracks import Calendar, Track, find_tracks

DIRECTION = "direction"
UNITS = {POWER: "% of energy", ANEMOMETER: "% of wind speed", DIRECTION: "degrees"}
NEEDS_TIMESTAMPS = (
    "Changes cannot be dated: the records have no timestamps. Add SCADA files with a time column, "
    "covering a month or more of at least 3 turbines."
)

_LEAST_TURBINES = 3  # of two that disagree, either could be the one that changed
_LEAST_SPAN = pd.Timedelta(days=28)
_NEIGHBOURS = 8
_SURE_LEAD = 6.0  # χ², which makes the cause given 20 times as likely as the other
_DATE = "datetime64[us]"
_TABLE = {"turbine": str, "kind": str, "start": _DATE, "end": _DATE} | {
    **dict.fromkeys(("size", "low", "high"), float),
    **{"unit": str, "mwh": float, "sure": bool},
}
_SERIES = [f"{name}_{part}" for name in ("power", "wind", "curve") for part in ("pct", "fit_pct")]
_LEVELS = ["level_pct", "low_pct", "high_pct", "reading_pct", "output", "rated_mw"]
_ANEMOMETERS = ["change_pct", "low_pct", "high_pct", "flagged", "start", "end"]


def _by_day(columns: list[str]) -> pd.DataFrame:
    types = {"turbine": str, "time": _DATE} | dict.fromkeys(columns, float)
    return pd.DataFrame(columns=list(types)).astype(types)


def _table(rows: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=list(_TABLE)).astype(_TABLE)
    return table.sort_values("start", kind="stable", ignore_index=True)


@dataclass(frozen=True, eq=False)
class Changes:
    """Changes are found in the whole record, and listed if they touch the chosen period.

    `table` has a row per change, in time order: `turbine`, `kind`, the dates `start` and `end`
    (equal for a step), the signed `size` with its 95% interval `low` to `high` in `unit`, `sure`
    (False if the other cause fits nearly as well), and for power `mwh`: the energy gained, or
    lost if negative, from then until it was undone or the period ended. Sizes in % are of the
    level at the start of the record.

    `series` has a row per turbine and day of the whole record, in % from the turbine's usual:
    `power_pct` and `wind_pct` against the neighbours' at part load, `curve_pct` on its own curve,
    each with its fitted course (`power_fit_pct` and so on), and the day's `weight`.

    `levels` has a row per turbine and day of the whole record: `level_pct` of energy against the
    turbine's own normal with `low_pct` and `high_pct`, the anemometer's `reading_pct` against its
    usual, and the `output` in hours x % of `rated_mw`.

    `standing` is indexed by turbine, and speaks of the period: the level at its end (`now_pct`,
    `now_low_pct`, `now_high_pct`); `since` when it has been low (NaT if it is not, or was from the
    start); when it was `repaired` (NaT unless it was low in the period and is no longer); its
    `worst_pct` and `mean_pct`; and `lost_mwh`, `lost_low_mwh` and `lost_high_mwh`.

    `anemometers` is indexed by turbine: the largest `change_pct` in reading with `low_pct` and
    `high_pct`, whether it is `flagged`, and then its `start` and `end` (NaT if it lasts).

    MWh are NaN without a rated power. Turbines that cannot be judged are in none of the last
    four, and `note` says why.
    """

    table: pd.DataFrame = field(default_factory=lambda: _table([]))
    series: pd.DataFrame = field(default_factory=lambda: _by_day([*_SERIES, "weight"]))
    levels: pd.DataFrame = field(default_factory=lambda: _by_day(_LEVELS))
    standing: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=STANDING))
    anemometers: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_ANEMOMETERS))
    day_length: int = 1  # days to a row of `series` and `levels`; more on a long record
    note: str = ""

    @property
    def judged(self) -> tuple[str, ...]:
        return tuple(self.anemometers.index)


def changes(study: Study) -> Changes:
    """Of every turbine, excluded or not, so that the reason for an exclusion stays in view."""
    farm, period = whole_record(study.farm), study.farm.chosen_period

    def in_period() -> Changes:
        whole = study.cached("changes-in-record", farm.digest, Changes, partial(_find, study, farm))
        return _in_period(whole, Period.parse(period))

    return study.cached("changes", (farm.digest, period), Changes, in_period)


def why_not(farm: Farm) -> str:
    """Why this farm's turbines cannot be compared over time; empty if they can."""
    first, last = farm.period
    if first is None or last is None or not farm.step_minutes:
        return NEEDS_TIMESTAMPS
    if sum(bool(t.first and t.rows_kept) for t in farm.turbines.values()) < _LEAST_TURBINES:
        return (
            f"Changes need records of at least {_LEAST_TURBINES} turbines: of two that disagree, "
            "either could be the one that changed."
        )
    if pd.Timestamp(last) - pd.Timestamp(first) < _LEAST_SPAN:
        return f"Changes need at least {_LEAST_SPAN.days} days of records. Add earlier files."
    return ""


def _find(study: Study, farm: Farm) -> Changes:
    if note := why_not(farm):
        return Changes(note=note)
    hours, direction = hours_of(study), farm_direction(study)
    calendar = Calendar.of(hours.time)
    nearest = neighbours(farm.sites, hours.ids, _NEIGHBOURS)
    tracks = find_tracks(hours, calendar, nearest, executor=study.executor, progress=study.progress)
    rows, notes = _direction_rows(direction, calendar)
    if unjudged := [i for i in farm.ids if i not in {hours.ids[row] for row in tracks}]:
        few = f"Turbine {name_some(unjudged)} shares too few hours with its neighbours to check."
        notes.insert(0, few)
    if not tracks:
        return Changes(_table(rows), note=" ".join(notes))

    series, levels, anemometers = [], [], {}
    for row, track in tracks.items():
        turbine = hours.ids[row]
        power = listing.power_shifts(track, hours, row, calendar)
        wind = listing.anemometer_shifts(track)
        rows += [*_rows(turbine, power, track, calendar), *_rows(turbine, wind, track, calendar)]
        series.append(_series(turbine, track, calendar))
        level = power_level(power, track, calendar)
        level["reading_pct"] = reading_level(wind, track, calendar)
        levels.append(_levels(farm, hours, row, level, calendar))
        anemometers[turbine] = _anemometer(wind, track, calendar)
    return Changes(
        table=_table(rows),
        series=pd.concat(series, ignore_index=True),
        levels=pd.concat(levels, ignore_index=True),
        anemometers=pd.DataFrame.from_dict(anemometers, "index", columns=_ANEMOMETERS).astype(
            {"start": _DATE, "end": _DATE}
        ),
        day_length=calendar.width,
        note=" ".join(notes),
    )


def _dates(shift: Shift, track: Track, calendar: Calendar) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(calendar.time(np.array(shift.span(track.days)))).normalize()


def _interval(size: float, error: float) -> Floats:
    return size + Z_95 * error * np.array([0, -1, 1])


def _rows(
    turbine: str, shifts: list[Shift], track: Track, calendar: Calendar
) -> list[dict[str, object]]:
    rows, before = [], 0.0
    for shift in shifts:
        sizes = percent(before + _interval(shift.size, shift.error)) - percent(before)
        figures = (*_dates(shift, track, calendar), *sizes, UNITS[shift.kind], np.nan)
        row = (turbine, shift.kind, *figures, shift.lead >= _SURE_LEAD)
        rows.append(dict(zip(_TABLE, row, strict=True)))
        before += shift.size
    return rows


def _direction_rows(
    direction: FarmDirection | None, calendar: Calendar
) -> tuple[list[dict[str, object]], list[str]]:
    if direction is None:
        return [], ["With no wind direction, seasonal wakes blur the comparison."]
    jumps, unsteady = listing.direction_jumps(direction.jumps, calendar.middles[-1])
    fixed = {"kind": DIRECTION, "unit": UNITS[DIRECTION], "sure": True}
    rows = [j | fixed | {"start": j["time"], "end": j["time"]} for j in jumps.to_dict("records")]
    slips = (
        f"The heading of turbine {name_some(unsteady)} slips often, so only its lasting jumps "
        "are listed."
    )
    return rows, [slips] * bool(unsteady)


def _series(turbine: str, track: Track, calendar: Calendar) -> pd.DataFrame:
    """Wind is what the neighbours see of the power less what the curve sees, over the leverage."""
    level, reading = (track.level(kind, track.days) for kind in (POWER, ANEMOMETER))
    power, curve = track.values
    leverage, weight = track.leverage, 1 / track.variances[0]
    pairs = (
        (power, level),
        ((power - curve) / leverage, reading),
        (curve, level - leverage * reading),
    )
    columns = []
    for seen, fitted in pairs:
        usual = np.median(fitted)
        columns += [seen - np.median(seen - fitted) - usual, fitted - usual]
    days = {"turbine": turbine, "time": calendar.time(track.days)}
    return pd.DataFrame(days | dict(zip(_SERIES, map(percent, columns), strict=True))).assign(
        weight=weight
    )


def _levels(
    farm: Farm, hours: Hours, row: int, level: pd.DataFrame, calendar: Calendar
) -> pd.DataFrame:
    turbine = farm.turbines[hours.ids[row]]
    return level.assign(
        turbine=turbine.id,
        time=calendar.time(calendar.middles),
        output=np.bincount(calendar.day, hours.output[row]),
        rated_mw=(turbine.rated_power_kw or np.nan) / 1000,
    )


def _anemometer(shifts: list[Shift], track: Track, calendar: Calendar) -> tuple[object, ...]:
    """Its largest change; with none, the second half of the record against the first."""
    if not shifts:
        leverage = track.leverage
        reading = (track.level(POWER, track.days) - track.values[1]) / leverage
        wander = track.wanders[1] / leverage**2
        gap = halves_gap(track.days, reading, track.variances[1] / leverage**2, wander)
        return (*percent(_interval(*gap)), False, pd.NaT, pd.NaT)
    # Of a fault and its repair, which are about as large, it is the fault that is wanted.
    largest = max(abs(shift.size) for shift in shifts)
    main = next(shift for shift in shifts if abs(shift.size) >= 0.7 * largest)
    undone = [s for s in shifts if s.first > main.last and s.size / main.size < -0.5]
    end = _dates(undone[0], track, calendar)[1] if undone else pd.NaT
    return (*percent(_interval(main.size, main.error)), True, _dates(main, track, calendar)[0], end)


def _in_period(whole: Changes, period: Period) -> Changes:
    table, levels = whole.table.copy(), whole.levels
    chosen = period.holds(levels["time"])
    own_days = dict(list(levels.groupby("turbine", sort=False)))
    for turbine, own in table[table["kind"] == POWER].groupby("turbine"):
        days = own_days[turbine]
        table.loc[own.index, "mwh"] = _energy_since(
            own, days[Period(end=period.end).holds(days["time"])]
        )
    touches = Period(start=period.start).holds(table["end"]) & Period(end=period.end).holds(
        table["start"]
    )
    rows = {
        i: standing(days, chosen[days.index])
        for i, days in own_days.items()
        if chosen[days.index].any()
    }
    summary = pd.DataFrame.from_dict(rows, "index", columns=STANDING)
    return replace(
        whole,
        table=table[touches].reset_index(drop=True),
        standing=summary.astype(
            dict.fromkeys(STANDING, float) | {"since": _DATE, "repaired": _DATE}
        ),
    )


def _energy_since(own: pd.DataFrame, days: pd.DataFrame) -> list[float]:
    """For each of one turbine's changes in power: the MWh made, less those without the change."""
    time, day = days["time"], pd.Timedelta(days=1)
    courses = [
        ((time - start) / max(end - start, day / 24)).clip(0, 1)
        for start, end in zip(own["start"], own["end"], strict=True)
    ]
    level = 100 + sum(size * course for size, course in zip(own["size"], courses, strict=True))
    energy = []
    for (_, change), course in zip(own.iterrows(), courses, strict=True):
        undone = own["end"][(own["start"] > change["start"]) & (own["size"] * change["size"] < 0)]
        lasted = ~(time >= undone.min())
        gain = days["output"] * days["rated_mw"] / 100 * change["size"] * course / level
        energy.append(float(gain[lasted].sum(skipna=False)))
    return energy
