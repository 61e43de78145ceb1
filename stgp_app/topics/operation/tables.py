"""Tables of the energy lost to stops, curtailment and icing."""

import pandas as pd

from stgp_app.presentation.table import TURBINE, Column, Table
from stgp_app.presentation.wording import TERMS
from stgp_app.topics.operation.findings import CAUSE_LABELS
from stgp_core.topics.operation.losses import farm_loss, with_margins

_LOSS_NOTE = (
    "What each turbine would have made on its own clean power curve, and did not. "
    "A poor power curve is a separate loss, and is not counted here."
)


def farm_losses_table(losses: pd.DataFrame) -> Table:
    """`losses` is the result of `standard.losses`."""
    rows = []
    for cause, label in (CAUSE_LABELS | {"total": "Total"}).items():
        share, energy = (farm_loss(losses, cause, unit) for unit in ("pct", "mwh"))
        rows.append((label, share.value, share.margin, energy.value, energy.margin))
    frame = pd.DataFrame(rows, columns=["cause", "pct", "margin_pct", "mwh", "margin_mwh"])
    columns = (
        Column("cause", "Cause"),
        Column("pct", "Lost (% of potential)", 2),
        Column("margin_pct", "± (% of potential)", 2, TERMS["margin"]),
        Column("mwh", "Lost over the record (MWh)", 1),
        Column("margin_mwh", "± (MWh)", 1, TERMS["margin"]),
    )
    return Table("Energy lost by cause", frame, columns, _LOSS_NOTE)


def losses_table(losses: pd.DataFrame) -> Table:
    """`losses` is from `standard.losses`."""
    columns = (
        TURBINE,
        Column("total_pct", "Total (%)", 2),
        Column("total_margin_pct", "± (%)", 2, TERMS["margin"]),
        Column("total_mwh", "Total (MWh)", 1),
        Column("total_margin_mwh", "± (MWh)", 1, TERMS["margin"]),
        *(Column(f"{cause}_pct", f"{label} (%)", 2) for cause, label in CAUSE_LABELS.items()),
    )
    note = (
        "In % of what the turbine would have made on its own power curve. "
        "MWh are over the whole record, not a year."
    )
    return Table("Stops and curtailment", with_margins(losses), columns, note)
