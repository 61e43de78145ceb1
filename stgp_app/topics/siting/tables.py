"""The turbines on the map, and candidate sites ranked by expected energy."""

from stgp_app.presentation.table import Column, Table
from stgp_app.presentation.wording import TERMS
from stgp_app.topics.siting.findings import ERROR, MARGIN, SHORTFALL, VERDICT
from stgp_core.glossary import quantity
from stgp_core.selection import WIND_CLIMATE
from stgp_core.study import Study
from stgp_core.topics.evaluation.held_out import evaluate
from stgp_core.topics.performance.shortfall import underperformance
from stgp_core.topics.siting.ranking import Ranking

_POSITION_DECIMALS = {"latitude": 5, "longitude": 5, "x_m": 0, "y_m": 0}


def candidate_table(ranking: Ranking) -> Table:
    in_mwh = "energy_mwh" in ranking.table and ranking.table["energy_mwh"].notna().any()
    energy = (
        Column("energy_mwh", "Energy (MWh a year)", 0),
        Column("energy_low_mwh", "95% low (MWh)", 0),
        Column("energy_high_mwh", "95% high (MWh)", 0),
    )
    power = (
        Column("power_pct", "Mean power (% of rated)", 1),
        Column("power_low_pct", "95% low (% of rated)", 1),
        Column("power_high_pct", "95% high (% of rated)", 1),
    )
    columns = (
        Column("rank", "Rank", 0),
        Column("site", "Site"),
        *(energy if in_mwh else power),
        Column(WIND_CLIMATE, quantity(WIND_CLIMATE).title, 2, "The farm's, unless one was given."),
        Column("novelty", "Terrain novelty (× usual gap)", 1, TERMS["novelty"]),
        Column("distance_km", "Nearest turbine (km)", 1),
        *(Column(name, quantity(name).title, 1) for name in ranking.descriptors),
        *(Column(name, quantity(name).title, n) for name, n in _POSITION_DECIMALS.items()),
    )
    note = (
        "For the farm's usual turbine, running all year with no stops or added wakes. Intervals "
        "cover the power curve, not the wind resource."
    )
    return Table("Candidate sites", ranking.table, columns, note)


def turbine_table(study: Study, model: str, *, tolerance_pct: float) -> Table:
    gaps = underperformance(study, model, tolerance_pct=tolerance_pct)
    results = {
        VERDICT: gaps[VERDICT],
        SHORTFALL: gaps[SHORTFALL],
        MARGIN: gaps["adjusted_high_pct"] - gaps[SHORTFALL],
        ERROR: evaluate(study, [model])[model].turbines[ERROR],
    }
    columns = (
        Column("turbine", "Turbine"),
        Column(VERDICT, "Verdict"),
        Column(SHORTFALL, "Adjusted shortfall (%)", 1, "Against peers, allowing for the site."),
        Column(MARGIN, "Its 95% margin (± %)", 1, TERMS["margin"]),
        Column(ERROR, "Held-out error, RMSE (% of rated)", 2, TERMS["rmse"]),
        *(Column(name, quantity(name).title, 1) for name in study.selection.descriptors),
        Column(WIND_CLIMATE, quantity(WIND_CLIMATE).title, 2),
    )
    frame = study.selection.places.assign(**results).rename_axis("turbine")
    return Table("Turbines on the map", frame, columns)
