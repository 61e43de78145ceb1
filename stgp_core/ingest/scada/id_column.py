"""Columns of turbine ids under names that we do not know: they split the stamps into series."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from stgp_core.ingest.files.table import Table
from stgp_core.ingest.scada.roles import TIME_ROLES
from stgp_core.ingest.values.numbers import MISSING_WORDS, texts_of
from stgp_core.ingest.vocabulary import TURBINE_CODE, names_a_signal, only_qualifies

_MOST_ROWS = 1_200_000  # two turbines of ten years each
_MOST_CANDIDATES = 20
_READING = re.compile(r"-\d+|-?\d*[.,]\d*[1-9]\d*")
_STRAY_REPEATS = 0.05


def guess_turbine(table: Table, roles: Mapping[str, str]) -> str | None:
    """From the first rows: the column that splits their stamps, or else one that holds codes."""
    head = table.head
    free = _candidates(table, roles) if roles else []
    stamp = [roles[role] for role in TIME_ROLES if role in roles]
    if stamp and free and _repeat(head, stamp) > 0.3:
        return _splitting(head, stamp, free)
    if header := next((h for h in free if all(map(TURBINE_CODE.fullmatch, head[h]))), None):
        return header
    coded = [h for h in free[:1] if not stamp and head[h].str.fullmatch(r"[^\W\d][\w -]*\d").all()]
    return next((h for h in coded if _read(table, [], [h])[h].nunique() > 1), None)


def split_repeats(table: Table, roles: Mapping[str, str]) -> dict[str, str]:
    """Where stamps repeat under the table's `roles`: the `turbine` and `park` that part them."""
    stamp = [roles[role] for role in TIME_ROLES if role in roles]
    known = [roles[role] for role in ("park", "turbine") if role in roles]
    signals = [roles[role] for role in ("wind_speed", "power") if role in roles]
    if not (free := _candidates(table, roles)):
        return {}
    rows = _read(table, [*stamp, *known], [*free, *signals]).drop_duplicates(
        [*stamp, *known, *signals]
    )
    if _repeat(rows, [*stamp, *known]) <= _STRAY_REPEATS:  # they were copies of the same records
        return {}
    if alone := _splitting(rows, stamp, free):
        return {"turbine": alone}
    for first in known[-1:] or free:
        if second := _splitting(rows, [*stamp, first], [h for h in free if h != first]):
            pair = [second, first] if known else sorted([first, second], key=rows.nunique().get)
            return dict(zip(("park", "turbine"), pair, strict=True))
    return {}


def _candidates(table: Table, roles: Mapping[str, str]) -> list[str]:
    """The columns whose cells come again and are no readings: words first, then whole numbers."""
    worded, numbered = [], []
    for header, label in table.labels.items():
        cells = texts_of(table.head[header]) if header not in roles.values() else []
        if not cells or cells[0].lower() in MISSING_WORDS or len(set(cells)) >= 0.9 * len(cells):
            continue
        if not any(_READING.fullmatch(cell) for cell in cells[:20]):
            if not cells[0].removesuffix(".0").isdecimal():
                worded.append(header)
            elif not names_a_signal(label):
                numbered.append(header)
    return [*worded, *numbered][:_MOST_CANDIDATES]


def _repeat(rows: pd.DataFrame, keys: Sequence[str]) -> float:
    return float(rows.duplicated(keys).mean())


def _splitting(rows: pd.DataFrame, stamp: Sequence[str], headers: Sequence[str]) -> str | None:
    """The column of the fewest series that leaves no stamp twice in one, and no series a scrap."""
    most = 3 * rows.value_counts(list(stamp)).max()
    series = {header: rows[header].unique() for header in headers}
    fitting = [
        header
        for header, ids in series.items()
        if len(ids) <= most
        and _repeat(rows, [*stamp, header]) < _STRAY_REPEATS
        and not (len(ids) < 9 and all(len(i) > 1 and only_qualifies(i) for i in ids))  # avg, min
    ]
    return min(fitting, key=lambda header: len(series[header]), default=None)


def _read(table: Table, keys: Sequence[str], headers: Sequence[str]) -> pd.DataFrame:
    """These columns, as far as it takes for the `keys` to come round again."""
    chunks = []
    rows = table.head[[*keys, *headers]]
    for chunk in table.chunks(list(rows)):
        chunks.append(chunk.cells.astype(str))
        rows = pd.concat(chunks)
        if len(rows) > _MOST_ROWS or (keys and _repeat(rows, keys) > 0.3):
            break
    return rows
