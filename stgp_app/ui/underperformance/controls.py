"""The analyst's figures behind verdicts and money: tolerance, price, currency, rated power."""

from dataclasses import replace

import streamlit as st

from stgp_app.ui.page import Page
from stgp_core.projects import Project

_WIDTH = 170


def controls(page: Page) -> None:
    project, state = page.project, st.session_state
    state["tolerance"] = project.tolerance_pct
    state["price"] = project.price_per_mwh
    state["currency"] = project.currency
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Tolerance (%)",
            min_value=0.0,
            step=0.5,
            format="%.1f",
            key="tolerance",
            on_change=lambda: page.save(tolerance_pct=state["tolerance"]),
            help="A shortfall counts only if it is larger than this and its 95% interval is above "
            "zero. Healthy turbines and their anemometers differ by about 2%.",
            width=_WIDTH,
        )
        st.number_input(
            "Price per MWh",
            min_value=0.0,
            value=None,
            step=5.0,
            format="%g",
            key="price",
            on_change=lambda: page.save(price_per_mwh=state["price"]),
            placeholder="Not set",
            help="Puts a value on the lost energy.",
            width=_WIDTH,
        )
        st.text_input(
            "Currency",
            max_chars=12,
            key="currency",
            on_change=lambda: page.save(currency=state["currency"].strip() or Project.currency),
            width=110,
        )
        _rated_power(page)


def _rated_power(page: Page) -> None:
    """Asked for only where the files cannot tell it."""
    intake, workspace = page.project.intake, page.workspace
    unrated = not all(turbine.rated_power_kw for turbine in workspace.study.turbines)
    if not unrated and not (workspace.raw.power_unit == "%" and intake.clean.rated_power_kw):
        return

    def save() -> None:
        clean = replace(intake.clean, rated_power_kw=st.session_state["rated-power"])
        page.save(intake=replace(intake, clean=clean))

    st.session_state["rated-power"] = intake.clean.rated_power_kw
    st.number_input(
        "Rated power (kW)",
        min_value=1.0,
        value=None,
        step=50.0,
        format="%g",
        key="rated-power",
        on_change=save,
        placeholder="Not known",
        help="Of one turbine. It applies to those that the site table does not rate.",
        width=_WIDTH,
    )
    if unrated:
        st.caption("The files give power in % only. Enter the rated power to see MWh and money.")
