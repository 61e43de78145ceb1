"""The layout map: results on the ground, a held-out group, and candidate sites."""

import streamlit as st

from stgp_app.frame.menu import link
from stgp_app.frame.page import Page
from stgp_app.frame.shell import run_page
from stgp_app.frame.widgets import answer, notices, plain, table
from stgp_app.topics.evaluation.sections.group import group_section
from stgp_app.topics.siting.findings import map_finding
from stgp_app.topics.siting.sections.candidates import candidates_section
from stgp_app.topics.siting.sections.farm_map import farm_map
from stgp_app.topics.siting.tables import turbine_table
from stgp_app.topics.siting.tasks import layers_of
from stgp_core.projection import map_frame
from stgp_core.topics.evaluation.explained import explained
from stgp_core.topics.siting.map_layers import MapLayers
from stgp_core.topics.siting.ranking import rank_sites


def show(page: Page) -> None:
    study, project, rasters = page.study, page.project, page.workspace.rasters
    plane = map_frame(study.farm)
    finding, picture = st.container(), st.container()
    area: MapLayers | None = MapLayers()
    with st.container():
        if plane and rasters:
            area = page.result(layers_of, "Drawing the terrain", model=project.model)
    ranking = None
    if project.candidates and area:  # measuring them needs the wind rose that the area's job finds
        options = page.workspace.terrain_options
        ranking = rank_sites(study, project.model, project.candidates, rasters, options)

    turbines = turbine_table(study, project.model, tolerance_pct=project.tolerance_pct)
    with picture:
        if plane:
            shown = farm_map(page, plane, turbines, area or MapLayers(), ranking)
            sentence = map_finding(turbines.frame, shown.key, shown.heading, shown.decimals)
            if area and area.effect and not (terrain := explained(study, "terrain")).beyond_chance:
                notices([terrain.sentence()])
        else:
            sentence = "There is no map yet, as the files give no turbine positions."
            st.markdown(
                "Upload a site table with a row for each turbine: its id, and latitude and "
                "longitude, or x and y in metres. The sections below work without one."
            )
            link("Data", "Add a site table on the Data page")
    with finding:
        answer(sentence)

    group, candidates, values = st.tabs(["Held-out group", "Candidate sites", "Turbine values"])
    with candidates:
        candidates_section(page, ranking)
        st.caption(plain(explained(study, project.model).sentence()))
    with values:
        table(turbines)
    with group:
        group_section(page)


run_page("Layout map", show)
