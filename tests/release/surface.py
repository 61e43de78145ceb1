"""What programs and bookmarks can depend on, as lines of text.

`python -m tests.release.surface` prints them. A release adds its lines to `surface.txt`.
"""

import argparse
import inspect
import tempfile
from pathlib import Path

import stgp_core
from stgp_app.cli.parser import build_parser
from stgp_app.locations import DASHBOARD
from tests.cli import run_json

_BY_NAME = {
    "turbines",
    "rated_power_kw",
    "features",
    "dropped",
    "candidates",
    "months",
    "references",
}
BEFORE, AFTER = "2023-01..2023-07", "2023-07.."


def python_surface():
    for name in stgp_core.__all__:
        value = getattr(stgp_core, name)
        yield f"python {name}"
        if inspect.isfunction(value) or value is stgp_core.Settings:
            yield from _arguments(name, value)
        elif inspect.isclass(value):
            yield from (f"python {name} is a {b.__name__}" for b in value.__mro__[1:-1])
            for member in (m for m in vars(value) if not m.startswith("_")):
                yield f"python {name}.{member}"
                if inspect.isfunction(method := getattr(value, member)):
                    yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    required = []
    for n, given in enumerate(inspect.signature(function).parameters.values()):
        place = "" if given.kind is given.KEYWORD_ONLY else f" at {n}"
        optional = given.default is not given.empty
        yield f"python {name}({given.name}{f'={given.default!r}' * optional}){place}"
        required += [] if optional else [given.name]
    yield f"python {name} requires {required}"


def command_surface():
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        required = [(a.option_strings or [a.metavar])[0] for a in parser._actions if a.required]
        yield f"stgp {name} requires {sorted(required)}"
        for action in parser._actions:
            for flag in action.option_strings:
                choices = f" {' '.join(action.choices)}" if action.choices else ""
                for value in choices.split() or ["" if action.nargs == 0 else "VALUE"]:
                    yield f"stgp {name} {flag} {value}".strip()


def page_surface():
    return (f"page /{path.stem}" for path in sorted((DASHBOARD / "pages").glob("*.py")))


def result_surface(folder):
    """JSON keys, CSV columns, sheets and frames' columns, from a farm simulated in `folder`."""
    import openpyxl

    farm, model = folder / "farm", folder / "model"
    quick = ("--support-points", 40)
    calls = {
        "simulate": (farm, "--turbines", 12, "--rows", 4000),
        "check": (farm,),
        "fit": (farm, *quick, "--out", model),
        "predict": (model, farm / "T01.csv", "--out", folder / "predict.csv"),
        "evaluate": (farm, *quick),
        "ale": (farm, *quick),
        "underperformance": (farm, *quick, "--price", 50),
        "energy": (farm, *quick, "--price", 50),
        "changes": (farm,),
        "compare": (farm, "--turbines", "T01", "--before", BEFORE, "--after", AFTER),
        "sites": (farm, *quick, "--candidates", farm / "sites.csv"),
        "terrain": (farm, "--sites", farm / "sites.csv", "--out", folder / "terrain.csv"),
        "report": (farm, *quick, "--out", folder / "report.xlsx"),
    }
    for command, arguments in calls.items():
        yield from (f"json {command} {key}" for key in _keys(run_json(command, *arguments)))
    for path in sorted(folder.glob("*.csv")):
        yield from (f"csv {path.stem} {c}" for c in path.read_text().splitlines()[0].split(","))
    yield from (f"sheet {s}" for s in openpyxl.load_workbook(folder / "report.xlsx").sheetnames)

    read, settings = stgp_core.read_farm(farm), stgp_core.Settings(support_points=40)
    frames = {
        "records": read.records("T01"),
        "predict": stgp_core.load_model(model).predict(read.records("T01")),
        "evaluate": stgp_core.evaluate(read, settings=settings).reset_index(),
        "underperformance": stgp_core.underperformance(read, settings=settings).reset_index(),
        "effects": stgp_core.effects(read, settings=settings)["rix"],
        "energy": stgp_core.energy(read, settings=settings).reset_index(),
        "actions": stgp_core.actions(read, settings=settings),
        "changes": stgp_core.changes(read),
        "compare": stgp_core.compare(read, "T01", before=BEFORE, after=AFTER).reset_index(),
        "power_curves": stgp_core.power_curves(read, "T01", settings=settings),
        "power_by_direction": stgp_core.power_by_direction(read, "T01", settings=settings),
        "evaluate_energy": stgp_core.evaluate_energy(read, settings=settings).reset_index(),
        **stgp_core.sites(read, read.sites.head(1)[["slope", "rix"]], settings=settings),
    }
    yield from (f"frame {name} {column}" for name, frame in frames.items() for column in frame)


def _keys(value, by_name=False):
    if isinstance(value, list) and value:
        yield from (f"[].{key}" for key in _keys(value[0]))
    elif isinstance(value, dict):
        for key, inner in value.items():
            shown = "*" if by_name else key
            yield shown
            yield from (f"{shown}.{rest}" for rest in _keys(inner, key in _BY_NAME))


def whole_surface(folder):
    parts = (python_surface(), command_surface(), page_surface(), result_surface(folder))
    return list(dict.fromkeys(line for part in parts for line in part))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(whole_surface(Path(scratch))))
