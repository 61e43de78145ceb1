"""The what-if page: a turbine's curve and energy on other ground or in other weather."""

from stgp_app.ui.page import Page
from stgp_app.ui.rated_power import ask_rated_power
from stgp_app.ui.shell import link, run_page
from stgp_app.ui.what_if.bench import bench
from stgp_app.ui.what_if.saved import saved_section
from stgp_core.analysis.explained import explained


def show(page: Page) -> None:
    study = page.study
    model = study.model(page.project.model)
    # The sliders move terrain alone, so the site model's wider share would mislead.
    judged = "terrain" if page.project.model == "site" else page.project.model
    scenario = bench(model, explained(study, judged))
    if not model.fit.descriptors:
        link("Data", "Add a site table or an elevation map on the Data page")
    ask_rated_power(page)
    saved_section(page, model, scenario)


run_page("What-if", show)
