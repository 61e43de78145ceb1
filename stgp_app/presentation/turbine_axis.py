"""An axis with a slot for each turbine, labelled as densely as fits."""

import pandas as pd
import plotly.graph_objects as go

from stgp_app.presentation.style import text

MOST_LABELS = 75  # upright labels that fit across a laptop screen or a printed page
_MOST_LEVEL_CHARACTERS = 60  # of all labels together, before they are turned upright


def label_angle(ids: pd.Index) -> int:
    return -90 if len(ids) * max(map(len, ids), default=0) > _MOST_LEVEL_CHARACTERS else 0


def turbine_axis(chart: go.Figure, ids: pd.Index) -> go.Figure:
    slots = range(0, len(ids), (len(ids) - 1) // MOST_LABELS + 1 or 1)
    return chart.update_xaxes(
        tickvals=list(slots),
        ticktext=[text(ids[slot]) for slot in slots],
        tickangle=label_angle(ids),
        tickfont_size=10 if len(ids) > MOST_LABELS / 2 else 12,
        range=[-0.8, len(ids) - 0.2],
        showgrid=False,
        zeroline=False,
    )
