"""Charts of one turbine's shortfall: where it comes from, and when it shows."""

import plotly.graph_objects as go

from stgp_app.presentation.style import BLUE, GREY, ORANGE, SKY, VERMILION, band, figure
from stgp_core.glossary import quantity
from stgp_core.topics.performance.turbine_detail import TurbineDetail


def waterfall_chart(detail: TurbineDetail) -> go.Figure:
    """From the shortfall against peers, taking off each explanation in turn."""
    parts = detail.waterfall
    remains = parts["naive"] - parts["terrain"]
    steps = (  # label, start, change, colour
        ("Against peers", 0, parts["naive"], GREY),
        ("Terrain", parts["naive"], -parts["terrain"], ORANGE),
        ("What remains", 0, remains, VERMILION if remains > 0 else BLUE),
        ("Neighbourhood", remains, -parts["neighbourhood"], SKY),
        ("Wind reading", remains - parts["neighbourhood"], -parts["wind_reading"], SKY),
        ("Unexplained", 0, parts["unexplained"], VERMILION if parts["unexplained"] > 0 else BLUE),
    )
    labels, starts, changes, colours = zip(*steps, strict=True)
    figures = [f"{change:+z.1f}%" for change in changes]
    figures[-1] = f"{changes[-1]:+z.1f} ± {detail.unexplained_margin_pct:.1f}%"
    ticks = [f"{label}<br><b>{size}</b>" for label, size in zip(labels, figures, strict=True)]
    chart = figure("", "Shortfall (% of peers' energy)", height=320, showlegend=False, bargap=0.4)
    chart.add_bar(x=ticks, y=changes, base=starts, marker_color=colours, hoverinfo="skip")
    levels = [start + change for start, change in zip(starts, changes, strict=True)]
    chart.add_scatter(
        x=ticks,
        y=levels,
        mode="lines",
        line={"shape": "hv", "color": GREY, "width": 1, "dash": "dot"},
        zorder=-1,
        hoverinfo="skip",
    )
    chart.add_scatter(
        x=ticks[-1:],
        y=levels[-1:],
        mode="markers",
        marker={"color": GREY, "size": 1},
        error_y={"array": [detail.unexplained_margin_pct], "color": GREY},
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
