"""The paper's model under limit and under ordinary kriging."""

from stgp_core.analysis.evaluation import evaluate
from stgp_core.analysis.scores import Scores
from stgp_core.study import Study


def limit_and_ordinary(study: Study) -> dict[str, Scores]:
    """Leave-one-out scores of both kinds, whichever of them the study's settings choose."""
    return evaluate(study.with_settings(kriging="limit"), ["paper", "paper-ordinary"])
