"""The server answers to its own names and its own pages, and asks nobody for its address."""

import http.client
from urllib.parse import urlsplit

import pytest
from starlette.requests import HTTPConnection
from streamlit import net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from stgp_app import server
from stgp_app.server.gates import HostGate
from tests.browser.harness import LOOKED_UP, dashboard
from tests.cli import run

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
PROXY = {"connection": "upgrade", "x-forwarded-for": "127.0.0.1"}


def status(address, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize("by_streamlit", [False, True], ids=["stgp app", "streamlit run"])
def test_other_sites_pages_are_refused_without_a_look_up(tmp_path, by_streamlit):
    with dashboard(tmp_path, by_streamlit=by_streamlit) as address:
        stream, rebound = "/_stcore/stream", f"other.test:{urlsplit(address).port}"
        assert status(address, "/") == status(address, "/", Host="localhost") == 200
        assert status(address, stream, Origin=address, **HANDSHAKE) == 101
        assert status(address, "/", Host=rebound) == 403
        assert status(address, "/", Host=rebound, **{"X-Forwarded-For": "127.0.0.1"}) == 403
        assert status(address, stream, Host=rebound, Origin=f"http://{rebound}", **HANDSHAKE) == 403
        for origin in ("https://other.test", "null", "http://127.0.0.1:1"):
            assert status(address, stream, Origin=origin, **HANDSHAKE) == 403
            assert status(address, "/_stcore/health", Origin=origin) == 403
    log = (tmp_path / "server.log").read_text()
    assert LOOKED_UP not in log and "WARNING" not in log and "Traceback" not in log


def test_unguarded_streamlit_makes_the_look_up_that_is_watched_for(monkeypatch):
    calls = []
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    monkeypatch.setattr(net_util, "get_external_ip", lambda: calls.append(1))
    assert not is_url_from_allowed_origins("https://other.test") and calls


@pytest.mark.parametrize(
    ("listening_on", "public", "headers", "let_in"),
    [
        ("127.0.0.1", [], {"host": "[::1]:8501"}, True),
        ("127.0.0.1", [], {"host": "localhost.other.test"}, False),
        ("127.0.0.1", [], {"host": "192.0.2.7"}, False),
        ("127.0.0.1", [], {"host": "[broken"}, False),
        ("127.0.0.1", [], {}, False),
        ("127.0.0.1", [], {"host": "team.test"} | PROXY, True),
        ("127.0.0.1", [], {"host": "team.test", "origin": "https://other.test"} | PROXY, False),
        ("127.0.0.1", ["team.test"], {"host": "Team.test:8443"}, True),
        ("127.0.0.1", ["team.test"], {"host": "localhost", "origin": "https://team.test"}, True),
        ("127.0.0.1", ["team.test"], {"host": "other.test"} | PROXY, False),
        ("0.0.0.0", [], {"host": "192.0.2.7:8501"}, True),
        ("0.0.0.0", [], {"host": "other.test:8501"}, False),
    ],
)
def test_the_names_that_it_answers_to(listening_on, public, headers, let_in):
    pairs = [(name.encode(), value.encode()) for name, value in headers.items()]
    request = HTTPConnection({"type": "http", "headers": pairs})
    assert (HostGate(None, listening_on, public, public).refusal(request) is None) == let_in


@pytest.mark.parametrize(
    ("address", "hosts", "warns"),
    [("0.0.0.0", [], True), (None, [], True), ("::1", ["team.test"], True), ("::1", [], False)],
)
def test_serving_others_without_sign_in_warns(monkeypatch, capsys, address, hosts, warns):
    options = {"address": address, "allowedHosts": hosts, "corsAllowedOrigins": []}
    monkeypatch.setattr("streamlit.get_option", lambda name: options[name.removeprefix("server.")])
    monkeypatch.setattr(server, "WarmUp", lambda app: app)
    server.MIDDLEWARE[0].cls(None)
    assert ("without sign-in" in capsys.readouterr().err) == warns


def test_a_wildcard_is_no_host_name():
    code, _, errors = run("app", "--allow-host", "*")
    assert code == 1 and "is not a host name" in errors
