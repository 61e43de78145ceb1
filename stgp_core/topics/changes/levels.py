"""A turbine's power against its own normal level, over time, and the energy that this cost."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stgp_core.arrays import Floats
from stgp_core.topics.changes.listing import LEAST_POWER_PCT, LEAST_WIND_PCT
from stgp_core.topics.changes.search import Shift
from stgp_core.topics.changes.tracks import Calendar, Track

Z_95 = 1.96
STANDING = [
    "now_pct",
    "now_low_pct",
    "now_high_pct",
    "since",
    "repaired",
    "worst_pct",
    "mean_pct",
    "lost_mwh",
    "lost_low_mwh",
    "lost_high_mwh",
]
_NORMAL_DAYS = 60  # or a quarter of a shorter record


def percent(log_ratio: Floats | float) -> Floats:
    """From 100 x a log ratio to a difference in %."""
    return 100 * np.expm1(np.asarray(log_ratio) / 100)


def power_level(shifts: Sequence[Shift], track: Track, calendar: Calendar) -> pd.DataFrame:
    """By day of the calendar: `level_pct` with its 95% interval `low_pct` to `high_pct`.

    Normal is the highest level that the turbine held for 60 days, or for a quarter of a short
    record. A settled level that cannot be told from normal is normal, so a repair ends a loss.
    """
    at = calendar.middles
    courses = np.array([shift.course(track.days, at) for shift in shifts]).reshape(-1, len(at))
    sizes, errors = np.array([(s.size, s.error) for s in shifts]).reshape(-1, 2).T
    held = min(_NORMAL_DAYS // calendar.width, len(track.places) // 4)
    ranked = track.places[np.argsort(-(sizes @ courses)[track.places], kind="stable")]
    away = courses - courses[:, [ranked[held]]]
    level, margin = sizes @ away, Z_95 * np.sqrt(errors**2 @ away**2)
    settled = np.isin(courses, (0, 1)).all(axis=0)
    normal = settled & (np.abs(level) < np.maximum(margin, LEAST_POWER_PCT))
    bounds = {"level_pct": level, "low_pct": level - margin, "high_pct": level + margin}
    return pd.DataFrame({name: np.where(normal, 0, percent(v)) for name, v in bounds.items()})


def reading_level(shifts: Sequence[Shift], track: Track, calendar: Calendar) -> Floats:
    """By day of the calendar: the wind reading, in % from the level that it held on most days."""
    at = calendar.middles
    level = sum((shift.size * shift.course(track.days, at) for shift in shifts), np.zeros(len(at)))
    level -= np.quantile(level[track.places], 0.5, method="lower")
    return np.where(np.abs(level) < LEAST_WIND_PCT, 0, percent(level))


def standing(levels: pd.DataFrame, chosen: np.ndarray) -> dict[str, object]:
    """One turbine's row of `Changes.standing`, from its days; `chosen` are in the period."""
    days = levels[chosen]
    so_far = levels.loc[: days.index[-1]]
    low = (so_far["level_pct"] < 0).to_numpy()
    turns = so_far["time"].to_numpy()[1:][low[1:] != low[:-1]]
    turned = pd.Timestamp(turns[-1]).normalize() if len(turns) else pd.NaT
    now, made = days.iloc[-1], days["output"]

    def lost(column: str) -> float:
        """In hours x % of rated: what the turbine would have made at normal, less what it made."""
        share = np.minimum(days[column].where(days["level_pct"] < 0, 0), 0) / 100
        return float((made * -share / (1 + share)).sum())

    mwh = now["rated_mw"] / 100
    return {
        "now_pct": now["level_pct"],
        "now_low_pct": now["low_pct"],
        "now_high_pct": now["high_pct"],
        "since": turned if low[-1] else pd.NaT,
        "repaired": turned if not low[-1] and (days["level_pct"] < 0).any() else pd.NaT,
        "worst_pct": min(days["level_pct"].min(), 0),
        "mean_pct": -100 * lost("level_pct") / max(made.sum() + lost("level_pct"), 1e-9),
        "lost_mwh": mwh * lost("level_pct"),
        "lost_low_mwh": mwh * lost("high_pct"),
        "lost_high_mwh": mwh * lost("low_pct"),
    }
