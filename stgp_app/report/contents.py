"""The report's findings, and its sections in order."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from stgp_app.findings import underperformance as words
from stgp_app.findings.data import data_finding
from stgp_app.findings.effects import effects_headline
from stgp_app.findings.evaluation import accuracy_finding, calibration_finding
from stgp_app.findings.overview import stake_finding
from stgp_app.report import farm_sections, model_sections
from stgp_app.report.parts import Report
from stgp_app.wording import MODEL_NAMES, count
from stgp_core.analysis.effects import effects
from stgp_core.analysis.evaluation import evaluate
from stgp_core.analysis.explained import explained
from stgp_core.analysis.standard import drift, losses
from stgp_core.analysis.underperformance import underperformance
from stgp_core.ingest.raw import RawFarm
from stgp_core.projects import Project
from stgp_core.projects.siting import rank_sites
from stgp_core.study import Study
from stgp_core.version import __version__

_LIMITS = (
    "Turbines are compared with each other, not with a warranted curve. A loss that the whole "
    "farm shares does not show, and this is no IEC 61400-12 power performance test.",
    "Wind speed is as each turbine reports it. An anemometer that has always read high cannot be "
    "told from a turbine that has always underperformed.",
    "Yearly energy assumes a year of the recorded weather with no stops. A short or unusual "
    "record makes it less reliable than its interval suggests.",
    "Effects are patterns among this farm's turbines, not proof of cause. Wakes are not modelled, "
    "and predictions for ground unlike the farm's are extrapolation.",
)


def build_report(
    study: Study, raw: RawFarm, project: Project, *, rasters: Sequence[Path] = ()
) -> Report:
    """`study` must hold the standard results of `project.model`: see `standard.analyse`.

    Candidate sites that lack terrain descriptors are measured on `rasters`.
    """
    model, frame = project.model, _verdicts(study, project)
    sites = None
    if project.candidates:
        sites = rank_sites(study, model, project.candidates, rasters, project.intake.terrain)
    sections = (
        farm_sections.layout(study, frame, sites),
        farm_sections.shortfalls(study, frame, project),
        model_sections.feature_effects(study, model),
        model_sections.scenarios(study, project, sites),
        model_sections.evaluation(study, project),
        farm_sections.data_quality(study, raw, project),
        model_sections.settings(study, project),
    )
    return Report(
        farm_name=project.name,
        byline=f"{count(len(frame), 'turbine')} · {MODEL_NAMES[model]} model · "
        f"written on {date.today():%Y-%m-%d} by STGP {__version__}",
        simulated=study.farm.simulated,
        findings=findings(study, raw, project),
        sections=sections,
        limits=(*study.scope.notes, *study.model(model).notes(), *_LIMITS),
    )


def findings(study: Study, raw: RawFarm, project: Project) -> dict[str, str]:
    """In plain words, by topic, the most pressing first."""
    model, frame = project.model, _verdicts(study, project)
    share = explained(study, model)
    sentences = {
        "Turbines to inspect": [
            words.headline(frame, project.tolerance_pct),
            words.changed_by_terrain(frame),
        ],
        "Energy": [stake_finding(frame, project.currency), words.losses_finding(losses(study))],
        "Anemometers": [words.drift_finding(drift(study))],
        "Terrain and weather": [
            share.sentence() if study.scope.descriptors else "",
            effects_headline(effects(study, model), share),
        ],
        "How far to trust it": [
            accuracy_finding(study, model),
            calibration_finding(evaluate(study, [model])[model]),
        ],
        "Data": [data_finding(raw, study.farm)],
    }
    return {topic: " ".join(filter(None, parts)) for topic, parts in sentences.items()}


def _verdicts(study: Study, project: Project) -> pd.DataFrame:
    tolerance, price = project.tolerance_pct, project.price_per_mwh
    return underperformance(study, project.model, tolerance_pct=tolerance, price_per_mwh=price)
