"""The `report` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from stgp_app.console import options
from stgp_app.console.output import Result, study_result
from stgp_app.report import html_report, workbook
from stgp_app.topics.performance.commands import underperformance_flags
from stgp_core.errors import InputError
from stgp_core.full_analysis import analyse
from stgp_core.projects import Project
from stgp_core.store.atomic import atomic_write


def report_flags(parser: ArgumentParser) -> None:
    underperformance_flags(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="ending .html or .xlsx"
    )


def report(given: Namespace) -> Result:

    write = {".html": html_report, ".xlsx": workbook}.get(given.out.suffix.lower())
    if write is None:
        raise InputError(f"Cannot write a report to {given.out}. End its name in .html or .xlsx.")
    loaded = options.load_given(given)
    study = options.study_of(loaded, given)
    analyse(study, given.model)
    first = given.paths[0].resolve()
    project = Project(
        id="",
        name=first.stem if len(given.paths) == 1 or first.is_dir() else first.parent.name,
        loading=options.load_options(given),
        settings=study.settings,
        model=given.model,
        tolerance_pct=given.tolerance,
        price_per_mwh=given.price,
        currency=given.currency,
    )
    content = write(study, loaded.raw, project)
    with atomic_write(given.out) as file:
        file.write(content)
    return study_result(study, [given.model], {"out": str(given.out)}, [f"Wrote {given.out}."])
