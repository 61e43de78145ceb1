"""The map's colour scales, the pictures painted with them, and their legends as HTML."""

import base64
import html
import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from PIL import Image

from stgp_app.presentation.style import BLUE, VERDICT_COLOURS, VERMILION, rgb
from stgp_app.presentation.table import Column
from stgp_app.topics.siting.findings import SHORTFALL, VERDICT
from stgp_core.arrays import Floats
from stgp_core.terrain import Relief
from stgp_core.topics.siting.map_layers import EffectGrid

_VIRIDIS = ("#440154", "#3B528B", "#21918C", "#5EC962", "#FDE725")
_GOOD_TO_BAD = (BLUE, "#E8E8E8", VERMILION)
_LOSS_TO_GAIN = ("#8C510A", "#D8B365", "#F5F5F5", "#5AB4AC", "#01665E")  # ColorBrewer's BrBG
_LEAST_REACH_PCT = 1.0  # a scale stretched over less would paint noise as a pattern
_OPACITY, _FADED_OPACITY = 0.48, 0.1
_LIGHT_GROUND, _DARK_GROUND = ("#6E747C", "#FFFFFF"), ("#000000", "#6A727E")


@dataclass(frozen=True)
class Scale:
    title: str  # with the unit
    stops: tuple[str, ...]
    low: float
    high: float
    decimals: int = 1

    def colours(self, values: ArrayLike) -> Floats:
        """Red, green and blue from 0 to 255, on a new last axis."""
        at = np.linspace(self.low, self.high, len(self.stops))
        channels = np.transpose([rgb(stop) for stop in self.stops])
        return np.stack([np.interp(np.nan_to_num(values), at, c) for c in channels], axis=-1)

    def legend(self) -> str:
        low, high = (f"{value:z,.{self.decimals}f}" for value in (self.low, self.high))
        bar = f"width:6rem;height:.7rem;background:linear-gradient(90deg,{','.join(self.stops)})"
        return _entry(f'{html.escape(self.title)}: {low} <span style="{bar}"></span> {high}')


def turbine_colours(turbines: pd.DataFrame, shown: Column) -> tuple[pd.Series, str]:
    """Each turbine's colour, for one column of `turbine_table`, and the legend."""
    values = turbines[shown.key]
    if shown.key == VERDICT:
        present = {v: colour for v, colour in VERDICT_COLOURS.items() if (values == v).any()}
        legend = "".join(swatch(v.capitalize(), f"background:{c}") for v, c in present.items())
        return values.map(lambda verdict: list(rgb(present[verdict]))), legend
    if shown.key == SHORTFALL:
        reach = max(values.abs().max(), _LEAST_REACH_PCT)
        scale = Scale(shown.heading, _GOOD_TO_BAD, -reach, reach)
    else:
        scale = Scale(shown.heading, _VIRIDIS, values.min(), values.max(), shown.decimals or 0)
    return pd.Series(scale.colours(values).astype(int).tolist(), values.index), scale.legend()


def effect_scale(effect: EffectGrid) -> Scale:
    """Set by the ground that the farm has seen, since the rest is guesswork."""
    reach = np.abs(effect.effect_pct[effect.novelty <= 1]).max(initial=_LEAST_REACH_PCT)
    return Scale("Terrain effect on energy (%)", _LOSS_TO_GAIN, -reach, reach)


def effect_picture(effect: EffectGrid) -> str:
    opacity = np.select([effect.novelty <= 1, effect.novelty > 1], [_OPACITY, _FADED_OPACITY], 0)
    return _png(effect_scale(effect).colours(effect.effect_pct), opacity)


def relief_picture(relief: Relief, *, dark: bool) -> str:
    shades = Scale("", _DARK_GROUND if dark else _LIGHT_GROUND, 0.3, 0.95)
    return _png(shades.colours(relief.hillshade), np.isfinite(relief.hillshade))


def swatch(label: str, style: str) -> str:
    """A legend entry: a dot with this CSS, and its label."""
    dot = f"width:.8rem;height:.8rem;border-radius:50%;{style}"
    return _entry(f'<span style="{dot}"></span> {html.escape(label)}')


def legend_row(entries: list[str]) -> str:
    style = "display:flex;flex-wrap:wrap;gap:.2rem 1.1rem;font-size:.87rem"
    return f'<div style="{style}">{"".join(entries)}</div>'


def _entry(content: str) -> str:
    return f'<span style="display:inline-flex;align-items:center;gap:.35rem">{content}</span>'


def _png(colours: Floats, opacity: np.ndarray) -> str:
    """A data address, so that the picture travels inside the map."""
    file = io.BytesIO()
    pixels = np.dstack([colours, 255 * opacity]).astype(np.uint8)
    Image.fromarray(pixels).save(file, "png", compress_level=3)
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
