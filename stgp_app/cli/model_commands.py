"""Commands that fit or question a model. Each docstring is its command's help."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from stgp_app.cli import options
from stgp_app.cli.console import Result
from stgp_app.tables.effects import ranking_table
from stgp_app.tables.evaluation import comparison_table
from stgp_app.tables.table import Table, csv_bytes
from stgp_app.tables.underperformance import inspection_table
from stgp_app.wording import count, duration
from stgp_core.analysis import evaluation
from stgp_core.analysis import underperformance as shortfall
from stgp_core.analysis.effects import effects
from stgp_core.analysis.explained import explained
from stgp_core.analysis.scores import METRICS
from stgp_core.analysis.splits import Split
from stgp_core.analysis.standard import analyse, standard_methods
from stgp_core.baselines.registry import RIVALS
from stgp_core.errors import InputError
from stgp_core.ingest.reader import read_rows
from stgp_core.predictor import Predictor
from stgp_core.projects import Project
from stgp_core.settings import MODELS
from stgp_core.store.atomic import atomic_write
from stgp_core.study import Study

_SLOW_SECONDS = 30


def fit(given: Namespace) -> Result:
    """Fit a model and save it."""
    study = _study(given)
    Predictor.of(study, given.model).save(given.out)
    scope, grid = study.scope, study.grid()
    values = {
        "out": str(given.out),
        "turbines": len(scope.ids),
        "inputs": scope.inputs,
        "descriptors": scope.descriptors,
        "support_points": len(grid.points),
        "energy_distance": grid.energy_distance,
        "random_energy_distance": grid.random_energy_distance,
    }
    text = f"Saved the {given.model} model of {count(len(scope.ids), 'turbine')} to {given.out}."
    return _result(study, [given.model], values | {"model": given.model}, [text])


def predict(given: Namespace) -> Result:
    """Predict power, with its standard deviation, for every row."""
    predictor = Predictor.load(given.model_file)
    # Air density can be worked out from the other signals.
    needs = [name for name in predictor.fit.pseudo.grid.inputs if name != "air_density"]
    rows = read_rows(given.paths, options.read_options(given), needs=needs)
    table, warnings = predictor.predict(
        rows.frame, rows.sites.table, mean_wind_speed=given.mean_wind_speed
    )
    with atomic_write(given.out) as file:
        file.write(csv_bytes(table))
    values = {"out": str(given.out), "rows": len(table), "unit": predictor.power_unit}
    text = f"Wrote {count(len(table), 'prediction')}, in {predictor.power_unit}, to {given.out}."
    return Result(values, [text], [*rows.warnings, *warnings], predictor.fit.simulated)


def evaluate(given: Namespace) -> Result:
    """Score methods on turbines that they have not seen."""
    methods = given.method or standard_methods("terrain")
    evaluation.check_methods(methods)
    study = _study(given)
    split = Split(hold_out=given.hold_out, train_until=given.train_until, folds=given.folds)
    for name in (name for name in methods if name in RIVALS):
        if (seconds := evaluation.estimate_seconds(study, name, split)) > _SLOW_SECONDS:
            advice = "" if split.hold_out else " --folds N runs a sample."
            print(f"{name} takes about {duration(seconds)} unless cached.{advice}", file=sys.stderr)
    scores = evaluation.evaluate(study, methods, split)
    values: dict[str, Any] = {
        "methods": {
            name: method.average
            | {"seconds": method.seconds, "folds": method.folds}
            | {"turbines": method.turbines[list(METRICS)].to_dict("index")}
            for name, method in scores.items()
        }
    }
    parts: list[str | Table] = [comparison_table(scores)]
    models = [name for name in methods if name in MODELS]
    if split == Split() and "fleet" in methods:
        found = [explained(study, name) for name in models]
        values["explained"] = {
            e.model: asdict(e) | {"beyond_chance": e.beyond_chance} for e in found
        }
        parts += [f"{e.model}: {e.sentence()}" for e in found]
    return _result(study, models, values, parts)


def ale(given: Namespace) -> Result:
    """Show how power moves with each input and descriptor (accumulated local effects)."""
    study = _study(given)
    found = effects(study, given.model)
    features = {
        e.name: {"range": e.range, "range_margin": e.range_margin}
        | {"x": e.x, "effect": e.effect, "low": e.low, "high": e.high}
        for e in found.features
    }
    values = {"model": given.model, "features": features, "notes": found.notes}
    share = explained(study, given.model) if len(study.scope.ids) > 2 else None
    return _result(study, [given.model], values, [ranking_table(found, share), *found.notes])


def underperformance(given: Namespace) -> Result:
    """List each turbine's shortfall, before and after allowing for terrain."""
    study = _study(given)
    table = shortfall.underperformance(
        study, given.model, tolerance_pct=given.tolerance, price_per_mwh=given.price
    )
    columns = [*shortfall.PUBLIC_COLUMNS, *table.filter(like="_value")]
    values = {"model": given.model, "turbines": table[columns].to_dict("index")}
    return _result(study, [given.model], values, [inspection_table(table, given.currency)])


def report(given: Namespace) -> Result:
    """Write the analyst's report, as a web page or a workbook."""
    from stgp_app.report import html_report, workbook  # Plotly is slow to import

    write = {".html": html_report, ".xlsx": workbook}.get(given.out.suffix.lower())
    if write is None:
        raise InputError(f"Cannot write a report to {given.out}. End its name in .html or .xlsx.")
    intake = options.read_intake(given)
    study = options.study_of(intake, given)
    analyse(study, given.model)
    first = given.paths[0].resolve()
    project = Project(
        id="",
        name=first.stem if len(given.paths) == 1 or first.is_dir() else first.parent.name,
        intake=options.intake_options(given),
        settings=study.settings,
        model=given.model,
        tolerance_pct=given.tolerance,
        price_per_mwh=given.price,
        currency=given.currency,
    )
    content = write(study, intake.raw, project)
    with atomic_write(given.out) as file:
        file.write(content)
    return _result(study, [given.model], {"out": str(given.out)}, [f"Wrote {given.out}."])


def _study(given: Namespace) -> Study:
    return options.study_of(options.read_intake(given), given)


def _result(
    study: Study, models: Sequence[str], values: dict[str, Any], parts: Sequence[str | Table]
) -> Result:
    notes = [note for model in models for note in study.model(model).notes()]
    warnings = list(dict.fromkeys([*study.farm.warnings, *study.scope.notes, *notes]))
    return Result(values, parts, warnings, study.farm.simulated)
