"""Charts of the whole farm's shortfalls."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.style import (
    GREY,
    VERDICT_COLOURS,
    faded,
    figure,
    text,
)
from stgp_app.presentation.turbine_axis import MOST_LABELS, label_angle, turbine_axis
from stgp_core.topics.performance.shortfall import UNCLEAR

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
    return turbine_axis(chart, rows.index)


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
    if len(rows) > MOST_LABELS:
        reversed_ = reversed_[reversed_["verdict"] != UNCLEAR]
    return [
        {
            "x": row.slot,
            "y": max(row.adjusted_high_pct, row.naive_pct + row.naive_margin_pct),
            "text": row.label,
            "textangle": label_angle(rows.index),
            "yanchor": "bottom",
            "showarrow": False,
            "font": {"size": 11, "color": VERDICT_COLOURS[row.sign_reversal]},
        }
        for row in reversed_.itertuples()
    ]
