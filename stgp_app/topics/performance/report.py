"""The report's section on which turbines fall short."""

from collections.abc import Iterator

import pandas as pd

from stgp_app.presentation.report_parts import Heading, Part, Picture, Points, Section
from stgp_app.topics.performance import findings as words
from stgp_app.topics.performance.figures import shortfall_chart
from stgp_app.topics.performance.tables import inspection_table
from stgp_app.topics.performance.turbine_figures import waterfall_chart
from stgp_core.projects import Project
from stgp_core.study import Study
from stgp_core.topics.changes.drift import drift
from stgp_core.topics.performance.shortfall import TO_INSPECT
from stgp_core.topics.performance.turbine_detail import turbine_detail

_MOST_IN_DEPTH = 3  # turbines with a chart of their own, which fill about one printed page


def shortfalls(study: Study, frame: pd.DataFrame, project: Project) -> Section:
    found = drift(study)
    parts: list[Part] = [
        f"{words.headline(frame, project.tolerance_pct)} {words.METHOD}",
        Picture(shortfall_chart(frame, project.tolerance_pct), words.SHORTFALL_CHART),
        Points(tuple(f"{v.capitalize()}: {m}" for v, m in words.VERDICT_MEANINGS.items())),
        " ".join(words.cautions(study, project.model)),
        inspection_table(frame, project.currency, drift=found),
        *_in_depth(study, frame, project.model),
    ]
    return Section("Underperformance", tuple(parts))


def _in_depth(study: Study, frame: pd.DataFrame, model: str) -> Iterator[Part]:
    for n, turbine in enumerate(frame.index[frame["verdict"].isin(TO_INSPECT)][:_MOST_IN_DEPTH]):
        detail = turbine_detail(study, model, turbine)
        yield Heading(f"Turbine {turbine}")
        yield f"{words.turbine_finding(frame, turbine)} {words.remainder_finding(detail)}"
        yield Picture(waterfall_chart(detail), "" if n else words.WATERFALL)
