"""A team's server, through a real nginx and a real OpenID Connect provider, both on loopback."""

import io
import warnings
import zipfile

import pytest

from stgp_core.projects import export_project
from tests.browser.harness import (
    LOOKED_UP,
    TEAM_HOST,
    dashboard,
    free_port,
    new_tab,
    problems,
    settle,
)
from tests.browser.nginx import LOGIN, documented_proxy
from tests.projects.uploads import upload

pytestmark = pytest.mark.browser

LINKS = "https://other.test/a www.other.test ann@other.test <http://other.test> [a](b)"


@pytest.fixture(scope="module")
def provider():
    with warnings.catch_warnings(record=True):  # Authlib warns the mock, past any filter
        mock = pytest.importorskip("oidc_provider_mock", reason='needs pip install ".[test]"')
    with mock.run_server_in_thread() as server:
        yield f"http://127.0.0.1:{server.server_port}"


def sign_in_file(folder, provider, address):
    (file := folder / "sign-in.toml").write_text(f"""[auth]
        redirect_uri = "{address}/oauth2callback"
        cookie_secret = "{"x" * 32}"
        client_id = "stgp"
        client_secret = "secret"
        server_metadata_url = "{provider}/.well-known/openid-configuration"
        allow = ["*@example.com"]
    """)
    return file


def sign_in(tab, address, person):
    tab.goto(address)
    tab.get_by_role("button", name="Sign in").click()
    tab.get_by_placeholder("sub").fill(person)
    tab.get_by_role("button", name="Authorize").click()
    tab.get_by_role("button", name="Sign out").wait_for()
    settle(tab)
    return tab


def bundle(library, name):
    project = library.create(name, [upload("notes.csv", b"private words")])
    export_project(library, project, file := io.BytesIO())
    library.delete(project.id)
    return {"name": "farm.stgp", "mimeType": "application/zip", "buffer": file.getvalue()}


def import_and_export(tab, file):
    """An upload and a download, which travel outside the page's own connection."""
    tab.locator("input[type=file]").set_input_files(file)
    tab.get_by_role("heading", name="Overview").wait_for()
    tab.wait_for_url("**project=*")
    tab.goto(tab.url.partition("?")[0])
    settle(tab)
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Export").first.click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert archive.read("files/notes.csv") == b"private words"
    return download.value.url


def status(tab, url):
    return tab.evaluate("url => fetch(url).then(answer => answer.status)", url)


def test_the_documented_proxy_carries_pages_uploads_and_downloads(
    browser, address, library, tmp_path
):
    with documented_proxy(tmp_path, free_port(), address) as outside:
        tab = new_tab(browser, ignore_https_errors=True, http_credentials=LOGIN)
        tab.goto(outside)
        import_and_export(tab, bundle(library, LINKS))

        row = tab.locator("[class*=st-key-project-]").first
        assert LINKS in row.inner_text().replace("\u2060", "") and row.locator("a").count() == 0
        tab.goto(f"{outside}/data")
        settle(tab)
        assert tab.locator("input[type=file]").count() == 1 and problems(tab) == []
        assert tab.get_by_text("folder on this computer").count() == 0
    assert LOOKED_UP not in (library.store.home / "server.log").read_text()


def test_a_name_pointed_at_this_computer_gets_no_page(browser, address):
    tab = new_tab(browser)
    assert tab.goto(address.replace("127.0.0.1", TEAM_HOST)).status == 403
    as_proxy = {"Connection": "upgrade", "X-Forwarded-For": "127.0.0.1"}
    fetch = "headers => fetch('/', {headers}).then(answer => answer.status)"
    assert tab.evaluate(fetch, as_proxy) == 403


def test_a_project_is_its_owners_until_shared(browser, library, provider, tmp_path):
    library.create("From before")
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    file = sign_in_file(tmp_path, provider, address)
    with dashboard(library.store.home, "--sign-in", file, port=port):
        ann = sign_in(new_tab(browser), address, "ann@example.com")
        download = import_and_export(ann, bundle(library, "Quiet hill"))
        id = library.listings()[0].id

        other = new_tab(browser)
        other.goto(f"{address}/data?project={id}")
        other.get_by_role("button", name="Sign in").wait_for()
        assert "Quiet hill" not in other.inner_text("body")
        assert (status(ann, download), status(other, download)) == (200, 401)
        assert status(other, "/_stcore/upload_file/a/b") == 401

        sign_in(other, address, "eve@example.org")
        assert "may not use this server" in problems(other)[0] and status(other, download) == 401
        other.context.clear_cookies()

        bob = sign_in(other, address, "bob@example.com")
        bob.goto(f"{address}/?project={id}")
        bob.get_by_text("is not shared with you").wait_for()
        bob.get_by_text("From before").first.wait_for()
        assert "Quiet hill" not in bob.inner_text("body")

        ann.locator(f".st-key-project-{id}").get_by_role("button", name="Share").click()
        ann.get_by_role("textbox", name="E-mail addresses").fill("bob@example.com")
        ann.get_by_role("button", name="Save list").click()
        ann.get_by_text("yours, shared with 1").wait_for()
        bob.reload()
        settle(bob)
        row = bob.locator(f".st-key-project-{id}").inner_text()
        assert "Quiet hill" in row and "Export" in row and "Delete" not in row

        bob.get_by_role("button", name="Sign out").click()
        bob.wait_for_url("**/oauth2/end_session**")  # or this redirect overtakes the next address
        bob.wait_for_function("() => !document.body.innerText.includes('Quiet hill')")
        bob.goto(f"{address}/?project={id}")
        bob.get_by_role("button", name="Sign in").wait_for()
    assert "Traceback" not in (library.store.home / "server.log").read_text()


def test_sign_in_works_behind_the_proxy(browser, library, provider, tmp_path):
    port = free_port()
    file = sign_in_file(tmp_path, provider, f"https://{TEAM_HOST}:{port}")
    with (
        dashboard(library.store.home, "--sign-in", file) as address,
        documented_proxy(tmp_path, port, address, password=False) as outside,
    ):
        tab = sign_in(new_tab(browser, ignore_https_errors=True), outside, "ann@example.com")
        import_and_export(tab, bundle(library, "Quiet hill"))
        assert "yours alone" in tab.inner_text("body")
    log = (library.store.home / "server.log").read_text()
    assert "without sign-in" not in log and LOOKED_UP not in log
