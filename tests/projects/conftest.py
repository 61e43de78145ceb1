import pytest

from stgp_core.projects import Library


@pytest.fixture
def library(store):
    return Library(store)
