"""Charts of the whole farm's shortfalls, stops and anemometers."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.charts.style import (
    BLUE,
    GREY,
    ORANGE,
    SKY,
    VERDICT_COLOURS,
    VERMILION,
    faded,
    figure,
    text,
)
from stgp_app.findings.underperformance import CAUSE_LABELS
from stgp_core.analysis.drift import Drift
from stgp_core.analysis.totals import with_margins
from stgp_core.analysis.underperformance import UNCLEAR

_MOST_LABELS = 75  # upright labels that fit across a laptop screen or a printed page
_MOST_LEVEL_CHARACTERS = 60  # of all labels together, before they are turned upright
_MOST_BACKGROUND_LINES = 40
_APART = 0.17  # of a turbine's slot, so that its two intervals do not hide each other
# Shape repeats colour, for print and for any colour vision.
_SYMBOLS = dict(
    zip(
        VERDICT_COLOURS,
        ("triangle-up", "diamond", "square", "triangle-down", "circle"),
        strict=True,
    )
)


def shortfall_chart(frame: pd.DataFrame, tolerance_pct: float) -> go.Figure:
    """Naive beside adjusted for every turbine, worst first. `frame` is from `underperformance`."""
    rows = frame.sort_values("adjusted_pct", ascending=False)
    rows = rows.assign(
        slot=np.arange(len(rows)),
        label=rows.index.map(text),
        margin=rows["adjusted_high_pct"] - rows["adjusted_pct"],
    )
    size = float(np.clip(500 / len(rows), 4, 10))
    chart = figure("Turbine, worst first", "Shortfall (% of peers' energy)", height=430)
    chart.add_hrect(
        -tolerance_pct,
        tolerance_pct,
        fillcolor=faded(GREY, 0.16),
        line_width=0,
        layer="below",
        name=f"Tolerance ±{tolerance_pct:g}%",
        showlegend=True,
    )
    chart.add_scatter(
        x=rows["slot"] - _APART,
        y=rows["naive_pct"],
        name="Naive",
        mode="markers",
        marker={"symbol": "circle-open", "color": GREY, "size": size - 1},
        error_y=_whiskers(rows["naive_margin_pct"], faded(GREY, 0.6), 1),
        **_tooltips(rows),
    )
    for verdict, colour in VERDICT_COLOURS.items():
        if not (part := rows[rows["verdict"] == verdict]).empty:
            chart.add_scatter(
                x=part["slot"] + _APART,
                y=part["adjusted_pct"],
                name=verdict.capitalize(),
                mode="markers",
                marker={"symbol": _SYMBOLS[verdict], "color": colour, "size": size + 1},
                error_y=_whiskers(part["margin"], colour, 1.4),
                **_tooltips(part),
            )
    chart.update_layout(annotations=_reversal_labels(rows), hovermode="closest")
    chart.update_yaxes(zeroline=True, zerolinecolor=GREY)
    return _turbine_axis(chart, rows.index)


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
    return _turbine_axis(chart, rows.index)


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


def _whiskers(margins: pd.Series, colour: str, thickness: float) -> dict[str, Any]:
    return {"array": margins, "color": colour, "thickness": thickness, "width": 0}


def _tooltips(rows: pd.DataFrame) -> dict[str, Any]:
    lines = [
        f"<b>Turbine {row.label}</b>: {row.verdict}"
        f"<br>Naive {row.naive_pct:+z.1f} ± {row.naive_margin_pct:.1f}%"
        f"<br>Adjusted {row.adjusted_pct:+z.1f} ± {row.margin:.1f}%"
        + (f"<br>Sign reversal: {row.sign_reversal}" if row.sign_reversal else "")
        for row in rows.itertuples()
    ]
    return {"hovertext": lines, "hoverinfo": "text"}


def _reversal_labels(rows: pd.DataFrame) -> list[dict[str, Any]]:
    reversed_ = rows[rows["sign_reversal"] != ""]
    if len(rows) > _MOST_LABELS:
        reversed_ = reversed_[reversed_["verdict"] != UNCLEAR]
    return [
        {
            "x": row.slot,
            "y": max(row.adjusted_high_pct, row.naive_pct + row.naive_margin_pct),
            "text": row.label,
            "textangle": _angle(rows.index),
            "yanchor": "bottom",
            "showarrow": False,
            "font": {"size": 11, "color": VERDICT_COLOURS[row.sign_reversal]},
        }
        for row in reversed_.itertuples()
    ]


def _angle(ids: pd.Index) -> int:
    return -90 if len(ids) * max(map(len, ids), default=0) > _MOST_LEVEL_CHARACTERS else 0


def _turbine_axis(chart: go.Figure, ids: pd.Index) -> go.Figure:
    slots = range(0, len(ids), (len(ids) - 1) // _MOST_LABELS + 1 or 1)
    return chart.update_xaxes(
        tickvals=list(slots),
        ticktext=[text(ids[slot]) for slot in slots],
        tickangle=_angle(ids),
        tickfont_size=10 if len(ids) > _MOST_LABELS / 2 else 12,
        range=[-0.8, len(ids) - 0.2],
        showgrid=False,
        zeroline=False,
    )
