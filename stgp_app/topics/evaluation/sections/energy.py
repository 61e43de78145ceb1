"""How well a turbine's energy is foretold from its site."""

import streamlit as st

from stgp_app.frame.page import Page
from stgp_app.frame.widgets import chart, plain, table
from stgp_app.topics.evaluation.energy import (
    energy_chart,
    energy_finding,
    energy_table,
    turbine_energy_table,
)
from stgp_core.topics.evaluation.energy import held_out_energy
from stgp_core.topics.evaluation.splits import Split


def energy_at_a_site(page: Page, split: Split | None = None) -> None:
    """Each turbine in turn, or the group of `split`."""
    scores = page.result(held_out_energy, "Testing energy at a site", split=split or Split())
    if scores is None:
        return
    st.markdown(plain(energy_finding(scores)))
    if split is None:
        chart(energy_chart(scores), key="energy")
    table(energy_table(scores), height="content")
    with st.expander("By turbine"):
        table(turbine_energy_table(scores))
