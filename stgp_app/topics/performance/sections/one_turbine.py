"""One turbine in depth."""

import pandas as pd
import streamlit as st

from stgp_app.frame.page import Page
from stgp_app.frame.widgets import chart, plain, table
from stgp_app.topics.data.sections.exclusions import exclude_turbine
from stgp_app.topics.performance.findings import (
    WATERFALL,
    parts_finding,
    turbine_finding,
)
from stgp_app.topics.performance.tables import month_table, speed_table
from stgp_app.topics.performance.turbine_figures import month_chart, speed_chart, waterfall_chart
from stgp_core.topics.performance.peers import peer_study
from stgp_core.topics.performance.turbine_detail import TurbineDetail, turbine_detail


def one_turbine(page: Page, frame: pd.DataFrame) -> None:
    study = page.study
    with st.container(horizontal=True, vertical_alignment="bottom"):
        turbine = st.selectbox("Turbine", list(frame.index), key="turbine", width=260)
        exclude_turbine(page, turbine, key="exclude-turbine")
    st.markdown(plain(turbine_finding(frame, turbine)))
    if (peers := peer_study(study, turbine)) is None:
        return
    chart(waterfall_chart(frame.loc[turbine]), key="waterfall")
    st.caption(plain(f"{parts_finding(frame.loc[turbine])} {WATERFALL}"))
    detail = turbine_detail(peers, page.project.model, turbine)
    speed, month = st.columns(2)
    with speed:
        _by_speed(detail)
    with month:
        _by_month(detail)


def _by_speed(detail: TurbineDetail) -> None:
    st.subheader("By wind speed", anchor=False)
    chart(speed_chart(detail), key="by-speed")
    st.caption(
        "A gap at full power suggests derating. One on the rising part alone suggests the "
        "blades, the pitch, the yaw or the anemometer. The band is the 95% interval."
    )
    with st.expander("Figures by wind speed"):
        table(speed_table(detail))


def _by_month(detail: TurbineDetail) -> None:
    st.subheader("By month", anchor=False)
    if detail.by_month.empty:
        st.info("A gap by month needs records with timestamps.", icon=":material/info:")
        return
    chart(month_chart(detail), key="by-month")
    st.caption(
        "A step suggests a fault or a changed setting, and a steady climb suggests wear or "
        "drift. Whiskers are 95% intervals."
    )
    with st.expander("Figures by month"):
        table(month_table(detail))
