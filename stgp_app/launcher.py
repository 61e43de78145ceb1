"""Starts the dashboard from any folder."""

import os
import socket
import sys

from threadpoolctl import threadpool_limits

from stgp_app.locations import DASHBOARD
from stgp_core.errors import InputError

LOOPBACK = "127.0.0.1"


def launch(*, port: int, address: str = LOOPBACK, open_browser: bool = True) -> None:
    """Serve until interrupted. Streamlit takes its theme from .streamlit/ beside app.py."""
    try:
        socket.create_server(
            (address, port), family=socket.getaddrinfo(address, port)[0][0]
        ).close()
    except (OSError, OverflowError):
        raise InputError(
            f"Cannot listen on {address}, port {port}: it is in use or not allowed. "
            "Choose another with --port."
        ) from None
    from streamlit.web import cli

    # Pages multiply only small matrices, and each session has a thread of its own already.
    threadpool_limits(1, user_api="blas")

    has_screen = (
        sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    )
    options = {
        "server.port": port,
        "server.address": address,
        "server.headless": not (open_browser and has_screen),
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
    }
    if address != LOOPBACK:
        options["browser.serverAddress"] = address  # or Streamlit looks up our public address
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(DASHBOARD / "app.py"), *flags], prog_name="streamlit")
