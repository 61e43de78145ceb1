"""The what-if page: a turbine's curve and energy on other ground or in other weather."""

from dataclasses import replace

import streamlit as st

from stgp_app.ui.page import Page
from stgp_app.ui.shell import link, run_page
from stgp_app.ui.what_if.bench import bench
from stgp_app.ui.what_if.saved import saved_section
from stgp_core.analysis.explained import explained


def ask_rated_power(page: Page) -> None:
    def save() -> None:
        intake = page.project.intake
        clean = replace(intake.clean, rated_power_kw=st.session_state["rated-power"])
        page.save(intake=replace(intake, clean=clean))

    st.number_input(
        "Rated power (kW), to see the change in MWh",
        10.0,
        30_000.0,
        None,
        100.0,
        "%.0f",
        key="rated-power",
        on_change=save,
        placeholder="The files give power in % only",
        width=340,
    )


def show(page: Page) -> None:
    study = page.study
    model = study.model(page.project.model)
    if model.fit.descriptors:
        # The sliders move terrain alone, so the site model's wider share would mislead.
        judged = "terrain" if page.project.model == "site" else page.project.model
        scenario = bench(model, explained(study, judged).sentence())
    else:
        scenario = bench(model, "There are no terrain sliders, as the model has no descriptors.")
        link("Data", "Add a site table or an elevation map on the Data page")
    if study.rating_kw is None:
        ask_rated_power(page)
    saved_section(page, model, scenario)


run_page("What-if", show)
