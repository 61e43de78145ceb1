"""Charts of what changed over time."""

import plotly.graph_objects as go

from stgp_app.presentation.style import BLUE, GREY, VERMILION, faded, figure, text
from stgp_core.topics.changes.drift import Drift

_MOST_BACKGROUND_LINES = 40


def drift_chart(drift: Drift, turbine: str) -> go.Figure:
    """One anemometer against its neighbours, over a sample of the others."""
    chart = figure("", "Wind reading against neighbours (%)", height=340)
    series = dict(list(drift.series.groupby("turbine", sort=False)))
    own = series.pop(turbine)
    others = list(series.values())[:: len(series) // _MOST_BACKGROUND_LINES + 1]
    chart.add_scatter(
        x=[time for other in others for time in (*other["time"], None)],
        y=[value for other in others for value in (*other["deviation_pct"], None)],
        name="Other turbines",
        mode="lines",
        line={"color": faded(GREY, 0.35), "width": 1},
        hoverinfo="skip",
    )
    colour = VERMILION if turbine in drift.flagged else BLUE
    chart.add_scatter(
        x=own["time"],
        y=own["deviation_pct"],
        name=f"Turbine {text(turbine)} ({drift.period_days}-day means)",
        mode="lines+markers",
        line={"color": colour, "width": 2},
        hovertemplate="%{x|%Y-%m-%d}: %{y:+.1f}%<extra></extra>",
    )
    if turbine in drift.flagged:
        chart.add_scatter(
            x=own["time"],
            y=own["fitted_pct"],
            name="Fitted drift",
            mode="lines",
            line={"color": colour, "dash": "dash", "width": 1.5},
            hoverinfo="skip",
        )
    return chart
