"""A few named estimates with their intervals, marking those on ground unlike the farm's."""

import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.style import BLUE, GREY, ORANGE, figure, text


def interval_chart(rows: pd.DataFrame, title: str, *, decimals: int) -> go.Figure:
    """`rows` are indexed by name, with `mean`, `low`, `high` and `novelty`."""
    rows = rows.rename(index=text)
    chart = figure(
        f"{title}, with 95% interval",
        height=110 + 32 * len(rows),
        showlegend=True,
        xaxis={"zeroline": True, "zerolinecolor": GREY},
        yaxis={"type": "category", "categoryarray": rows.index, "range": [len(rows) - 0.5, -0.5]},
    )
    novel = rows["novelty"] > 1
    kinds = (("Familiar ground", BLUE, ~novel), ("Ground unlike the farm's", ORANGE, novel))
    for label, colour, chosen in kinds:
        if len(part := rows[chosen]):
            above, below = part["high"] - part["mean"], part["mean"] - part["low"]
            chart.add_scatter(
                x=part["mean"],
                y=part.index,
                error_x={"array": above, "arrayminus": below, "color": colour},
                name=label,
                mode="markers",
                marker={"size": 11, "color": colour},
                hovertemplate=f"%{{x:,.{decimals}f}}<extra></extra>",
            )
    return chart
