"""The report's first page, which a manager can act on."""

import pandas as pd

from stgp_app.presentation.report_parts import KeyFigures, Part, Picture, Section
from stgp_app.presentation.table import Column, Table
from stgp_app.topics.operation.figures import months_chart, waterfall_chart
from stgp_app.topics.operation.findings import ledger_finding
from stgp_app.topics.overview import findings as words
from stgp_app.topics.overview.figures import farm_chart
from stgp_app.topics.overview.of_project import Standing
from stgp_app.topics.performance.findings import headline, sensitivity
from stgp_app.topics.turbine.tables import notes_table
from stgp_core.projects import Project
from stgp_core.study import Study

_COLUMNS = (
    Column("who", "Turbine"),
    Column("finding", "Finding"),
    Column("cost", "Cost in the period"),
    Column("next_step", "Next step"),
)
# The pictures take what the lines leave of the page.
_PAGE_PX, _LINE_PX, _LEAST_PX = 760, 42, 300


def at_a_glance(study: Study, project: Project, farm: Standing) -> Section:
    ledger = farm.ledger
    lines = words.action_lines(farm.actions, farm.verdicts, ledger, project)
    figures = (*words.output_figures(ledger), *words.loss_figures(ledger, farm.actions, project))
    height = max(_PAGE_PX - _LINE_PX * (len(lines) + len(project.notes)), _LEAST_PX)
    parts: list[Part] = [
        KeyFigures(figures),
        f"{ledger_finding(ledger)} {headline(farm.verdicts, project.tolerance_pct)}",
    ]
    if lines:
        rows = [{c.key: getattr(line, c.key) or None for c in _COLUMNS} for line in lines]
        parts.append(Table("To act on", pd.DataFrame(rows), _COLUMNS, "Worth most first."))
    if project.notes:
        parts.append(notes_table(project.notes))
    energy = waterfall_chart(ledger, height=height)
    if not ledger.months.empty:
        energy = months_chart(ledger.months, has_mwh=ledger.has_mwh, height=height)
    if where := farm_chart(study.farm, farm, (400, height)):
        parts.append(Picture(where, half_width=True))
    parts += [Picture(energy, half_width=where is not None), sensitivity(farm.verdicts)]
    return Section("At a glance", tuple(parts))
