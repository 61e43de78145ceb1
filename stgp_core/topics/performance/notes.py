"""What the analyst has said about a turbine."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from stgp_core.settings import check_choice

OPEN, INSPECTED, DISMISSED = STATUSES = ("open", "inspected", "dismissed")


@dataclass(frozen=True)
class Note:
    status: str = OPEN
    text: str = ""
    written: str = ""  # the ISO date of its last change

    def __post_init__(self) -> None:
        check_choice("status", self.status, STATUSES)


def statuses(verdicts: pd.DataFrame, notes: Mapping[str, Note]) -> pd.Series:
    """For each row of `underperformance`. A loss that began after the note opens it again."""

    def status(turbine: str, since: str) -> str:
        note = notes.get(turbine, Note())
        return OPEN if note.written and since > note.written else note.status

    return pd.Series(map(status, verdicts.index, verdicts["since"]), verdicts.index, dtype=str)
