"""The overview page. Start the dashboard with `stgp app` or `streamlit run app.py`."""

from stgp_app.ui.page import Page
from stgp_app.ui.shell import run_page
from stgp_app.ui.widgets import answer
from stgp_core.analysis.explained import explained


def show(page: Page) -> None:
    answer(explained(page.study, page.project.model).sentence())


run_page("Overview", show)
