"""The what-if page: a turbine's curve and energy on other ground or in other weather."""

from stgp_app.frame.menu import link
from stgp_app.frame.page import Page
from stgp_app.frame.rated_power import ask_rated_power
from stgp_app.frame.shell import run_page
from stgp_app.topics.effects.sections.live_scenario import live_scenario
from stgp_app.topics.effects.sections.saved import saved_section
from stgp_core.topics.evaluation.explained import explained


def show(page: Page) -> None:
    study = page.study
    model = study.model(page.project.model)
    # The sliders move terrain alone, so the site model's wider share would mislead.
    judged = "terrain" if page.project.model == "site" else page.project.model
    scenario = live_scenario(model, explained(study, judged))
    if not model.fit.descriptors:
        link("Data", "Add a site table or an elevation map on the Data page")
    ask_rated_power(page)
    saved_section(page, model, scenario)


run_page("What-if", show)
