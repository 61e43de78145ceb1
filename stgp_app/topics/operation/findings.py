"""Lost energy in words."""

import pandas as pd

from stgp_app.presentation.wording import estimate
from stgp_core.topics.operation.losses import CAUSES, farm_loss

CAUSE_LABELS = {"stopped": "Stops", "curtailed": "Curtailment", "icing": "Suspected icing"}
LOSSES_APART = "Those records are left out of the power curves, so no shortfall counts them."


def losses_finding(losses: pd.DataFrame) -> str:
    """`losses` is from `standard.losses`."""
    share, energy = (farm_loss(losses, "total", unit) for unit in ("pct", "mwh"))
    if not share.value > 0:
        return (
            "No energy lost to stops, curtailment or icing shows in the records. They may have "
            "been filtered before export, or those filters may be off."
        )
    text = (
        f"Stops, curtailment and icing cost "
        f"{_share(share.value, share.margin)} of the farm's potential energy"
    )
    if energy.value > 0:
        text += f": {estimate(energy.value, energy.margin, 'MWh', decimals=0)} over the record"
    largest = max(CAUSES, key=lambda cause: farm_loss(losses, cause, "pct").value)
    return f"{text}. The largest cause is {CAUSE_LABELS[largest].lower()}."


def _share(value: float, margin: float) -> str:
    return estimate(value, margin, "%", decimals=1 if margin >= 0.05 else 2)
