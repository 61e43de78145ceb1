"""Turbine by turbine: row counts, rated power, the site table and lost energy."""

import streamlit as st

from stgp_app.charts.data import dropped_bars
from stgp_app.charts.underperformance import losses_chart
from stgp_app.findings.underperformance import losses_finding
from stgp_app.tables.data import farm_losses_table, sites_table, turbines_table
from stgp_app.tables.underperformance import losses_table
from stgp_app.ui.data.choices import save_intake
from stgp_app.ui.page import Page
from stgp_app.ui.widgets import chart, plain, table
from stgp_app.workspace import Workspace
from stgp_core.analysis.standard import losses

_RATED_RANGE_KW = (10.0, 30_000.0)  # any turbine; it catches a figure given in MW or W
_NOT_READ = "This appears once the files have been read."


def turbines_section(page: Page, workspace: Workspace | None) -> None:
    if workspace is None:
        st.caption(_NOT_READ)
    else:
        if (bars := dropped_bars(workspace.farm)).data:
            chart(bars, key="dropped")
        table(turbines_table(workspace.farm))
    st.subheader("Rated power", anchor=False)
    rated_power_form(
        page,
        "rating",
        "In kW, for turbines that the site table does not rate. If it is empty and power is in kW, "
        "the rating comes from where the turbines' power levels off.",
    )
    if workspace and len(workspace.farm.sites.table):
        st.subheader("Site table", anchor=False)
        table(sites_table(workspace.farm.sites))


def rated_power_form(page: Page, key: str, prompt: str) -> None:
    saved = page.project.intake.clean.rated_power_kw
    with st.form(key):
        words, field, button = st.columns([5, 2, 2], vertical_alignment="center")
        words.markdown(prompt)
        rating = field.number_input(
            "Rated power (kW)",
            value=saved,
            step=50.0,
            format="%g",
            placeholder="kW",
            label_visibility="collapsed",
            key=f"{key}-{saved}",
        )
        asked = button.form_submit_button("Save rated power", width="stretch")
    low, high = _RATED_RANGE_KW
    if asked and rating is not None and not low <= rating <= high:
        st.error(f"Give one turbine's rated power in kW, from {low:,.0f} to {high:,.0f}.")
    elif asked:
        save_intake(page, "clean", rated_power_kw=rating)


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
