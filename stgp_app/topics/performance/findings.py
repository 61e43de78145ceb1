"""What the comparison of turbines says, in plain words. `frame` is from `underperformance`."""

import math

import pandas as pd

from stgp_app.presentation.wording import estimate
from stgp_core.ids import name_some
from stgp_core.study import Study
from stgp_core.topics.evaluation.explained import explained
from stgp_core.topics.performance.shortfall import (
    MASKED,
    OVERPERFORMING,
    TERRAIN_DRIVEN,
    TO_INSPECT,
    UNCLEAR,
    UNDERPERFORMING,
    at_stake,
)
from stgp_core.topics.performance.turbine_detail import TurbineDetail

VERDICT_MEANINGS = {
    UNDERPERFORMING: "Short of its peers, and still short once its ground is allowed for.",
    MASKED: "Looks fine beside its peers, but on such good ground it should give more.",
    TERRAIN_DRIVEN: "Short of its peers, but its ground accounts for most of that.",
    OVERPERFORMING: "Gives more than its ground suggests. Its anemometer may read low.",
    UNCLEAR: "The adjusted shortfall is within the tolerance, or its 95% interval includes zero.",
}
METHOD = (
    "Every turbine is compared with its peers in the same weather, by a model that never saw "
    "its power. The naive shortfall ignores the ground; the adjusted one allows for it. A sign "
    "reversal is a turbine for which the two point opposite ways, however slightly."
)
SHORTFALL_CHART = (
    "Hollow marks compare each turbine with its peers. Filled marks are adjusted for its ground, "
    "and coloured by verdict. Whiskers are 95% intervals. A turbine is labelled where the "
    "adjustment reverses the sign: purple from surplus to shortfall, orange the other way."
)
WATERFALL = (
    "Each floating bar takes one explanation off the shortfall. Neighbourhood is what nearby "
    "turbines share, such as wakes. Wind reading is what goes with its mean wind speed, which "
    "may be the anemometer."
)
_ANEMOMETER = (
    "An anemometer that reads high looks just like underperformance: a reading 1% high takes "
    "about 2% off the apparent energy. Check the anemometer before the blades."
)
_SITE_MODEL = (
    "With the Site model, “terrain” also includes the neighbourhood and the turbine's own wind "
    "reading, so a fault that neighbours share, or an anemometer that reads high, is excused. "
    "The Terrain model is the better judge of turbines."
)
_PAPER_MODEL = (
    "The Paper model credits the ground with each turbine's own quirks, and compares with one "
    "average terrain, which can shift every turbine alike. The Terrain model is the better "
    "judge of turbines."
)


def stake_finding(frame: pd.DataFrame, currency: str) -> str:
    """The loss in the power curves: in MWh, or in % where the rated power is not known."""
    shares = frame[["adjusted_pct", "adjusted_high_pct"]] / len(frame)  # turbines count equally
    share = at_stake(
        frame.assign(lost_pct=shares["adjusted_pct"], lost_high_pct=shares["adjusted_high_pct"]),
        "pct",
    )
    if not share.value > 0:
        return "No turbine shows a clear loss in its power curve."
    percent = estimate(share.value, share.margin, "%", decimals=2)
    stake = energy_at_stake(frame, currency) or f"At stake: {percent} of the farm's energy."
    return f"{stake} That is the shortfall of the turbines to inspect."


def headline(frame: pd.DataFrame, tolerance_pct: float) -> str:
    """How many turbines to inspect, and which comes first."""
    suspects = frame[frame["verdict"].isin(TO_INSPECT)]
    if suspects.empty:
        return (
            f"None of the {len(frame):,} turbines clearly falls short by more than the "
            f"{tolerance_pct:g}% tolerance."
        )
    ids, shortfall = list(suspects.index), _adjusted(suspects.iloc[0])
    if len(ids) == 1:
        return (
            f"1 of {len(frame):,} turbines is worth inspecting: turbine {ids[0]}, which is "
            f"{shortfall} short of what it should give."
        )
    return (
        f"{len(ids):,} of {len(frame):,} turbines are worth inspecting: {name_some(ids)}. Start "
        f"with turbine {ids[0]}, which is {shortfall} short of what it should give."
    )


def energy_at_stake(frame: pd.DataFrame, currency: str) -> str:
    """Empty if there is nothing to inspect, or no rated power to give MWh."""
    energy, money = at_stake(frame, "mwh"), at_stake(frame, "value")
    if not energy.value > 0:
        return ""
    text = f"At stake: {estimate(energy.value, energy.margin, 'MWh', decimals=0)} a year"
    if money.value > 0:
        # Three figures are more than the interval supports.
        digits = min(2 - math.floor(math.log10(money.value)), 0)
        value, margin = round(money.value, digits), round(money.margin, digits)
        text += f", worth {estimate(value, margin, currency, decimals=0)}"
    return text + "."


def changed_by_terrain(frame: pd.DataFrame) -> str:
    """The turbines that a plain comparison with peers would misjudge. Empty if none."""
    sentences = {
        MASKED: "Good ground hides a shortfall on {}.",
        TERRAIN_DRIVEN: "Poor ground accounts for most of the shortfall on {}.",
    }
    return " ".join(
        sentence.format(f"turbine{'s' * (len(ids) > 1)} {name_some(ids)}")
        for verdict, sentence in sentences.items()
        if (ids := list(frame.index[frame["verdict"] == verdict]))
    )


def cautions(study: Study, model: str) -> list[str]:
    """What to bear in mind before acting on a verdict."""
    notes = [_ANEMOMETER]
    if model != "terrain":
        notes.append(_SITE_MODEL if model == "site" else _PAPER_MODEL)
    if not study.selection.descriptors:
        notes.append(
            "No terrain descriptor is in use, so nothing here allows for the ground. "
            "Add a site table or an elevation map."
        )
    elif not (share := explained(study, model)).beyond_chance:
        notes.append(share.sentence())
    return notes


def turbine_finding(frame: pd.DataFrame, turbine: str) -> str:
    row = frame.loc[turbine]
    naive = estimate(abs(row["naive_pct"]), row["naive_margin_pct"], "%")
    return (
        f"Turbine {turbine} gives {naive} {_less_or_more(row['naive_pct'])} energy than its "
        f"peers, and {_adjusted(row)} {_less_or_more(row['adjusted_pct'])} than expected on its "
        f"ground. Verdict: {row['verdict']}."
    )


def remainder_finding(detail: TurbineDetail) -> str:
    """How the site model divides what remains after terrain."""
    parts = detail.waterfall
    unexplained = estimate(parts["unexplained"], detail.unexplained_margin_pct, "%", sign=True)
    return (
        f"Of the {parts['naive'] - parts['terrain']:+z.1f}% left after terrain, the Site model "
        f"puts {parts['neighbourhood']:+z.1f}% down to the neighbourhood and "
        f"{parts['wind_reading']:+z.1f}% to the turbine's wind reading. That leaves "
        f"{unexplained} unexplained."
    )


def _adjusted(row: pd.Series) -> str:
    return estimate(abs(row["adjusted_pct"]), row["adjusted_high_pct"] - row["adjusted_pct"], "%")


def _less_or_more(shortfall: float) -> str:
    return "less" if shortfall > 0 else "more"
