"""Tables of what changed."""

import pandas as pd

from stgp_app.presentation.table import TURBINE, Column, Table
from stgp_core.topics.changes.drift import Drift


def drift_table(drift: Drift) -> Table:
    table = drift.table.assign(size=drift.table["change_pct"].abs()).rename_axis("turbine")
    table = table.sort_values(["flagged", "size"], ascending=False)
    start, end = (pd.to_datetime(table[key]).dt.strftime("%Y-%m-%d") for key in ("start", "end"))
    shown = table.assign(
        finding=table["flagged"].map({True: "drifted", False: "no clear drift"}),
        start=start,
        end=end.mask(start.notna() & end.isna(), "end of record"),
    )
    columns = (
        TURBINE,
        Column("finding", "Finding"),
        Column("change_pct", "Change in reading (%)", 1),
        Column("low_pct", "95% low (%)", 1),
        Column("high_pct", "95% high (%)", 1),
        Column("start", "From about"),
        Column("end", "Until about"),
    )
    note = "Against neighbours. An anemometer that has been wrong from the start does not show."
    return Table("Anemometer drift", shown, columns, note)
