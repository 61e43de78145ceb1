"""The map with its switches and legend. A click on a turbine puts it in or out of the group."""

from functools import partial

import numpy as np
import pandas as pd
import pydeck
import streamlit as st

from stgp_app.frame.page import Page
from stgp_app.frame.widgets import plain
from stgp_app.presentation.style import GREEN
from stgp_app.presentation.table import Column, Table
from stgp_app.topics.evaluation.sections.group import held_out
from stgp_app.topics.siting import map_colours, map_deck
from stgp_app.topics.siting.findings import MARGIN
from stgp_app.topics.siting.map_colours import swatch
from stgp_app.topics.siting.tables import candidate_table
from stgp_core.ids import name_some, sorted_ids
from stgp_core.projection import MapFrame
from stgp_core.topics.siting.map_layers import MapLayers, mixing_warning
from stgp_core.topics.siting.ranking import Ranking, near_the_farm

_CHART, _CLICKS = "map", "map-clicks"


def _colour_choice(turbines: Table) -> Column:
    offered = {c.key: c for c in turbines.shown if c.key not in ("turbine", MARGIN)}
    key = st.selectbox(
        "Colour turbines by",
        list(offered),
        format_func=lambda key: offered[key].heading,
        key="map-colour",
        width=300,
    )
    return offered[key]


def farm_map(
    page: Page, plane: MapFrame, turbines: Table, area: MapLayers, ranking: Ranking | None
) -> Column:
    """Returns the column of `turbines` that colours the map."""
    study, group = page.workspace.study, held_out(page)
    mixed = mixing_warning(study, study.selection.descriptors) if area.effect else []
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        shown = _colour_choice(turbines)
        labels = st.toggle("Labels", True, key="map-labels")
        with_relief = area.relief and st.toggle("Relief", True, key="map-relief")
        with_effect = area.effect and st.toggle("Terrain effect", not mixed, key="map-effect")
        basemap = _basemap_switch(plane)

    colours, legend = map_colours.turbine_colours(turbines.frame, shown)
    placed = plane.metres(study.farm.sites.table.reindex(turbines.frame.index))
    placed = placed.join(_tips(turbines)).assign(colour=colours, held_out=placed.index.isin(group))
    sites = plane.metres(near_the_farm(ranking.table if ranking else None))
    if ranking:
        sites = sites.join(_tips(candidate_table(ranking)))
    points = np.vstack([frame[["east_m", "north_m"]] for frame in (placed, sites)])
    view = map_deck.MapView.fitted(plane, points, dark=st.context.theme.type == "dark")
    layers: list[pydeck.Layer] = []
    entries = [legend]
    if group:
        entries.append(swatch("Held out", "border:2px solid"))
    if len(sites):
        entries.append(swatch("Candidate", f"background:{GREEN};border-radius:0;rotate:45deg"))
    if area.relief and with_relief:
        picture = map_colours.relief_picture(area.relief, dark=view.dark)
        layers.append(map_deck.picture_layer(view, "relief", picture, area.relief.bounds))
    if area.relief and area.effect and with_effect:
        picture = map_colours.effect_picture(area.effect)
        layers.append(map_deck.picture_layer(view, "effect", picture, area.relief.bounds))
        entries.append(map_colours.effect_scale(area.effect).legend())
    # Streamlit forgets a selection when its layer goes, so a new id makes every click a fresh one.
    id = f"turbines-{st.session_state.get(_CLICKS, 0)}"
    layers += [map_deck.grid_layer(view), *map_deck.scale_layers(view)]
    layers += map_deck.site_layers(view, placed, sites, id=id, labels=labels)

    with st.container(gap="xsmall"):
        st.html(map_colours.legend_row(entries))
        st.pydeck_chart(
            map_deck.deck(view, layers, basemap=basemap),
            height=map_deck.HEIGHT_PX,
            key=_CHART,
            on_select=partial(_toggle, page, id, list(placed.index)),
            alt=f"Map of {len(placed)} turbines. The tab Turbine values lists what it shows.",
        )
        unplaced = [i for i in turbines.frame.index if i not in placed.index]
        st.caption(plain(_caption(area, unplaced, with_effect=bool(with_effect))))
        for warning in mixed if with_effect else ():
            st.warning(plain(warning), icon=":material/warning:")
    return shown


def _basemap_switch(plane: MapFrame) -> bool:
    explanation = (
        "Fetches map tiles from CARTO, which tells that service where the farm is."
        if plane.on_earth
        else "Unavailable: these coordinates are local, shifted or simulated, so a map of the "
        "world would show the wrong place."
    )
    on = st.toggle("Basemap", key="map-basemap", disabled=not plane.on_earth, help=explanation)
    return on and plane.on_earth


def _caption(area: MapLayers, unplaced: list[str], *, with_effect: bool) -> str:
    parts = ["North is up. Click a turbine to hold it out, drag to pan and scroll to zoom."]
    if with_effect:
        parts.append(
            "The terrain effect compares energy with the average turbine's ground in the same "
            "wind, and fades where no turbine has such ground. For an interval, add a candidate."
        )
    if area.why_not:
        parts.append(f"The terrain effect is not drawn. {area.why_not}")
    if unplaced:
        parts.append(f"The site table has no position for {name_some(unplaced)}.")
    return " ".join(parts)


def _toggle(page: Page, layer: str, ids: list[str]) -> None:
    if clicked := st.session_state[_CHART]["selection"]["indices"].get(layer):
        st.session_state[_CLICKS] = st.session_state.get(_CLICKS, 0) + 1
        page.save(hold_out=sorted_ids({*held_out(page)} ^ {ids[clicked[0]]}))


def _tips(content: Table) -> pd.Series:
    """Each row of a table as lines of plain text."""
    columns = content.shown
    tips = [
        "\n".join(
            f"{c.heading}: {value if c.decimals is None else f'{value:z,.{c.decimals}f}'}"
            for c, value in zip(columns, row, strict=True)
            if pd.notna(value)
        )
        for row in content.cells.itertuples(index=False)
    ]
    return pd.Series(tips, content.frame.index, name="tip")
