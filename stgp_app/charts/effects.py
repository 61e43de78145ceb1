"""Charts of accumulated local effects."""

import numpy as np
import plotly.graph_objects as go

from stgp_app.charts.style import BLUE, GREEN, GREY, band, faded, figure, text
from stgp_app.findings.effects import distinguishable
from stgp_core.analysis.effects import Effect, Effects
from stgp_core.analysis.explained import Explained
from stgp_core.glossary import quantity

_MOST_RUG_MARKS = 200


def ranking_chart(found: Effects, share: Explained) -> go.Figure:
    """Each effect's range, largest first; pale where it cannot be told from none."""
    features = found.features
    chart = figure("Range of effect (% of rated power)", height=110 + 32 * len(features))
    kinds = [
        ("Not distinguishable from none", faded(GREY, 0.5))
        if not distinguishable(effect, share)
        else ("Terrain" if effect.is_descriptor else "Weather", _colour(effect))
        for effect in features
    ]
    for name, colour in dict.fromkeys(kinds):
        slots = [n for n, kind in enumerate(kinds) if kind[0] == name]
        chart.add_bar(
            x=[features[n].range for n in slots],
            y=slots,
            name=name,
            orientation="h",
            width=0.65,
            marker_color=colour,
            error_x={"array": [features[n].range_margin for n in slots], "color": GREY},
            hoverinfo="skip",
        )
    chart.add_scatter(
        x=[effect.range + effect.range_margin for effect in features],
        y=np.arange(len(features)),
        text=[f"  {effect.range:.1f} ± {effect.range_margin:.1f}" for effect in features],
        mode="text",
        textposition="middle right",
        showlegend=False,
        hoverinfo="skip",
    )
    reach = max(effect.range + effect.range_margin for effect in features)
    chart.update_layout(barmode="overlay", showlegend=True).update_xaxes(range=[0, 1.15 * reach])
    return chart.update_yaxes(
        tickvals=np.arange(len(features)),
        ticktext=[text(quantity(effect.name).label) for effect in features],
        ticklabelstandoff=6,
        range=[len(features) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )


def effect_chart(effect: Effect) -> go.Figure:
    """The conditional curves, their mean with its band, and a rug of the data."""
    colour = _colour(effect)
    chart = figure(quantity(effect.name).title, "Effect on power (% of rated)", height=300)
    # One trace with gaps draws far faster than one for each curve.
    gaps = np.full((len(effect.conditional), 1), np.nan)
    chart.add_scatter(
        x=np.tile(np.append(effect.x, np.nan), len(gaps)).astype(np.float32),
        y=np.hstack([effect.conditional, gaps]).ravel().astype(np.float32),
        name="Conditional curves",
        mode="lines",
        line={"color": faded(GREY, 0.3), "width": 0.8},
        hoverinfo="skip",
    )
    chart.add_trace(band(effect.x, effect.low, effect.high, colour, "95% band"))
    chart.add_scatter(
        x=effect.x,
        y=effect.effect,
        name="Mean",
        mode="lines",
        line={"color": colour, "width": 3},
        customdata=effect.high - effect.effect,
        hovertemplate="At %{x:,.4~r}: %{y:+.1f} ± %{customdata:.1f}% of rated<extra></extra>",
    )
    marks = np.sort(effect.observed)[:: len(effect.observed) // _MOST_RUG_MARKS + 1]
    chart.add_scatter(
        x=marks,
        y=np.zeros(len(marks)),
        yaxis="y2",
        name="Data",
        mode="markers",
        marker={"symbol": "line-ns", "size": 9, "line": {"color": faded(GREY, 0.8), "width": 1}},
        hoverinfo="skip",
    )
    return chart.update_layout(
        showlegend=False,
        margin_t=10,
        xaxis={"anchor": "y2", "zeroline": False},
        yaxis={"domain": [0.07, 1], "zeroline": True, "zerolinecolor": GREY},
        yaxis2={"domain": [0, 0.06], "visible": False, "fixedrange": True},
    )


def _colour(effect: Effect) -> str:
    return GREEN if effect.is_descriptor else BLUE
