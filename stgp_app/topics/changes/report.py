"""The report's section on what changed."""

from stgp_app.presentation.report_parts import Part, Picture, Section
from stgp_app.topics.changes.figures import drift_chart
from stgp_app.topics.changes.findings import drift_finding
from stgp_app.topics.changes.tables import drift_table
from stgp_core.projects import Project
from stgp_core.study import Study
from stgp_core.topics.changes.drift import drift

_MOST_CHARTS = 3  # about one printed page


def what_changed(study: Study, project: Project) -> Section:
    found = drift(study)
    parts: list[Part] = [drift_finding(found)]
    if found.table.empty:
        return Section("Anemometer drift", tuple(parts))
    listed = drift_table(found)
    worst = listed.frame.index[listed.frame["flagged"]][:_MOST_CHARTS]
    parts += [found.note, *(Picture(drift_chart(found, i)) for i in worst)]
    return Section("Anemometer drift", tuple(parts), (listed,))
