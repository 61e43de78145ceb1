"""The farm from above, as a figure that needs neither WebGL nor a network."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.charts.map_labels import LABEL_PX, label_offsets, short
from stgp_app.charts.style import GREEN, VERDICT_COLOURS, figure, text
from stgp_core.analysis.plane import farm_plane
from stgp_core.farm import Farm
from stgp_core.projects.siting import near_the_farm

_PLOT_PX = np.array([640, 520])  # the axes on a printed page
_MARKER_PX = 9
_FRAME_PX = 110  # legend, ticks and title, above and below the axes
_ROOM_PX = 30  # for the outermost labels


def layout_chart(
    farm: Farm, verdicts: pd.DataFrame, candidates: pd.DataFrame | None = None
) -> go.Figure | None:
    """None if no turbine has a position.

    `verdicts` is the table of `underperformance`, and `candidates` a `Ranking.table`.
    """
    plane = farm_plane(farm)
    if plane is None or (turbines := plane.metres(farm.sites.table.reindex(verdicts.index))).empty:
        return None
    sites = plane.metres(near_the_farm(candidates))
    names = [*turbines.index, *sites.index]
    kinds = np.array([*verdicts["verdict"][turbines.index], *["candidate site"] * len(sites)])
    km = (np.vstack([turbines, sites]) - turbines.min().to_numpy()) / 1000
    extent = np.maximum(np.ptp(km, axis=0), 0.5)
    per_km = ((_PLOT_PX - 2 * _ROOM_PX) / extent).min()
    low, high = km.min(axis=0) - _ROOM_PX / per_km, km.max(axis=0) + _ROOM_PX / per_km
    chart = figure(
        "East (km)",
        "North (km)",
        height=max(round(extent[1] * per_km) + 2 * _ROOM_PX, 200) + _FRAME_PX,
        showlegend=True,
        xaxis={"zeroline": False, "range": [low[0], high[0]]},
        yaxis={"zeroline": False, "range": [low[1], high[1]], "scaleanchor": "x"},
    )
    for kind, colour in (VERDICT_COLOURS | {"candidate site": GREEN}).items():
        if len(rows := np.flatnonzero(kinds == kind)):
            symbol = "circle" if kind in VERDICT_COLOURS else "diamond"
            chart.add_scatter(
                x=km[rows, 0],
                y=km[rows, 1],
                text=[text(names[n]) for n in rows],
                name=kind.capitalize(),
                mode="markers",
                marker={"size": _MARKER_PX, "color": colour, "symbol": symbol},
                hoverinfo="text+name",
            )
    labels = [short(name) for name in names]
    offsets = label_offsets(km * per_km, labels, _MARKER_PX / 2)
    style = {"showarrow": False, "font": {"size": LABEL_PX - 1}, "borderpad": 0}
    return chart.update_layout(
        annotations=[
            {"x": x, "y": y, "xshift": right, "yshift": up, "text": text(label), **style}
            for (x, y), (right, up), label in zip(km, offsets, labels, strict=True)
        ]
    )
