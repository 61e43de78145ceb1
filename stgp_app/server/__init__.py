"""What stands around Streamlit, whether `stgp app` or `streamlit run app.py` starts it."""

import sys

import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp

from stgp_app.server.gates import HostGate, SignInGate, host_name, is_loopback
from stgp_app.server.warm_up import WarmUp
from stgp_app.sign_in import find_sign_in

_OPEN_TO_ALL = (
    "WARNING: the dashboard is served beyond this computer, without sign-in. Unless a proxy asks "
    "for a login, anyone who can reach it can open, change, download and delete every project. "
    "Turn sign-in on with 'stgp app --sign-in FILE'; docs/deployment.md shows how."
)


def _guarded(app: ASGIApp) -> ASGIApp:
    """Called as the server starts, when Streamlit's options are final."""
    address, sign_in = st.get_option("server.address") or "", find_sign_in()
    origins = [host_name(origin) for origin in st.get_option("server.corsAllowedOrigins")]
    public = [*origins, *st.get_option("server.allowedHosts"), *([sign_in.host] if sign_in else [])]
    if not sign_in and not all(map(is_loopback, [address, *public])):
        print(_OPEN_TO_ALL, file=sys.stderr, flush=True)
    app = WarmUp(app)
    return HostGate(SignInGate(app) if sign_in else app, address, public, origins)


MIDDLEWARE = [Middleware(_guarded)]
