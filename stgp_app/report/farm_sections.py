"""The report's sections on the farm itself: its layout, its turbines and its data."""

from collections.abc import Iterator

import pandas as pd

from stgp_app.charts.layout import layout_chart
from stgp_app.charts.turbine_detail import waterfall_chart
from stgp_app.charts.underperformance import drift_chart, losses_chart, shortfall_chart
from stgp_app.findings import underperformance as words
from stgp_app.findings.data import data_finding, terrain_finding
from stgp_app.report.parts import Heading, Part, Picture, Points, Section
from stgp_app.tables import data
from stgp_app.tables.underperformance import drift_table, inspection_table, losses_table
from stgp_app.wording import without_flags
from stgp_core.analysis.standard import drift, losses
from stgp_core.analysis.turbine_detail import turbine_detail
from stgp_core.analysis.underperformance import TO_INSPECT
from stgp_core.ingest.raw import RawFarm
from stgp_core.projects import Project
from stgp_core.projects.siting import Ranking
from stgp_core.study import Study

_MOST_IN_DEPTH = 3  # turbines with a chart of their own, which fill about one printed page


def layout(study: Study, frame: pd.DataFrame, sites: Ranking | None) -> Section:
    chart = layout_chart(study.farm, frame, sites.table if sites else None)
    if chart is None:
        return Section("Map", ("There is no map, as the files give no turbine positions.",))
    return Section("Map", (Picture(chart, "The farm from above, coloured by verdict."),))


def shortfalls(study: Study, frame: pd.DataFrame, project: Project) -> Section:
    found, lost = drift(study), losses(study)
    parts: list[Part] = [
        f"{words.headline(frame, project.tolerance_pct)} {words.METHOD}",
        Picture(shortfall_chart(frame, project.tolerance_pct), words.SHORTFALL_CHART),
        Points(tuple(f"{v.capitalize()}: {m}" for v, m in words.VERDICT_MEANINGS.items())),
        " ".join(words.cautions(study, project.model)),
        inspection_table(frame, project.currency, drift=found),
        *_in_depth(study, frame, project.model),
        Heading("Stops and curtailment"),
        f"{words.losses_finding(lost)} {words.LOSSES_APART}",
    ]
    if lost["total_pct"].any():
        parts += [Picture(losses_chart(lost)), data.farm_losses_table(lost)]
    parts += [Heading("Anemometer drift"), words.drift_finding(found)]
    tables = [losses_table(lost)]
    if not found.table.empty:
        tables.append(listed := drift_table(found))
        worst = listed.frame.index[listed.frame["flagged"]][:_MOST_IN_DEPTH]
        parts += [found.note, *(Picture(drift_chart(found, i)) for i in worst)]
    return Section("Underperformance", tuple(parts), tuple(tables))


def _in_depth(study: Study, frame: pd.DataFrame, model: str) -> Iterator[Part]:
    for n, turbine in enumerate(frame.index[frame["verdict"].isin(TO_INSPECT)][:_MOST_IN_DEPTH]):
        detail = turbine_detail(study, model, turbine)
        yield Heading(f"Turbine {turbine}")
        yield f"{words.turbine_finding(frame, turbine)} {words.remainder_finding(detail)}"
        yield Picture(waterfall_chart(detail), "" if n else words.WATERFALL)


def data_quality(study: Study, raw: RawFarm, project: Project) -> Section:
    farm = study.farm
    parts: list[Part] = [
        f"{data_finding(raw, farm)} {terrain_finding(farm.sites)}",
        Points(tuple(map(without_flags, farm.warnings))),
        data.reasons_table(raw, farm),
        data.mapping_table(raw),
    ]
    if periods := project.intake.clean.exclusions + raw.exclusions:
        parts.append(data.exclusions_table(periods))
    tables = [data.turbines_table(farm), data.files_table(raw)]
    if not farm.sites.table.empty:
        tables.append(data.sites_table(farm.sites))
    return Section("Data quality", tuple(parts), tuple(tables))
