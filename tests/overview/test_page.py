import io
import socket
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest

from stgp_app.jobs.job import FAILED, Job, Status
from stgp_app.topics.performance.findings import stake_finding
from stgp_app.topics.projects import sample_farms
from stgp_app.topics.projects.sections.project_list import exported
from stgp_app.workspace import cached_workspace
from stgp_core.ingest import download
from stgp_core.projects import Library
from stgp_core.simulate import simulate
from stgp_core.topics.evaluation.explained import explained
from stgp_core.topics.performance.shortfall import TO_INSPECT, underperformance
from tests.pages import open_page, words


@pytest.fixture
def empty_library(store, monkeypatch):
    """A library of this test's own, in which every fit fails at once."""
    monkeypatch.setattr(Job, "start", lambda job, order: job.report(Status(FAILED, error="No fit")))
    return Library(store)


def small_project(library, name="Farm"):
    return library.create(name, [("a.csv", io.BytesIO(b"a,b\n1,2\n"))])


def test_the_summary_states_the_core_results(library, project):
    library.update(project.id, lambda p: replace(p, price_per_mwh=50.0, currency="GBP"))
    study = cached_workspace(library, project).study
    frame = underperformance(study, project.model)
    suspects = frame[frame["verdict"].isin(TO_INSPECT)]
    app = open_page("app.py", project)
    text = words(app)
    assert f"turbine {suspects.index[0]}, which is {suspects['adjusted_pct'].iloc[0]:.1f} ±" in text
    assert f"At stake: {suspects['lost_mwh'].sum():,.0f} ±" in text and " GBP" in text
    assert explained(study, project.model).sentence() in text
    assert "The 95% band holds" in text and not app.error


def test_without_a_rating_the_stake_is_a_share_of_the_farm():
    frame = pd.DataFrame(
        {
            "verdict": ["underperforming", "masked", "terrain-driven", "no clear difference"],
            "adjusted_pct": [6.0, 4.0, 1.0, 0.0],
            "adjusted_high_pct": [7.0, 5.0, 2.0, 1.0],
            "lost_mwh": np.nan,
        }
    )
    assert "2.50 ± 0.50% of the farm's energy" in stake_finding(frame, "EUR")
    assert stake_finding(frame[2:], "EUR").startswith("No turbine")


def test_each_click_on_the_demo_opens_a_new_project(empty_library, monkeypatch):
    monkeypatch.setattr(sample_farms, "simulate", partial(simulate, turbines=3, rows=100))
    app = open_page("app.py")
    for name in ("Demo farm", "Demo farm 2"):
        app.button(key="start-Demo farm").click().run()
        project = empty_library.open(app.session_state["project"])
        assert project.name == name and "truth.json" in [file.name for file in project.files]


def test_own_files_leave_the_open_project(empty_library):
    app = open_page("app.py", small_project(empty_library))
    app.button(key="start-Your own farm").click().run()
    assert app.title[0].value == "Data" and "project" not in app.session_state


def test_the_public_farm_becomes_a_project(empty_library, tmp_path, monkeypatch):
    (mirror := tmp_path / "mirror").mkdir()
    (mirror / "power.csv").write_bytes(b"1,2\n")
    release = download.Release("mirror", {"power.csv": download.git_blob_sha1(b"1,2\n")})
    monkeypatch.setattr(download, "public_release", lambda full: release)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("STGP_DOWNLOAD_URL", f"http://127.0.0.1:{server.server_port}")
        app = open_page("app.py").button(key="start-Public 66-turbine farm").click().run()
        server.shutdown()
    project = empty_library.open(app.session_state["project"])
    assert [file.name for file in project.files] == ["power.csv"]


def test_offline_gives_a_plain_message_and_no_project(empty_library, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("STGP_DOWNLOAD_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        app = open_page("app.py").button(key="start-Public 66-turbine farm").click().run()
    assert "Check your internet connection" in words(app)
    assert empty_library.listings() == []


def test_projects_are_renamed_opened_and_deleted_after_a_failed_fit(empty_library):
    first, second = small_project(empty_library), small_project(empty_library)
    app = open_page("app.py", first)
    assert "No fit" in words(app)
    app.text_input(key=f"name-{second.id}").set_value(" *North* ")
    app.button(key=f"save-name-{second.id}").click().run()
    assert empty_library.open(second.id).name == "*North*"
    assert any(r"\*North\*" in text.value for text in app.markdown)
    app.button(key=f"open-{second.id}").click().run()
    assert app.session_state["project"] == second.id
    app.button(key=f"delete-{second.id}").click().run()
    assert [listing.id for listing in empty_library.listings()] == [first.id]
    assert "project" not in app.session_state


def test_an_exported_project_imports_as_a_new_one(empty_library):
    project = small_project(empty_library)
    app = open_page("app.py")
    app.file_uploader[0].set_value(("bad.stgp", b"not a zip", "application/zip")).run()
    assert "bad.stgp is damaged" in words(app)
    bundle = exported(empty_library, project.id)
    app.file_uploader[0].set_value(("farm.stgp", bundle, "application/zip")).run()
    copy = empty_library.open(app.run().session_state["project"])
    assert copy.id != project.id and copy.files == project.files
    assert len(empty_library.listings()) == 2


def test_a_damaged_project_shows_its_problem_and_can_be_deleted(empty_library):
    project = small_project(empty_library)
    (empty_library.files_folder(project).parent / "project.json").write_text("{")
    app = open_page("app.py")
    assert "is damaged" in words(app)
    app.button(key=f"delete-{project.id}").click().run()
    assert empty_library.listings() == []
