"""A fitted farm in brief: what to inspect, what it costs, and how far to trust the model."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from stgp_app.frame.menu import link
from stgp_app.frame.page import Page
from stgp_app.frame.widgets import answer, chart, notices, plain
from stgp_app.topics.changes.findings import drift_finding
from stgp_app.topics.evaluation.findings import accuracy_finding, calibration_finding
from stgp_app.topics.operation.findings import ledger_finding
from stgp_app.topics.operation.of_project import project_ledger
from stgp_app.topics.performance.figures import split_chart
from stgp_app.topics.performance.findings import headline, other_verdicts, stake_finding
from stgp_core.topics.changes.drift import drift
from stgp_core.topics.evaluation.explained import explained
from stgp_core.topics.evaluation.held_out import evaluate
from stgp_core.topics.performance.shortfall import underperformance
from stgp_core.topics.performance.verdicts import TO_INSPECT


def summary(page: Page) -> None:
    study, project = page.study, page.project
    model, tolerance_pct = project.model, project.tolerance_pct
    frame = underperformance(
        study, model, tolerance_pct=tolerance_pct, price_per_mwh=project.price_per_mwh
    )
    answer(headline(frame, tolerance_pct))
    picture = split_chart(frame, tolerance_pct).update_layout(height=330)
    chart(picture, key="shortfalls")
    with st.container(horizontal=True, vertical_alignment="center"):
        link("Underperformance", "See the turbines in detail")
        link("Report", "Download the report")
        st.caption(
            "Marks are real shortfalls, with 95% intervals. Bars are what the anemometer adds."
        )
    if (drifting := drift(study)).flagged:
        st.warning(plain(drift_finding(drifting)), icon=":material/air:")

    energy, terrain, trust = st.columns(3, border=True)
    with energy:
        stake = stake_finding(frame, project.currency)
        _card("Energy", [stake, ledger_finding(project_ledger(study, page.project))])
        _energy_link(frame)
    with terrain:
        if study.selection.descriptors:
            share = explained(study, model).sentence()
            _card("How much terrain matters", [share, other_verdicts(frame)])
            link("Effects", "See what drives power")
        else:
            _card("How much terrain matters", ["Not known: no terrain descriptor is in use."])
            link("Data", "Add a site table or elevation map")
    with trust:
        scores = evaluate(study, [model])[model]
        findings = [accuracy_finding(study, model), calibration_finding(scores)]
        _card("How far to trust the model", findings)
        link("Evaluation", "See the evaluation")
    notices([*study.selection.notes, *study.model(model).notes()])


def _card(title: str, sentences: Iterable[str]) -> None:
    st.subheader(title, anchor=False)
    for sentence in filter(None, sentences):
        st.markdown(plain(sentence))


def _energy_link(frame: pd.DataFrame) -> None:
    """Leads to whatever would refine the figure."""
    if frame["lost_mwh"].isna().any():
        link("Data", "Give the rated power to see MWh")
    elif "lost_value" not in frame and frame["verdict"].isin(TO_INSPECT).any():
        link("Underperformance", "Give a price to see its value")
    else:
        link("Layout map", "See the farm on the map")
