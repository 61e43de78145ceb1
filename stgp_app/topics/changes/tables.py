"""Tables of what changed."""

import pandas as pd

from stgp_app.presentation.table import TURBINE, Column, Table
from stgp_core.topics.changes.comparison import Comparison
from stgp_core.topics.changes.result import Changes

_ISO = "%Y-%m-%d"


def changes_table(rows: pd.DataFrame, title: str = "Changes") -> Table:
    """Of rows of `Changes.table`, in their order."""
    shown = rows.assign(
        kind=rows["kind"].where(rows["sure"], rows["kind"] + ", probably"),
        start=rows["start"].dt.strftime(_ISO),
        end=rows["end"].where(rows["end"] > rows["start"]).dt.strftime(_ISO),
        margin_mwh=(rows["mwh"] * (rows["high"] - rows["low"]) / (2 * rows["size"])).abs(),
    )
    columns = (
        TURBINE,
        Column("kind", "Put down to", help="“Probably”: the other cause fits nearly as well."),
        Column(
            "start", "Date", help="A step in a gap in the records is dated to the gap's middle."
        ),
        Column("end", "Ramp until"),
        Column("size", "Size", 1),
        Column("low", "95% low", 1),
        Column("high", "95% high", 1),
        Column("unit", "Unit"),
        Column("mwh", "Since then (MWh)", 0, "Until it was undone."),
        Column("margin_mwh", "± (MWh)", 0),
    )
    return Table(title, shown, columns, "Sizes are after less before. A repair has its own row.")


def anemometers_table(found: Changes) -> Table:
    table = found.anemometers.rename_axis("turbine")
    table = table.sort_values(["flagged", "change_pct"], key=abs, ascending=False)
    start, end = (table[key].dt.strftime(_ISO) for key in ("start", "end"))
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
    note = (
        "Each anemometer's largest change in the whole record. One that has been wrong from the "
        "start does not show."
    )
    return Table("Anemometer drift", shown, columns, note)


def comparison_table(found: Comparison) -> Table:
    references = {i: ", ".join(own) for i, own in found.references.items()}
    columns = (
        TURBINE,
        Column("change_pct", "Change (%)", 1),
        Column("low_pct", "95% low (%)", 1),
        Column("high_pct", "95% high (%)", 1),
        Column("gain_mwh", "Gain (MWh)", 0, "In the period after. As uncertain as the change."),
        Column("days_before", "Days before", 0),
        Column("days_after", "Days after", 0),
        Column("references", "References"),
    )
    note = f"In % of energy while running freely, {found.after} against {found.before}."
    shown = found.turbines.assign(references=pd.Series(references))
    return Table("Before and after", shown, columns, note)


def checks_table(found: Comparison) -> Table:
    shown = found.checks.assign(role=found.checks["used"].map({True: "used", False: "left out"}))
    columns = (TURBINE, Column("change_pct", "Its own change (%)", 1), Column("role", "Reference"))
    return Table("References", shown, columns, "Each against the others; it should be near zero.")
