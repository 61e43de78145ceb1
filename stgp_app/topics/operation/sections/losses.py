"""The Data page's view of lost energy."""

import streamlit as st

from stgp_app.frame.page import Page
from stgp_app.frame.widgets import chart, plain, table
from stgp_app.topics.data.sections.choices import NOT_READ
from stgp_app.topics.operation.figures import losses_chart
from stgp_app.topics.operation.findings import losses_finding
from stgp_app.topics.operation.tables import farm_losses_table, losses_table
from stgp_app.workspace import Workspace
from stgp_core.topics.operation.losses import losses


def losses_section(page: Page, workspace: Workspace | None) -> None:
    if workspace is None:
        st.caption(NOT_READ)
        return
    lost = losses(workspace.study)
    st.markdown(plain(losses_finding(lost)))
    if (bars := losses_chart(lost)).data:
        chart(bars, key="losses")
        table(farm_losses_table(lost))
        table(losses_table(lost))
    if lost["total_mwh"].isna().all():
        st.caption("Losses in MWh need both a rated power and timestamps.")
