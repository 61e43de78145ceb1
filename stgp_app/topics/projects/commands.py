"""Commands that make or fetch a sample farm."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from stgp_app.console.output import Result, report_progress
from stgp_app.presentation.wording import count
from stgp_core import simulate as simulator
from stgp_core.ingest.download import fetch_public_farm
from stgp_core.simulate import DEMO_ROWS, DEMO_TURBINES


def simulate_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR")
    add("--turbines", type=int, default=DEMO_TURBINES, metavar="N", help="default: %(default)s")
    add("--rows", type=int, default=DEMO_ROWS, metavar="N", help="a turbine; default: %(default)s")
    add("--seed", type=int, default=0, metavar="N")


def simulate(given: Namespace) -> Result:
    farm = simulator.simulate(turbines=given.turbines, rows=given.rows, seed=given.seed)
    farm.write(given.folder, progress=report_progress)
    values = {"folder": str(given.folder), "turbines": given.turbines, "rows": given.rows}
    text = f"Wrote {given.turbines} turbines of {given.rows:,} rows to {given.folder}."
    return Result(values, [text], simulated=True)


def fetch_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR")
    add("--full", action="store_true", help="every record of 2017 and 2018, not every 15th of 2017")


def fetch(given: Namespace) -> Result:
    paths = fetch_public_farm(given.folder, full=given.full, progress=report_progress)
    text = f"{count(len(paths), 'file')} in {given.folder} match their published hashes."
    return Result({"folder": str(given.folder), "files": [path.name for path in paths]}, [text])
