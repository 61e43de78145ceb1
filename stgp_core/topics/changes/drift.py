"""Anemometer drift: each turbine's wind against its neighbours' over time."""

from dataclasses import dataclass, field
from functools import partial
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from stgp_core.arrays import Flags, Floats, Integers
from stgp_core.executor import Executor
from stgp_core.farm import Farm, Turbine
from stgp_core.ids import name_some, sorted_ids
from stgp_core.neighbours import neighbours
from stgp_core.progress import Progress, silent
from stgp_core.study import Study

LEAST_CHANGE_PCT = 2.0  # about what a nacelle anemometer is calibrated to
_FALSE_ALARMS = 0.05  # the chance of flagging any turbine of a healthy farm
_LEAST_TURBINES = 3  # of two that disagree, either could be the one that drifts
_LEAST_FOR_SPREAD = 6
_LEAST_PERIODS = 8
_LEAST_DAYS = 21
_NEIGHBOURS = 8
_MOST_BLOCKS = 4000  # per turbine, which bounds memory on any length of record
_LEAST_BLOCKS_IN_PERIOD = 6
_LEAST_WIND = 4.0  # m/s; lighter wind differs too much from one turbine to the next
_SECTORS = 24  # 15° each, about the width of a wake
_KNOTS = 26
_SEARCH_PENALTY = 1.5  # on the standard error, for picking the best of many shapes
_DAY = pd.Timedelta(days=1)

_SERIES = ["turbine", "time", "deviation_pct", "fitted_pct"]
_TABLE = ["change_pct", "low_pct", "high_pct", "flagged", "start", "end"]


@dataclass(frozen=True, eq=False)
class Drift:
    """Changes in wind reading, in %. Positive means that the anemometer came to read higher.

    `series` has a row per turbine and period: `turbine`, `time` (the period's middle),
    `deviation_pct` from the turbine's usual reading against its neighbours, and `fitted_pct`.
    `table` is indexed by turbine: `change_pct` and its 95% interval `low_pct` to `high_pct`,
    `flagged`, and for flagged turbines the approximate `start` and `end` (NaT if it lasts).
    Turbines that cannot be judged are in neither, and `note` says why.
    """

    series: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_SERIES))
    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_TABLE))
    period_days: int = 7
    note: str = ""

    @property
    def flagged(self) -> tuple[str, ...]:
        return tuple(self.table.index[self.table["flagged"].to_numpy(dtype=bool)])


@dataclass(frozen=True)
class _Clock:
    """Records are averaged into blocks, compared by block, and summed up by period."""

    start: pd.Timestamp
    period_days: int
    periods: int
    blocks_in_period: int

    def time(self, period: float | Floats) -> pd.Timestamp:
        return self.start + pd.to_timedelta(period * self.period_days, unit="D")


@dataclass(frozen=True, eq=False)
class _Change:
    deviation: Floats  # by period, as 100 x log ratio like the rest
    fitted: Floats
    size: float
    error: float


def anemometer_drift(farm: Farm, *, executor: Executor, progress: Progress = silent) -> Drift:
    """Find the anemometers whose reading changed against those around them."""
    spans = {i: (t.first, t.last) for i in farm.ids if (t := farm.turbines[i]).first and t.last}
    if not spans:
        return Drift(note="Drift cannot be checked: the records have no timestamps.")
    if len(spans) < _LEAST_TURBINES:
        return Drift(note=f"Drift cannot be checked with fewer than {_LEAST_TURBINES} turbines.")
    # The third earliest and latest: no comparison exists outside them, whatever one clock says.
    first = sorted(pd.Timestamp(span[0]) for span in spans.values())[_LEAST_TURBINES - 1]
    last = sorted(pd.Timestamp(span[1]) for span in spans.values())[-_LEAST_TURBINES]
    if last - first < _LEAST_DAYS * _DAY:
        return Drift(
            note=f"Drift cannot be checked: it needs {_LEAST_DAYS} days or more in which at "
            f"least {_LEAST_TURBINES} turbines have records."
        )
    ids, clock = list(spans), _clock(first, last)
    blocks = executor.map(
        partial(_block_means, clock=clock),
        [farm.turbines[i] for i in ids],
        stage="Comparing anemometers",
        labels=ids,
        progress=progress,
    )
    winds = np.array([wind for wind, _ in blocks])
    sectors = _sectors(np.sum([heading for _, heading in blocks], axis=0))
    nearest = neighbours(farm.sites, ids, _NEIGHBOURS)
    pairs = np.array(
        [_pair_series(winds[n], winds[near], sectors, clock) for n, near in enumerate(nearest)]
    )
    weights = (winds >= _LEAST_WIND).reshape(len(ids), clock.periods, -1).sum(axis=2) + 1.0
    changes, errors, flagged = _screen(pairs, weights, nearest)
    notes = []
    if unjudged := sorted_ids(set(farm.ids) - {ids[n] for n in changes}):
        notes.append(
            f"Turbine {name_some(unjudged)} shares too few records with its neighbours to check."
        )
    if not changes:
        return Drift(note=notes[0])
    if not sectors.any():
        notes.append("With no wind direction, a seasonal change in wakes can look like drift.")
    return Drift(
        series=pd.concat(
            [_series(ids[n], c, clock) for n, c in changes.items()], ignore_index=True
        ),
        table=pd.DataFrame(
            [_row(c, errors[n], bool(flagged[n]), clock) for n, c in changes.items()],
            index=pd.Index([ids[n] for n in changes], name="turbine"),
            columns=_TABLE,
        ).astype({"start": "datetime64[us]", "end": "datetime64[us]"}),
        period_days=clock.period_days,
        note=" ".join(notes),
    )


