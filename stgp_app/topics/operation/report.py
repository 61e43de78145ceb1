"""The report's section on energy lost in running the farm."""

from stgp_app.presentation.report_parts import Part, Picture, Section
from stgp_app.topics.operation.figures import losses_chart
from stgp_app.topics.operation.findings import LOSSES_APART, losses_finding
from stgp_app.topics.operation.tables import farm_losses_table, losses_table
from stgp_core.projects import Project
from stgp_core.study import Study
from stgp_core.topics.operation.losses import losses


def lost_energy(study: Study, project: Project) -> Section:
    lost = losses(study)
    parts: list[Part] = [f"{losses_finding(lost)} {LOSSES_APART}"]
    if lost["total_pct"].any():
        parts += [Picture(losses_chart(lost)), farm_losses_table(lost)]
    return Section("Stops and curtailment", tuple(parts), (losses_table(lost),))
