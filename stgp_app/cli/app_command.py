"""The `app` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from stgp_app.launcher import LOOPBACK, launch


def app_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=8501, help="default: %(default)s")
    add("--address", default=LOOPBACK, help="to listen on; default: this computer only")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--allow-host", action="append", metavar="NAME", help="a name that people reach it by")
    add("--sign-in", type=Path, metavar="FILE", help="ask everyone to sign in, by these settings")


def app(given: Namespace) -> None:
    launch(
        port=given.port,
        address=given.address,
        open_browser=not given.no_browser,
        allowed_hosts=given.allow_host or (),
        sign_in_file=given.sign_in,
    )
