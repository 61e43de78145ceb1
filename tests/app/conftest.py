import pytest

from stgp_core.projects import Library
from stgp_core.store import Store
from tests.app.driver import fitted_project


@pytest.fixture
def library():
    """The library that pages see. Its cache is shared by the tests, to save refitting."""
    return Library(Store())


@pytest.fixture
def project(library, simulated_folder):
    """A fitted project of this test's own."""
    return fitted_project(library, simulated_folder)
