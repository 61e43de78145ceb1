"""Turbine by turbine: row counts, rated power, the site table and lost energy."""

import streamlit as st

from stgp_app.charts.data import dropped_bars
from stgp_app.charts.underperformance import losses_chart
from stgp_app.findings.underperformance import losses_finding
from stgp_app.tables.data import farm_losses_table, sites_table, turbines_table
from stgp_app.tables.underperformance import losses_table
from stgp_app.ui.page import Page
from stgp_app.ui.rated_power import rated_power_field
from stgp_app.ui.widgets import chart, plain, table
from stgp_app.workspace import Workspace
from stgp_core.analysis.standard import losses

_NOT_READ = "This appears once the files have been read."


def turbines_section(page: Page, workspace: Workspace | None) -> None:
    if workspace is None:
        st.caption(_NOT_READ)
    else:
        if (bars := dropped_bars(workspace.farm)).data:
            chart(bars, key="dropped")
        table(turbines_table(workspace.farm))
    st.subheader("Rated power", anchor=False)
    rated_power_field(page, "rating")
    st.caption("If it is empty and power is in kW, it comes from where the power levels off.")
    if workspace and len(workspace.farm.sites.table):
        st.subheader("Site table", anchor=False)
        table(sites_table(workspace.farm.sites))


def losses_section(page: Page, workspace: Workspace | None) -> None:
    if workspace is None:
        st.caption(_NOT_READ)
        return
    lost = losses(workspace.study)
    st.markdown(plain(losses_finding(lost)))
    if (bars := losses_chart(lost)).data:
        chart(bars, key="losses")
        table(farm_losses_table(lost))
        table(losses_table(lost))
    if lost["total_mwh"].isna().all():
        st.caption("Losses in MWh need both a rated power and timestamps.")
