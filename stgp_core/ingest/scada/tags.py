"""Historians' exports: a row for each signal and time, with the signal's name in a column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from stgp_core.ingest.files import limits
from stgp_core.ingest.files.table import HEAD_ROWS, Chunk, Table
from stgp_core.ingest.scada.roles import NUMERIC_ROLES, guess_roles
from stgp_core.ingest.values.numbers import as_text
from stgp_core.ingest.vocabulary import any_of, words

_TAG = any_of("^(signal|tag|variable|parameter|channel|metric|measurement|kanal)( (name|id))?$")
_VALUE = any_of("^(value|reading|wert|messwert|valeur|valor|valore|waarde)$")


def one_table_a_signal(table: Table, chosen: Mapping[str, str]) -> list[Table]:
    """A table for each signal that has a role. Any other kind of table comes back as it is."""
    tag, value = (
        next((h for h, label in table.labels.items() if pattern.search(words(label))), None)
        for pattern in (_TAG, _VALUE)
    )
    if tag is None or value is None:
        return [table]
    others = {h: label for h, label in table.labels.items() if h not in (tag, value)}
    heads: dict[str, pd.DataFrame] = {}
    for chunk in table.chunks(table.headers):
        for name, rows in chunk.cells.groupby(as_text(chunk.cells[tag])):
            if name not in heads and name not in others:
                heads[name] = rows.iloc[:HEAD_ROWS].apply(as_text).reset_index(drop=True)
            limits.check_columns(table.name, len(heads))
    values = pd.DataFrame({name: head[value] for name, head in heads.items()}).fillna("")
    roles = guess_roles({name: name for name in heads}, values, chosen)
    return [
        replace(
            table,
            labels=others | {name: name},
            head=heads[name].rename(columns={value: name}).drop(columns=tag),
            chunks=partial(_chunks, table, tag, value, name),
        )
        for role, name in roles.items()
        if role in NUMERIC_ROLES
    ] or [table]


def _chunks(
    table: Table, tag: str, value: str, name: str, headers: Sequence[str]
) -> Iterator[Chunk]:
    for chunk in table.chunks([tag, value, *(header for header in headers if header != name)]):
        own = chunk.cells[as_text(chunk.cells[tag]) == name]
        yield replace(chunk, cells=own.rename(columns={value: name}))
