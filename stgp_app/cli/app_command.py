"""The `app` command."""

from argparse import ArgumentParser, Namespace

from stgp_app.launcher import LOOPBACK, launch


def app_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=8501, help="default: %(default)s")
    add("--address", default=LOOPBACK, help="to listen on; the dashboard has no login of its own")
    add("--no-browser", action="store_true", help="do not open a browser")


def app(given: Namespace) -> None:
    launch(port=given.port, address=given.address, open_browser=not given.no_browser)