def _clock(first: pd.Timestamp, last: pd.Timestamp) -> _Clock:
    start = first.normalize()
    days = (last - start) / _DAY
    period_days = 2 if days < 84 else 7 if days < 1100 else 28
    periods = int(days // period_days) + 1
    in_period = np.clip(_MOST_BLOCKS // periods, 2 * _LEAST_BLOCKS_IN_PERIOD, 24 * period_days)
    return _Clock(start, period_days, periods, int(in_period))


def _block_means(turbine: Turbine, *, clock: _Clock) -> tuple[np.ndarray, np.ndarray]:
    """Mean wind speed by block, and the mean direction as a complex number (0 if unknown)."""
    records = turbine.records()
    place = ((records["time"] - clock.start) / (clock.period_days * _DAY)).to_numpy()
    # A rotor that is parked, pitched or iced changes the flow over the nacelle.
    running = ~records["reason"].isin(["stopped", "curtailed", "icing"])
    used = (records["weather_ok"] & running).to_numpy() & (place >= 0) & (place < clock.periods)
    block = (place[used] * clock.blocks_in_period).astype(np.intp)
    total = partial(np.bincount, block, minlength=clock.periods * clock.blocks_in_period)
    counts = total()
    wind = total(records["wind_speed"].to_numpy()[used]) / np.maximum(counts, 1)
    # A part-filled block saw different weather from its neighbours' whole ones.
    whole = counts >= 0.7 * np.median(counts[counts > 0]) if used.any() else counts > 0
    heading = np.zeros(len(wind), dtype=np.complex64)
    if "wind_direction" in records:
        angle = np.radians(records["wind_direction"].to_numpy()[used])
        heading += total(np.nan_to_num(np.cos(angle))) + 1j * total(np.nan_to_num(np.sin(angle)))
    return np.where(whole & (wind > 0), wind, np.nan).astype(np.float32), heading


def _sectors(heading: np.ndarray) -> Integers:
    """The farm's wind sector in each block, from 1; 0 where no vane tells."""
    sector = np.floor(np.angle(heading) / (2 * np.pi) * _SECTORS).astype(np.intp) % _SECTORS
    return np.where(heading == 0, 0, sector + 1)


def _pair_series(own: Floats, others: Floats, sectors: Integers, clock: _Clock) -> Floats:
    """Neighbours x periods: 100 x log wind ratio, less each pair's usual ratio in each sector."""
    neighbour, block = np.nonzero((own + others) / 2 >= _LEAST_WIND)
    ratio = 100 * np.log(own[block] / others[neighbour, block])
    period = neighbour * clock.periods + block // clock.blocks_in_period
    sector = neighbour * (_SECTORS + 1) + sectors[block]
    in_period = np.bincount(period, minlength=len(others) * clock.periods)
    in_sector = np.maximum(np.bincount(sector), 1)
    by_period = np.zeros(len(in_period))
    # Backfitting both effects, so that drift is not put down to that season's wind direction.
    for _ in range(8):
        by_sector = np.bincount(sector, ratio - by_period[period]) / in_sector
        sums = np.bincount(period, ratio - by_sector[sector], len(in_period))
        by_period = sums / np.maximum(in_period, 1)
    by_period[in_period < _LEAST_BLOCKS_IN_PERIOD] = np.nan
    return by_period.reshape(len(others), clock.periods)


def _screen(
    pairs: Floats, weights: Floats, neighbours: Integers
) -> tuple[dict[int, _Change], Floats, Flags]:
    """Flag the clearest drifters, stop using them as references, and look again."""
    count = len(pairs)
    shapes = _shapes(pairs.shape[2])
    z = NormalDist().inv_cdf(1 - _FALSE_ALARMS / 2 / count)
    suspect = np.zeros(count, dtype=bool)
    while True:
        fits = (_fit(pairs[n][~suspect[neighbours[n]]], weights[n], shapes) for n in range(count))
        changes = {n: change for n, change in enumerate(fits) if change}
        size, errors = np.zeros(count), np.full(count, np.inf)
        for n, change in changes.items():
            size[n], errors[n] = abs(change.size), change.error
        if len(changes) >= _LEAST_FOR_SPREAD:
            # Seasons and the choice of shape move healthy turbines too: the fleet shows how far.
            errors = np.maximum(errors, np.median(size[list(changes)]))
        flagged = (size > LEAST_CHANGE_PCT) & (size > z * errors)
        fresh = np.where(flagged & ~suspect, size, 0)
        clearest = (fresh > 0) & (fresh >= fresh[neighbours].max(axis=1))
        if not clearest.any():
            return changes, errors, flagged
        suspect |= clearest


def _shapes(periods: int) -> Floats:
    """Courses that a fault can take from 0 to 1: steps, ramps, and spells that end in a repair."""
    middle = np.arange(periods) + 0.5
    knots = np.unique(np.linspace(0, periods, _KNOTS).round())
    spans = [(start, end) for start in knots for end in knots if end > start]
    steps = [middle > start for start in knots]
    ramps = [np.clip((middle - start) / (end - start), 0, 1) for start, end in spans]
    spells = [(middle > a) & (middle < b) for a, b in spans if a > 0 and b - a < periods / 2]
    return np.array([*steps, *ramps, *spells], dtype=float)


def _fit(pairs: Floats, weights: Floats, shapes: Floats) -> _Change | None:
    """The shape that best explains a turbine's deviation from the median of its neighbours."""
    seen = np.isfinite(pairs).any(axis=0)
    count = int(seen.sum())
    if count < _LEAST_PERIODS:
        return None
    deviation = np.full(pairs.shape[1], np.nan)
    deviation[seen] = np.nanmedian(pairs[:, seen], axis=0)
    values, courses = _without_spikes(deviation[seen]), shapes[:, seen]
    share = weights[seen] / weights[seen].sum()
    # One odd period is weather: both sides of a change need about three.
    changed = courses.sum(axis=1)
    usable = (np.minimum(changed, count - changed) >= 2.5) & (np.ptp(courses, axis=1) > 0.9)
    centred = courses[usable] - (courses[usable] @ share)[:, None]
    if not len(centred):
        return None
    spread, overlap = centred**2 @ share, centred @ (share * values)
    best = int(np.argmax(overlap**2 / spread))
    size = overlap[best] / spread[best]
    residual = np.sqrt(share) * (values - share @ values - size * centred[best])
    squares = max(residual @ residual, 1e-12)
    lag_one = np.clip(residual[1:] @ residual[:-1] / squares + 3 / count, 0, 0.9)
    error = np.sqrt(squares / (count - 4) / spread[best] * (1 + lag_one) / (1 - lag_one))
    course = shapes[usable][best]
    usual = share @ (values - size * course[seen])
    return _Change(deviation - usual, size * course, float(size), float(_SEARCH_PENALTY * error))


def _without_spikes(values: Floats) -> Floats:
    """Pull a lone wild period back towards those beside it. Steps and ramps pass unchanged."""
    local = np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1)
    reach = 3 * np.median(np.abs(np.diff(values)))
    return np.clip(values, local - reach, local + reach)


def _percent(log_ratio: float | Floats) -> Floats:
    return 100 * np.expm1(np.asarray(log_ratio) / 100)


def _series(turbine: str, change: _Change, clock: _Clock) -> pd.DataFrame:
    times = clock.time(np.arange(clock.periods, dtype=np.float64) + 0.5)
    columns = (turbine, times, _percent(change.deviation), _percent(change.fitted))
    return pd.DataFrame(dict(zip(_SERIES, columns, strict=True))).dropna()


def _row(change: _Change, error: float, flagged: bool, clock: _Clock) -> tuple[object, ...]:
    interval = _percent(change.size + 1.96 * error * np.array([0, -1, 1]))
    if not flagged:
        return (*interval, False, pd.NaT, pd.NaT)
    off = np.flatnonzero(change.fitted)
    repaired = np.isfinite(change.deviation[off[-1] + 1 :]).any()
    return (*interval, True, clock.time(off[0]), clock.time(off[-1] + 1) if repaired else pd.NaT)


def drift(study: Study) -> Drift:
    """Of every turbine, excluded or not, so that the reason for an exclusion stays in view."""
    farm = study.farm
    find = partial(anemometer_drift, farm, executor=study.executor, progress=study.progress)
    return study.cached("drift", farm.digest, Drift, find)
