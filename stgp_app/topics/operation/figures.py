"""Charts of the energy lost to stops, curtailment and icing."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.style import BLUE, ORANGE, SKY, figure, text
from stgp_app.presentation.turbine_axis import turbine_axis
from stgp_app.topics.operation.findings import CAUSE_LABELS
from stgp_core.topics.operation.losses import with_margins


def losses_chart(losses: pd.DataFrame) -> go.Figure:
    """`losses` is from `standard.losses`."""
    rows = with_margins(losses).dropna(subset="total_pct")
    chart = figure("Turbine", "Lost (% of potential energy)", height=340, barmode="stack")
    for (cause, label), colour in zip(CAUSE_LABELS.items(), (BLUE, ORANGE, SKY), strict=True):
        if rows[f"{cause}_pct"].any():
            chart.add_bar(
                x=np.arange(len(rows)),
                y=rows[f"{cause}_pct"],
                name=label,
                marker_color=colour,
                customdata=list(
                    zip(map(text, rows.index), rows[f"{cause}_margin_pct"], strict=True)
                ),
                hovertemplate="Turbine %{customdata[0]}: %{y:.2f} ± %{customdata[1]:.2f}%",
            )
    chart.update_layout(showlegend=True, legend_traceorder="normal")
    return turbine_axis(chart, rows.index)
