"""Settings that cannot be used, and people whom they do not admit, never open the server."""

import pytest

from stgp_app.locations import DASHBOARD
from stgp_app.sign_in import VARIABLE, NotAdmitted, identity
from tests.cli import run
from tests.pages import open_page, words
from tests.release.test_docs import example

ALLOW = ("*@example.com",)


@pytest.fixture
def file(tmp_path, monkeypatch):
    file = tmp_path / "sign-in.toml"
    file.write_text(example("deployment.md", "toml"))
    monkeypatch.setenv(VARIABLE, str(file))
    monkeypatch.setattr("stgp_app.launcher._serve", lambda *_: pytest.fail("it started"))
    return file


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[auth]", "[auth", "cannot be read"),
        ("client_id", "client", "lacks client_id"),
        ("32 or more random characters", "", "too short"),
        ("/oauth2callback", "/", "followed by /oauth2callback"),
        ('allow = ["*@example.com",', 'allow = "*" #', "must be a list"),
    ],
)
def test_faulty_settings_stop_the_server_from_starting(file, old, new, message):
    file.write_text(file.read_text().replace(old, new))
    code, _, errors = run("app", "--sign-in", file)
    assert code == 1 and message in errors and file.name in errors


def test_no_page_shows_a_project_unsigned_or_once_the_settings_are_lost(file, library):
    project = library.create("Secret hill")
    for script in ("app.py", *(f"pages/{path.name}" for path in DASHBOARD.glob("pages/*.py"))):
        page = open_page(script, project)
        assert [button.label for button in page.button] == ["Sign in"]
        assert "Secret hill" not in words(page)
    file.unlink()
    page = open_page("app.py", project)
    assert words(page).startswith("Sign-in is not set up correctly") and not page.button


def test_a_person_goes_by_their_address_in_lower_case():
    assert identity({"is_logged_in": True, "email": "Ann@Example.com"}, ALLOW) == "ann@example.com"
    assert identity({"email": "ann@example.com"}, ALLOW) is None


@pytest.mark.parametrize(
    "claims",
    [{}, {"email": "ann@example.com", "email_verified": False}, {"email": "a@example.com.test"}],
)
def test_an_unconfirmed_or_unlisted_address_is_refused(claims):
    with pytest.raises(NotAdmitted):
        identity({"is_logged_in": True} | claims, ALLOW)
