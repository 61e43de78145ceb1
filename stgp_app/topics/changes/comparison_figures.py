"""Charts of a turbine before and after."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.style import BLUE, GREY, band, faded, figure, text
from stgp_app.presentation.turbine_axis import turbine_axis
from stgp_core.topics.changes.comparison import Comparison

_HEIGHT = 280


def weeks_chart(found: Comparison, turbine: str) -> go.Figure:
    """Its energy week by week, against what its references and the period before imply."""
    chart = figure("", "Energy against expected (%)", height=_HEIGHT)
    weeks, own = found.weeks[found.weeks["turbine"] == turbine], found.turbines.loc[turbine]
    span = weeks.loc[weeks["after"], "time"].agg(["min", "max"]).to_numpy()
    interval = band(span, [own["low_pct"]] * 2, [own["high_pct"]] * 2, BLUE, "95% interval")
    chart.add_trace(interval)
    for after, part in weeks.groupby("after"):
        colour, level = (BLUE, own["change_pct"]) if after else (GREY, 0)
        size = 4 + 8 * np.sqrt(part["expected"] / weeks["expected"].max())
        chart.add_scatter(
            x=part["time"],
            y=part["change_pct"],
            name="Weeks after" if after else "Weeks before",
            mode="markers",
            marker={"size": size, "color": faded(colour, 0.7), "line": {"width": 0}},
            hovertemplate="%{x|%-d %b %Y}: %{y:+.1f}%<extra></extra>",
        )
        chart.add_scatter(
            x=part["time"].agg(["min", "max"]),
            y=[level] * 2,
            mode="lines",
            line={"color": colour},
            showlegend=False,
            hoverinfo="skip",
        )
    return chart


def checks_chart(found: Comparison) -> go.Figure:
    """The turbines compared, beside the references' own results."""
    chart = figure("", "Change in energy (%)", height=_HEIGHT, showlegend=True)
    own, checks = found.turbines, found.checks
    ids = pd.Index([*own.index, *checks.index])
    kinds = (
        ("Compared", own, BLUE, "circle"),
        ("References", checks[checks["used"]], GREY, "circle"),
        ("Left out", checks[~checks["used"]], GREY, "x"),
    )
    for name, part, colour, symbol in kinds:
        if len(part := part.dropna(subset="change_pct")):
            margin = part.get("high_pct", np.nan) - part["change_pct"]
            chart.add_scatter(
                x=ids.get_indexer(part.index),
                y=part["change_pct"],
                error_y={"array": margin, "color": colour, "visible": "high_pct" in part},
                name=name,
                mode="markers",
                marker={"size": 10, "color": colour, "symbol": symbol},
                text=[text(i) for i in part.index],
                hovertemplate="Turbine %{text}: %{y:+.1f}%<extra></extra>",
            )
    return turbine_axis(chart, ids).update_yaxes(zeroline=True, zerolinecolor=GREY)
