"""The rules that turn a turbine's figures into a verdict, and what each verdict asks for."""

import numpy as np
import pandas as pd

from stgp_core.topics.performance.split import LIKELY

# Anemometers and healthy turbines differ by about this much; IEC 61400-12-2 tests are no finer.
TOLERANCE_PCT = 2.0
UNDERPERFORMING, MASKED, TERRAIN_DRIVEN = "underperforming", "masked", "terrain-driven"
ANEMOMETER, UNCONFIRMED, REPAIRED = "anemometer", "unconfirmed", "repaired"
OVERPERFORMING, UNCLEAR, NO_PEERS = "overperforming", "no clear difference", "no peers"
TO_INSPECT = (UNDERPERFORMING, MASKED)
# In the order of the list to inspect.
NEXT_STEPS = {
    UNDERPERFORMING: "Inspect the blades, the pitch and the yaw alignment.",
    MASKED: "Inspect the blades, the pitch and the yaw alignment, though its curve looks fine.",
    UNCONFIRMED: "Check the anemometer first. If it is sound, inspect the turbine.",
    NO_PEERS: "Check its rated power in the site table, and compare it with the maker's curve.",
    ANEMOMETER: "Check the anemometer and its calibration at the next service. Send no crew.",
    REPAIRED: "No action.",
    TERRAIN_DRIVEN: "No action: a repair cannot change the ground.",
    OVERPERFORMING: "No action. Its settings may be worth copying.",
    UNCLEAR: "No action.",
}
_CHECK_POWER_LIMIT = "Check the controller for a power limit or a derating, then the power meter."
_CHECK_THAT_DAY = "Look up what was done or logged when it began, then inspect the pitch and yaw."
_ONE_SIDED = 1.645


def published_verdicts(table: pd.DataFrame, tolerance_pct: float) -> np.ndarray:
    """From the curve alone, with the columns of `Gaps.table`. It trusts every anemometer."""
    low, high = _curve_off(table, tolerance_pct)
    excused = _ground_explains(
        table, tolerance_pct, table["adjusted_high_pct"] - table["adjusted_pct"]
    )
    rules = {
        UNDERPERFORMING: low & (table["naive_pct"] > 0),
        MASKED: low,
        TERRAIN_DRIVEN: excused & (table["adjusted_pct"] <= tolerance_pct),
        OVERPERFORMING: high,
    }
    return np.select(list(rules.values()), list(rules), UNCLEAR)


def findings(table: pd.DataFrame, tolerance_pct: float) -> pd.DataFrame:
    """The three grounds for listing a turbine, from `Split.table` and `dated_losses`.

    `lasting`: its neighbours bear out a loss over the whole record. `held_back`: it is short at
    full power, which needs no witness. `dropped`: it is below its own earlier level.
    `was_down` adds those that were clearly so at some time; a small gain proves no earlier loss.
    """
    faulty = table["fault_chance"] > LIKELY
    found = {
        "lasting": faulty & (table["lasting_pct"] > tolerance_pct) & (table["lasting_low_pct"] > 0),
        "held_back": table["derated"] & (table["full_power_pct"] > tolerance_pct),
        "dropped": table["drop_low_pct"] > tolerance_pct,
    }
    was_down = found["dropped"] | (table["worst_drop_pct"] > 2 * tolerance_pct)
    return pd.DataFrame(found).assign(was_down=was_down)


def witnessed_verdicts(table: pd.DataFrame, tolerance_pct: float) -> np.ndarray:
    """From the real part, with the columns of `Gaps.table`, `findings` and all behind those."""
    short, looks_low = table["lasting"] | table["held_back"], table["naive_pct"] > 0
    ahead = (table["real_pct"] < -tolerance_pct) & (table["real_high_pct"] < 0)
    ahead &= table["fault_chance"] > LIKELY

    # What a dated loss explains of the curve needs no other cause.
    parts = table.filter(regex="^(naive|adjusted)")
    table = table.assign(**parts.sub(table["dated_pct"], axis=0))
    # One very weak peer lowers the mean, and would make all the others look ahead.
    from_median = table["adjusted_pct"] - table["adjusted_pct"].median()
    low = _curve_off(table, tolerance_pct)[0] & (from_median > tolerance_pct)
    margin = table["adjusted_high_pct"] - table["adjusted_pct"]
    off = from_median.abs() > np.maximum(tolerance_pct, _ONE_SIDED / 1.96 * margin)
    off &= np.sign(from_median) * table["naive_pct"] > tolerance_pct
    # Power must itself deny that the gap is real. That most turbines are sound is not enough.
    side, reach = np.sign(table["curve_shift"]), _ONE_SIDED * table["deficit_sd"]
    denied = side * (table["curve_shift"] - table["deficit"]) > reach
    reading = denied & (side * table["deficit"] < np.maximum(reach, table["curve_shift"].abs() / 4))

    margin = _ONE_SIDED / 1.96 * (table["terrain_high_pct"] - table["terrain_pct"])
    repaired = table["repaired"].notna() & table["was_down"]
    rules = {
        UNDERPERFORMING: (short & looks_low) | table["dropped"],
        MASKED: short,
        OVERPERFORMING: ahead,
        REPAIRED: repaired & (table["worst_drop_pct"] > from_median.abs()),
        TERRAIN_DRIVEN: _ground_explains(table, tolerance_pct, margin) & ~low,
        ANEMOMETER: (low | off) & reading,
        UNCONFIRMED: low,
    }
    return np.select(list(rules.values()), list(rules), UNCLEAR)


def next_steps(table: pd.DataFrame) -> pd.Series:
    """What to do about each turbine, from its verdict and `findings`."""
    steps = table["verdict"].map(NEXT_STEPS).mask(table["dropped"], _CHECK_THAT_DAY)
    return steps.mask(table["held_back"], _CHECK_POWER_LIMIT)


def sign_reversals(table: pd.DataFrame) -> np.ndarray:
    """The paper's label, from the signs of the naive and the adjusted gap alone."""
    naive, adjusted = table["naive_pct"], table["adjusted_pct"]
    cases = [(naive > 0) & (adjusted < 0), (naive < 0) & (adjusted > 0)]
    return np.select(cases, [TERRAIN_DRIVEN, MASKED], "")


def _curve_off(table: pd.DataFrame, tolerance_pct: float) -> tuple[pd.Series, pd.Series]:
    low = (table["adjusted_pct"] > tolerance_pct) & (table["adjusted_low_pct"] > 0)
    return low, (table["adjusted_pct"] < -tolerance_pct) & (table["adjusted_high_pct"] < 0)


def _ground_explains(table: pd.DataFrame, tolerance_pct: float, margin: pd.Series) -> pd.Series:
    looks_short = (table["naive_pct"] > tolerance_pct) & (table["naive_low_pct"] > 0)
    return looks_short & (table["terrain_pct"] > np.maximum(table["naive_pct"] / 2, margin))
