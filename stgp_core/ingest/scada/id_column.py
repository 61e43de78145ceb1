"""A column of turbine ids under a name that we do not know."""

from collections.abc import Mapping, Sequence

import pandas as pd

from stgp_core.ingest.files.table import Table
from stgp_core.ingest.scada.roles import TIME_ROLES
from stgp_core.ingest.values.numbers import MISSING_WORDS
from stgp_core.ingest.vocabulary import names_a_signal

_MOST_ROWS = 1_000_000  # two turbines of ten years each


def guess_turbine(table: Table, roles: Mapping[str, str]) -> str | None:
    """The column that tells apart the rows of one timestamp, or else one that holds codes."""
    head = table.head
    stamp = [roles[role] for role in TIME_ROLES if role in roles]
    free = [h for h in head.columns[:8] if h not in roles.values() and _repeats(head[h])]
    if not (free and roles):
        return None
    if stamp and _share_stamps(head, stamp):
        return _telling_apart(head, stamp, free)
    codes = (
        h for h in free if head[h].str.fullmatch(r"(?i)(t|wtg?|we[ac]|turbine)[ _-]?\d+").all()
    )
    if header := next(codes, None):
        return header
    # Where turbines follow one another, the first rows show only the first of them.
    steady = [h for h in free if _is_steady(head[h]) and not names_a_signal(table.labels[h])]
    if stamp:
        return _telling_apart(_read(table, stamp, steady), stamp, steady) if steady else None
    coded = [h for h in steady[:1] if head[h].str.fullmatch(r"[^\W\d][\w -]*\d").all()]
    return next((h for h in coded if _read(table, [], [h])[h].nunique() > 1), None)


def _repeats(cells: pd.Series) -> bool:
    return bool(cells.duplicated().mean() > 0.3)


def _is_steady(cells: pd.Series) -> bool:
    changes = (cells != cells.shift()).sum()
    return bool(changes == cells.nunique() and cells.iloc[0].lower() not in MISSING_WORDS)


def _share_stamps(rows: pd.DataFrame, stamp: Sequence[str]) -> bool:
    return bool(rows.duplicated(stamp).mean() > 0.3)


def _telling_apart(rows: pd.DataFrame, stamp: Sequence[str], headers: Sequence[str]) -> str | None:
    if not _share_stamps(rows, stamp):
        return None
    return next((h for h in headers if rows.duplicated([*stamp, h]).mean() < 0.05), None)


def _read(table: Table, stamp: Sequence[str], headers: Sequence[str]) -> pd.DataFrame:
    """These columns, as far as it takes for the stamps to come round again."""
    chunks = []
    rows = table.head[[*stamp, *headers]]
    for chunk in table.chunks(list(rows)):
        chunks.append(chunk.cells.astype(str))
        rows = pd.concat(chunks)
        if len(rows) > _MOST_ROWS or (stamp and _share_stamps(rows, stamp)):
            break
    return rows
