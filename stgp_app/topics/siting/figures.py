"""The farm from above, with no need of WebGL or a network, and its candidate sites."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.interval_chart import interval_chart
from stgp_app.presentation.style import GREEN, VERDICT_COLOURS, figure, text
from stgp_app.topics.siting.map_labels import LABEL_PX, label_offsets, short
from stgp_core.farm import Farm
from stgp_core.projection import map_frame
from stgp_core.topics.siting.ranking import Ranking, near_the_farm

_MOST_SITES = 20

_PLOT_PX = np.array([640, 520])  # the axes on a printed page
_MARKER_PX = 9
_FRAME_PX = 110  # legend, ticks and title, above and below the axes
_ROOM_PX = 30  # for the outermost labels


def candidate_chart(ranking: Ranking) -> go.Figure:
    """The best sites. At least one must be ranked."""
    best = ranking.ranked.head(_MOST_SITES)
    in_mwh = best["energy_mwh"].notna().all()
    pattern = "energy{}_mwh" if in_mwh else "power{}_pct"
    parts = {"mean": "", "low": "_low", "high": "_high"}
    rows = best.rename(columns={pattern.format(part): name for name, part in parts.items()})
    title = "Energy (MWh a year)" if in_mwh else "Mean power (% of rated)"
    return interval_chart(rows, title, decimals=0 if in_mwh else 1)


def layout_chart(
    farm: Farm, verdicts: pd.DataFrame, candidates: pd.DataFrame | None = None
) -> go.Figure | None:
    """None if no turbine has a position.

    `verdicts` is the table of `underperformance`, and `candidates` a `Ranking.table`.
    """
    plane = map_frame(farm)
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
