"""Anemometer drift, and what to do about it."""

import streamlit as st

from stgp_app.frame.page import Page
from stgp_app.frame.widgets import chart, plain, table
from stgp_app.topics.changes.figures import drift_chart
from stgp_app.topics.changes.findings import drift_finding
from stgp_app.topics.changes.tables import drift_table
from stgp_app.topics.data.sections.exclusions import exclude_period, exclude_turbine
from stgp_core.topics.changes.drift import drift


def anemometers(page: Page) -> None:
    found = drift(page.study)
    st.markdown(plain(drift_finding(found)))
    if found.table.empty:
        return
    listed, flagged = drift_table(found), found.flagged
    with st.container(horizontal=True, vertical_alignment="bottom"):
        turbine = st.selectbox(
            "Anemometer of turbine",
            list(listed.frame.index),
            format_func=lambda i: f"{i} (drifted)" if i in flagged else i,
            key="anemometer",
            width=200,
        )
        exclude_period(page, turbine, *found.table.loc[turbine, ["start", "end"]])
        exclude_turbine(page, turbine, key="exclude-drifting")
    chart(drift_chart(found, turbine), key="drift")
    st.caption(plain(f"A sound anemometer stays near zero. {found.note}"))
    table(listed)
