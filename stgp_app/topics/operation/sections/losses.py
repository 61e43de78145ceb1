"""The Data page's pointer to the ledger."""

from stgp_app.frame.menu import link
from stgp_app.frame.page import Page
from stgp_app.workspace import Workspace


def losses_section(page: Page, workspace: Workspace | None) -> None:
    link("Energy", "Lost energy is on the Energy page")
