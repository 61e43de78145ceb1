"""Charts of one turbine's shortfall: where it comes from, and when it shows."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.style import BLUE, GREY, ORANGE, SKY, VERMILION, band, figure
from stgp_app.topics.performance.findings import PARTS
from stgp_core.glossary import quantity
from stgp_core.topics.performance.turbine_detail import TurbineDetail


def waterfall_chart(row: pd.Series) -> go.Figure:
    """From naive to real, for a row of `underperformance`. Each part keeps its own sign."""
    naive, terrain, adjusted, anemometer, real = (row[f"{part}_pct"] for part in PARTS)
    steps = (  # label, figure, start, end, colour
        ("Against peers", naive, 0, naive, GREY),
        ("Less terrain", terrain, naive, adjusted, ORANGE),
        ("Less anemometer", anemometer, adjusted, real, SKY),
        ("Real", real, 0, real, VERMILION if real > 0 else BLUE),
    )
    labels, figures, starts, ends, colours = zip(*steps, strict=True)
    ticks = [f"{label}<br><b>{size:z.1f}%</b>" for label, size in zip(labels, figures, strict=True)]
    chart = figure("", "Shortfall (% of peers' energy)", height=320, showlegend=False, bargap=0.4)
    chart.add_bar(
        x=ticks, y=np.subtract(ends, starts), base=starts, marker_color=colours, hoverinfo="skip"
    )
    chart.add_scatter(
        x=ticks,
        y=ends,
        mode="lines",
        line={"shape": "hv", "color": GREY, "width": 1, "dash": "dot"},
        zorder=-1,
        hoverinfo="skip",
    )
    above, below = row["real_high_pct"] - real, real - row["real_low_pct"]
    chart.add_scatter(
        x=ticks[-1:],
        y=[real],
        mode="markers",
        marker={"color": GREY, "size": 1},
        error_y={"array": [above], "arrayminus": [below], "color": GREY},
        hoverinfo="skip",
    )
    chart.update_xaxes(type="category", tickangle=0)
    return chart.update_yaxes(zeroline=True, zerolinecolor=GREY)


def speed_chart(detail: TurbineDetail) -> go.Figure:
    rows = detail.by_speed
    speed, gap, margin = rows["wind_speed"], rows["gap"], rows["margin"]
    chart = figure(quantity("wind_speed").title, "Shortfall (% of rated)", height=300)
    chart.add_trace(band(speed, gap - margin, gap + margin, BLUE, "95% interval"))
    chart.add_scatter(
        x=speed,
        y=gap,
        mode="lines+markers",
        line_color=BLUE,
        customdata=margin,
        hovertemplate="%{x} m/s: %{y:+.1f} ± %{customdata:.1f}% of rated<extra></extra>",
    )
    return chart.update_layout(showlegend=False).update_yaxes(zeroline=True, zerolinecolor=GREY)


def month_chart(detail: TurbineDetail) -> go.Figure:
    rows = detail.by_month
    chart = figure("Month", "Shortfall (% of expected)", height=300, bargap=0.4)
    chart.add_bar(
        x=rows["month"],
        y=rows["gap"],
        marker_color=BLUE,
        error_y={"array": rows["margin"], "color": GREY},
        customdata=rows["margin"],
        hovertemplate="%{x}: %{y:+.1f} ± %{customdata:.1f}% of expected<extra></extra>",
    )
    chart.update_xaxes(type="category", tickangle=-45)
    return chart.update_yaxes(zeroline=True, zerolinecolor=GREY)
