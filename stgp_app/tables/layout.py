"""What the map shows about each turbine, and how far a held-out group lies from the rest."""

import pandas as pd

from stgp_app.findings.layout import ERROR, MARGIN, SHORTFALL, VERDICT
from stgp_app.tables.table import Column, Table
from stgp_app.wording import TERMS
from stgp_core.analysis.evaluation import evaluate
from stgp_core.analysis.underperformance import underperformance
from stgp_core.glossary import quantity
from stgp_core.scope import WIND_CLIMATE
from stgp_core.study import Study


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
        *(Column(name, quantity(name).title, 1) for name in study.scope.descriptors),
        Column(WIND_CLIMATE, quantity(WIND_CLIMATE).title, 2),
    )
    frame = study.scope.places.assign(**results).rename_axis("turbine")
    return Table("Turbines on the map", frame, columns)


def distance_table(distances: pd.DataFrame) -> Table:
    """`distances` come from `distance_from_training`."""
    columns = (
        Column("turbine", "Turbine"),
        Column("distance_km", "Nearest training turbine (km)", 1),
        Column("novelty", "Terrain novelty (× usual gap)", 1, TERMS["novelty"]),
    )
    note = "A novelty above 1 is ground unlike that of any training turbine."
    return Table("Distance from the training set", distances, columns, note)
