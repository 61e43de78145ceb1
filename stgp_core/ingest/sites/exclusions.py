"""Tables of periods to leave out: a start, an end, and optionally a turbine."""

import numpy as np
import pandas as pd

from stgp_core.errors import InputError
from stgp_core.ingest.files.table import Table, join_chunks
from stgp_core.ingest.options import Exclusion, ReadOptions
from stgp_core.ingest.scada.records import distinct_texts
from stgp_core.ingest.sites.columns import names_an_id
from stgp_core.ingest.spelling import words
from stgp_core.ingest.values.date_order import DateEvidence, choose_orders
from stgp_core.ingest.values.timestamps import looks_like_dates, parse_stamps
from stgp_core.ingest.vocabulary import NAMINGS, any_of

_START = any_of("start~|begin~|from|von|debut|inicio|inizio|desde|van|fra|od|anfang")
_END = any_of(
    "end|ende|end(time|date|zeit)|stop|to|until|bis|fin|fine|fim|hasta|tot|eind~|slut|til|do"
)
_LOG = any_of("status|code|alarms?|events?|message|severity|category")
_MEANT = any_of("exclu~|ausschl~|down ?time|outages?|curtail~|maintenance")
_EVERY_TURBINE = ("", "all", "alle", "tous", "todos", "farm")


def period_columns(table: Table) -> tuple[str, str] | None:
    found = [
        [
            h
            for h, label in table.labels.items()
            if pattern.search(words(label)) and looks_like_dates(table.head[h])
        ]
        for pattern in (_START, _END)
    ]
    return (found[0][0], found[1][0]) if all(found) and found[0][0] != found[1][0] else None


def is_event_log(table: Table) -> bool:
    """A turbine's log also has starts and ends, but covers normal running too."""
    has_codes = any(_LOG.search(words(label)) for label in table.labels.values())
    return has_codes and not _MEANT.search(words(table.name.rpartition("/")[2]))


def read_exclusions(
    table: Table, columns: tuple[str, str], options: ReadOptions
) -> tuple[tuple[Exclusion, ...], tuple[str, ...]]:
    """The periods, and warnings."""
    named = [h for h, label in table.labels.items() if names_an_id(label)]
    sure = [h for h in named if NAMINGS["turbine"].sure.search(words(h))]
    turbine = (sure or [h for h in named if not table.head[h].str.isdecimal().all()])[:1]
    rows = join_chunks(list(table.chunks([*columns, *turbine]))).cells
    cells = pd.concat([rows[header] for header in columns])
    stamps = parse_stamps(cells)
    evidence = DateEvidence.of(stamps, cells, f"{table.name}, {table.row_word}")
    (order,), warnings = choose_orders([evidence], day_first=options.day_first)
    starts, ends = np.split(stamps.readings[order], 2)
    # An end without a time of day includes that day.
    is_whole_day = (rows[columns[1]].astype(str).str.strip().str.len() <= 10).to_numpy()
    ends = ends + is_whole_day * np.timedelta64(86_399, "s")
    if not (starts <= ends).all():
        raise InputError(
            f"{table.place(rows.index[~(starts <= ends)])}: a period needs a start and a later "
            "end. Write both like 2024-01-31 13:10."
        )
    codes, ids = distinct_texts(rows[turbine[0]]) if turbine else (np.zeros(len(rows), int), [""])
    periods = tuple(
        Exclusion(
            pd.Timestamp(start).isoformat(),
            pd.Timestamp(end).isoformat(),
            None if ids[code].lower() in _EVERY_TURBINE else ids[code],
        )
        for start, end, code in zip(starts, ends, codes, strict=True)
    )
    return periods, tuple(warnings)
