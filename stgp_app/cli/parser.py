"""The commands and their own flags."""

import argparse
from collections.abc import Callable
from pathlib import Path

from stgp_app.cli import data_commands, model_commands, options
from stgp_app.cli.console import Result
from stgp_app.launcher import LOOPBACK, launch
from stgp_core import __version__
from stgp_core.analysis.evaluation import METHOD_LABELS
from stgp_core.analysis.underperformance import TOLERANCE_PCT
from stgp_core.settings import MODELS
from stgp_core.simulate import DEMO_ROWS, DEMO_TURBINES


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: a flag added later would break scripts that relied on one.
    parser = argparse.ArgumentParser(
        "stgp", description="Terrain-aware power curves for wind farms.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"stgp {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[[argparse.Namespace], Result]) -> argparse.ArgumentParser:
        about = run.__doc__
        sub = commands.add_parser(run.__name__, help=about, description=about, allow_abbrev=False)
        sub.set_defaults(command=run, json=False)
        if run is not app:
            sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    def model_command(run: Callable[[argparse.Namespace], Result]) -> argparse.ArgumentParser:
        sub = command(run)
        sub.add_argument("--model", choices=MODELS, default=MODELS[0], help="default: %(default)s")
        options.add_study(sub)
        return sub

    add = command(app).add_argument
    add("--port", type=int, default=8501, help="default: %(default)s")
    add("--address", default=LOOPBACK, help="to listen on; the dashboard has no login of its own")
    add("--no-browser", action="store_true", help="do not open a browser")

    add = command(data_commands.simulate).add_argument
    add("folder", type=Path, metavar="DIR")
    add("--turbines", type=int, default=DEMO_TURBINES, metavar="N", help="default: %(default)s")
    add("--rows", type=int, default=DEMO_ROWS, metavar="N", help="a turbine; default: %(default)s")
    add("--seed", type=int, default=0, metavar="N")

    add = command(data_commands.fetch).add_argument
    add("folder", type=Path, metavar="DIR")
    add("--full", action="store_true", help="every record of 2017 and 2018, not every 15th of 2017")

    options.add_farm(command(data_commands.check))

    model_command(model_commands.fit).add_argument(
        "--out", type=Path, required=True, metavar="FILE"
    )

    sub = command(model_commands.predict)
    sub.add_argument("model_file", type=Path, metavar="FILE", help="a model saved by `stgp fit`")
    sub.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="records and site tables")
    sub.add_argument("--out", type=Path, required=True, metavar="CSV")
    sub.add_argument(
        "--mean-wind-speed",
        type=options.amount,
        metavar="M/S",
        help="for the site model; default: the mean of each site's records",
    )
    options.add_reading(sub)

    sub = command(model_commands.evaluate)
    add = sub.add_argument
    add("--method", type=options.names, metavar="A,B", help=f"any of: {', '.join(METHOD_LABELS)}")
    add("--hold-out", type=options.names, default=(), metavar="IDS", help="default: each in turn")
    add("--train-until", metavar="DATE", help="train on records before it, and test on the rest")
    add("--folds", type=int, metavar="N", help="run only this many folds, evenly spread")
    options.add_study(sub)

    model_command(model_commands.ale)
    _add_verdict_flags(model_command(model_commands.underperformance))

    sub = command(data_commands.terrain)
    add = sub.add_argument
    add("rasters", nargs="+", type=Path, metavar="RASTER", help="elevation maps, or their folder")
    add("--sites", type=Path, required=True, metavar="FILE", help="a table of ids and coordinates")
    add("--out", type=Path, required=True, metavar="CSV")
    add(
        "--records",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="SCADA, for each turbine's wind rose",
    )
    options.add_terrain(sub)
    options.add_reading(sub)

    sub = model_command(model_commands.report)
    sub.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="ending .html or .xlsx"
    )
    _add_verdict_flags(sub)
    return parser


def app(given: argparse.Namespace) -> Result:
    """Start the dashboard."""
    launch(port=given.port, address=given.address, open_browser=not given.no_browser)
    return Result()


def _add_verdict_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    tolerance = "the smallest gap worth a verdict; default: %(default)s"
    add("--tolerance", type=options.amount, default=TOLERANCE_PCT, metavar="PCT", help=tolerance)
    add("--price", type=options.amount, metavar="PER_MWH", help="to value the lost energy")
    add("--currency", default="EUR", help="of the price; default: %(default)s")
