"""The report's sections on the model: its effects, scenarios, errors and settings."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from stgp_app.charts.effects import effect_chart, ranking_chart
from stgp_app.charts.evaluation import comparison_chart
from stgp_app.charts.what_if import scenario_chart
from stgp_app.findings.effects import HOW_TO_READ, effect_finding, effects_headline
from stgp_app.findings.evaluation import accuracy_finding, calibration_finding, ranking_finding
from stgp_app.report.parts import Heading, Part, Picture, Points, Section
from stgp_app.tables.candidates import candidate_table
from stgp_app.tables.effects import curves_table, ranking_table
from stgp_app.tables.evaluation import comparison_table, explained_table, turbine_errors_table
from stgp_app.tables.scenarios import scenario_table
from stgp_app.tables.settings import parameters_table, settings_table
from stgp_app.wording import TERMS
from stgp_core.analysis.effects import effects
from stgp_core.analysis.evaluation import METHOD_LABELS, evaluate
from stgp_core.analysis.explained import explained
from stgp_core.analysis.scenarios import compare
from stgp_core.analysis.scores import Scores, comparison
from stgp_core.analysis.splits import Split
from stgp_core.analysis.standard import standard_methods
from stgp_core.errors import InputError
from stgp_core.ids import name_some
from stgp_core.projects import Project
from stgp_core.projects.siting import Ranking
from stgp_core.study import NotReady, Study


def feature_effects(study: Study, model: str) -> Section:
    found, share = effects(study, model), explained(study, model)
    parts: list[Part] = [
        effects_headline(found, share),
        Picture(ranking_chart(found, share), HOW_TO_READ["ranking"]),
        Points(found.notes),
    ]
    for kind, is_descriptor in (("terrain", True), ("weather", False)):
        if features := [e for e in found.features if e.is_descriptor == is_descriptor]:
            parts += [Heading(kind.capitalize()), HOW_TO_READ[kind]]
            parts += [
                Picture(effect_chart(e, found), effect_finding(e, share), half_width=True)
                for e in features
            ]
    return Section("Effects", (*parts, ranking_table(found, share)), (curves_table(found),))


def scenarios(study: Study, project: Project, sites: Ranking | None) -> Section:
    compared = compare(study.model(project.model), project.scenarios)
    parts: list[Part] = []
    if compared.outcomes:
        parts.append(Picture(scenario_chart(compared)))
    if compared.outcomes or compared.unfit:
        parts.append(scenario_table(compared))
    else:
        parts.append("No scenario has been saved. Save them on the dashboard's What-if page.")
    if sites:
        parts += [candidate_table(sites), Points(sites.warnings)]
    return Section("Scenarios and candidate sites" if sites else "Scenarios", tuple(parts))


def evaluation(study: Study, project: Project) -> Section:
    """Further methods and the held-out group can take hours, so they appear only if cached."""
    cached = replace(study, cached_only=True)
    model, standard = project.model, standard_methods(project.model)
    scores = evaluate(study, standard) | _finished(cached, project.rivals, Split())
    shares = [explained(study, name) for name in dict.fromkeys([model, "terrain", "site"])]
    parts: list[Part] = [
        f"{accuracy_finding(study, model)} {calibration_finding(scores[model])}",
        Picture(comparison_chart(comparison(scores), model), TERMS["rmse"]),
        comparison_table(scores),
    ]
    if waiting := [METHOD_LABELS.get(name, name) for name in project.rivals if name not in scores]:
        parts.append(f"Not shown, as they have not been run on every fold: {'; '.join(waiting)}.")
    parts.append(explained_table(shares))
    if project.hold_out:
        group = _finished(cached, [*standard, *project.rivals], Split(hold_out=project.hold_out))
        parts += [Heading("Held-out group"), *_held_out(group, project.hold_out)]
    return Section("Evaluation", tuple(parts), (turbine_errors_table(scores, model),))


def _held_out(scores: dict[str, Scores], group: tuple[str, ...]) -> list[Part]:
    if len(scores) < 2:
        return [f"The group {name_some(group, 20)} has not been tested with these settings."]
    return [
        f"Left out together: {name_some(group, 20)}. {ranking_finding(scores)}",
        comparison_table(scores, "Methods on a held-out group"),
    ]


def _finished(cached: Study, methods: Sequence[str], split: Split) -> dict[str, Scores]:
    scores: dict[str, Scores] = {}
    for method in methods:
        # A saved choice may name a turbine since excluded, or a method since uninstalled.
        with suppress(NotReady, InputError):
            scores |= evaluate(cached, [method], split)
    return scores


def settings(study: Study, project: Project) -> Section:
    table, price = settings_table(study, project.model), project.price_per_mwh
    rows = [
        ("Tolerance", f"{project.tolerance_pct:g}% of the peers' energy"),
        ("Price", "Not set" if price is None else f"{price:,g} {project.currency} per MWh"),
    ]
    frame = pd.concat([table.frame, pd.DataFrame(rows, columns=table.frame.columns)])
    parameters = parameters_table(study.model(project.model).fit)
    extra = () if parameters.frame.empty else (parameters,)
    return Section("Settings", (replace(table, frame=frame),), extra)
