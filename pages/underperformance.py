"""Which turbines fall short once their ground is allowed for, and what that costs."""

import pandas as pd
import streamlit as st

from stgp_app.charts.underperformance import losses_chart, shortfall_chart
from stgp_app.findings import underperformance as words
from stgp_app.tables.underperformance import inspection_table, losses_table
from stgp_app.ui.page import Page
from stgp_app.ui.shell import run_page
from stgp_app.ui.underperformance.anemometers import anemometers
from stgp_app.ui.underperformance.controls import controls
from stgp_app.ui.underperformance.depth import one_turbine
from stgp_app.ui.underperformance.exclusions import left_out
from stgp_app.ui.widgets import answer, chart, notices, plain, table
from stgp_core.analysis.standard import drift, losses
from stgp_core.analysis.underperformance import underperformance
from stgp_core.errors import StgpError

TABS = ("Inspect first", "One turbine", "Stops and curtailment", "Anemometer drift")


def show(page: Page) -> None:
    project = page.project
    try:
        study = page.study
    except StgpError:
        left_out(page)  # an exclusion may be why there is no result, so its undo stays in reach
        raise
    frame = underperformance(
        study,
        project.model,
        tolerance_pct=project.tolerance_pct,
        price_per_mwh=project.price_per_mwh,
    )
    stake = words.energy_at_stake(frame, project.currency)
    answer(f"{words.headline(frame, project.tolerance_pct)} {stake}")
    controls(page)
    chart(shortfall_chart(frame, project.tolerance_pct), key="shortfalls")
    st.caption(words.SHORTFALL_CHART)
    notices([" ".join(words.cautions(study, project.model))])
    with st.container():
        left_out(page)
    inspect, depth, stops, wind = st.tabs(TABS, key="view", on_change="rerun", bind="query-params")
    if inspect.open:
        with inspect:
            inspect_first(page, frame)
    if depth.open:
        with depth:
            one_turbine(page, frame)
    if stops.open:
        with stops:
            stops_and_curtailment(page)
    if wind.open:
        with wind:
            anemometers(page)


def inspect_first(page: Page, frame: pd.DataFrame) -> None:
    found = drift(page.study)
    drifted = words.drift_finding(found) if found.flagged else ""
    if remarks := f"{words.changed_by_terrain(frame)} {drifted}".strip():
        st.markdown(plain(remarks))
    table(inspection_table(frame, page.project.currency, drift=found))
    st.subheader("What the verdicts mean", anchor=False)
    st.markdown(
        "\n".join(f"- **{v.capitalize()}.** {m}" for v, m in words.VERDICT_MEANINGS.items())
    )
    st.caption(words.METHOD)


def stops_and_curtailment(page: Page) -> None:
    lost = losses(page.study)
    st.markdown(plain(f"{words.losses_finding(lost)} {words.LOSSES_APART}"))
    if lost["total_pct"].any():
        chart(losses_chart(lost), key="losses")
        table(losses_table(lost))


run_page("Underperformance", show)
