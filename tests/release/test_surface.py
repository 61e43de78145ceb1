"""A program written against a release keeps working: lines may be added, and never lost."""

from pathlib import Path

import pytest

from tests.release.surface import whole_surface


@pytest.mark.filterwarnings("ignore::UserWarning")  # of what a bare candidate site lacks
def test_all_that_was_released_is_still_offered(tmp_path):
    released = Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines()
    assert len(released) > 300
    assert sorted(set(released) - set(whole_surface(tmp_path))) == []
