"""Reads a table of records a chunk at a time, and hands each turbine's rows on for keeping."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from stgp_core.arrays import Flags, Floats, Integers
from stgp_core.ingest.files import limits
from stgp_core.ingest.files.table import Chunk, Table
from stgp_core.ingest.options import ReadOptions
from stgp_core.ingest.scada.clock import typical_step
from stgp_core.ingest.scada.layout import Layout
from stgp_core.ingest.scada.roles import NUMERIC_ROLES, ROLES, WIND_SPREAD
from stgp_core.ingest.spelling import words
from stgp_core.ingest.values import numbers, timestamps
from stgp_core.ingest.values.date_order import DateEvidence
from stgp_core.ingest.values.numbers import as_text, parse_numbers, without_codes
from stgp_core.ingest.vocabulary import WHOLE_FARM

# Takes rows, with a `line` column and a column for each reading of the time, and returns a key.
Keeper = Callable[[pd.DataFrame], str]

SUMMARY_ROW = (
    r"(?i)(grand |sub)?(totale?s?|sum|summe|gesamt|average|avg|mean|mittelwert|moyenne|min|max"
    r"|minimum|maximum|totaal|suma|count):?"
)
_TOP_QUANTILE = 0.995  # above it lie the spikes


@dataclass(frozen=True)
class Shard:
    """Some rows of one turbine, in the file's own units."""

    key: str
    turbine: str | None  # as written; None where only the table's name can tell; "" for a blank
    rows: int
    highs: dict[str, float]  # the 90th percentile of each signal; NaN where it has no value
    top_power: float
    top_wind: float
    step_minutes: float | None
    spans: dict[str, tuple[int, int]]  # first and last second since 1970, by date order


@dataclass(frozen=True)
class RecordTable:
    name: str
    title: str
    columns: dict[str, str]  # role -> header
    labels: dict[str, str]  # role -> label
    shards: tuple[Shard, ...]
    dates: DateEvidence = field(default_factory=DateEvidence)
    has_offsets: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def is_complete(self) -> bool:
        return "wind_speed" in self.columns and "power" in self.columns

    def without(self, *roles: str) -> "RecordTable":
        """The table with the units of these roles left unsettled."""
        return replace(
            self, labels={r: label for r, label in self.labels.items() if r not in roles}
        )


def read_records(table: Table, layout: Layout, options: ReadOptions, keep: Keeper) -> RecordTable:
    reader = _Reader(table, layout, options)
    groups = (layout.shared, *layout.wide.values())
    headers = {header: None for roles in groups for header in roles.values()}
    shards: list[Shard] = []
    for chunk in table.chunks(list(headers)):
        shards += [_shard(turbine, rows, keep) for turbine, rows in reader.split(chunk)]
    columns = layout.columns
    return RecordTable(
        table.name,
        table.title,
        columns,
        {role: layout.labels[header] for role, header in columns.items()},
        tuple(shards),
        reader.dates,
        reader.has_offsets,
        tuple(reader.warnings()),
    )


def distinct_texts(cells: pd.Series) -> tuple[Integers, list[str]]:
    """A code for each cell, and the distinct texts: trimmed, 7.0 as 7, and "" where missing."""
    codes, distinct = pd.factorize(cells)
    texts = np.array([*map(_tidy, map(str, distinct)), ""], dtype=object)  # null is code -1
    merged, tidy = pd.factorize(texts if (codes < 0).any() else texts[:-1])
    return merged[codes], list(tidy)


def _tidy(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", text).replace("\0", "").split())
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", re.sub(r"^'|^=\"(.*)\"$", r"\1", text))
    return "" if text.lower() in numbers.MISSING_WORDS else text


class _Reader:
    """Parses the chunks of one table, and remembers what went wrong in them."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self.table, self.layout = table, layout
        self.where = f"{table.name}, {table.row_word}"
        self.decimal = options.decimal or _decimal_mark(table, layout)
        self.dates = DateEvidence()
        self.has_offsets = False
        self.turbines: set[str] = set()
        self.faults: dict[str, tuple[list[int], str]] = {}  # kind -> lines, and what to say

    def split(self, chunk: Chunk) -> Iterator[tuple[str | None, pd.DataFrame]]:
        cells = self._without_summaries(chunk.cells)
        if cells.empty:
            return
        if chunk.hollow and not {"turbine", "time"} & set(self.layout.shared):
            # With no id and no stamp, this is how a record with no values is written.
            between = [line for line in chunk.hollow if cells.index[0] < line < cells.index[-1]]
            cells = cells.reindex(cells.index.union(between), fill_value="")
        ragged = cells.index.isin(chunk.ragged)
        self._note(
            "ragged",
            cells.index[ragged],
            "the number of fields differs from the header's, so the values count as missing",
        )
        shared = self._parse(cells, self.layout.shared, ragged) | {"line": cells.index.to_numpy()}
        for turbine, roles in self.layout.wide.items():
            yield turbine, pd.DataFrame(shared | self._parse(cells, roles, ragged), copy=False)
        if self.layout.wide:
            return
        rows = pd.DataFrame(shared, copy=False)
        if "turbine" not in self.layout.shared:
            yield None, rows
            return
        codes, ids = distinct_texts(cells[self.layout.shared["turbine"]])
        self.turbines.update(ids[code] for code in np.unique(codes[~ragged]))
        limits.check_turbines(self.table.name, len(self.turbines))
        # A broken line must not invent a turbine.
        named = np.array([i if i in self.turbines else "" for i in ids], dtype=object)
        merged, distinct = pd.factorize(named)
        for code, own in rows.groupby(merged[codes]) if len(distinct) > 1 else [(0, rows)]:
            if not distinct[code]:
                self._note("no id", own["line"], "the row names no turbine")
            yield distinct[code], own

    def warnings(self) -> Iterator[str]:
        for role in self.layout.by_values:
            yield (
                f"'{self.layout.shared[role]}' was taken for {ROLES[role].lower()} on its values "
                f"alone. If that is wrong, give --column {role}=NAME."
            )
        for lines, what in self.faults.values():
            yield f"{self.table.place(sorted(set(lines)))}: {what}."

    def _note(self, kind: str, lines: Any, what: str) -> None:
        if len(lines):
            self.faults.setdefault(kind, ([], what))[0].extend(map(int, lines))

    def _without_summaries(self, cells: pd.DataFrame) -> pd.DataFrame:
        ends = sorted({*range(len(cells))[:5], *range(len(cells))[-5:]})
        lines = [
            cells.index[n]
            for n, row in zip(ends, cells.iloc[ends, :3].to_numpy(), strict=True)
            if any(re.fullmatch(SUMMARY_ROW, str(cell).strip()) for cell in row)
        ]
        if "turbine" in self.layout.shared:
            ids = cells[self.layout.shared["turbine"]]
            names = ids.unique()
            totals = [i for i in names if WHOLE_FARM.search(words(str(i)))]
            if 0 < len(totals) < len(names):
                lines = sorted({*lines, *cells.index[ids.isin(totals)]})
        self._note("summary", lines, "a row of totals or averages is no record, and was left out")
        return cells.drop(lines) if lines else cells

    def _parse(
        self, cells: pd.DataFrame, roles: Mapping[str, str], ragged: Flags
    ) -> dict[str, Any]:
        parsed: dict[str, Any] = {}
        for role, header in roles.items():
            if role in (*NUMERIC_ROLES, WIND_SPREAD):
                parsed[role] = self._numbers(role, cells[header], ragged)
            elif role == "status":
                codes, texts = distinct_texts(cells[header])
                parsed[role] = pd.array([text or None for text in texts], dtype="str").take(codes)
        if "time" in roles:
            parsed |= self._times(cells, roles, ragged)
        return parsed

    def _numbers(self, role: str, cells: pd.Series, ragged: Flags) -> Floats:
        if ragged.any():
            cells = cells.mask(ragged, "")
        read = parse_numbers(
            cells, decimal=self.decimal, usual=self.table.decimal, where=self.where
        )
        self._note_cells(role, cells, read.unreadable, "a number")
        codes = [*numbers.MISSING_CODES, *numbers.HIGH_MISSING_CODES]
        if role not in ("power", "setpoint", "pressure"):
            codes += numbers.SHORT_MISSING_CODES
        return without_codes(read.values, codes)

    def _times(
        self, cells: pd.DataFrame, roles: Mapping[str, str], ragged: Flags
    ) -> dict[str, Any]:
        dates, clocks = _dates_and_clocks(cells, roles)
        is_day_number = "day" in roles and "year" not in roles
        stamps = (timestamps.parse_day_numbers if is_day_number else timestamps.parse_stamps)(dates)
        self._note_cells("date", dates, stamps.unreadable & ~ragged, "a date")
        self.dates += DateEvidence.of(stamps, dates, self.where)
        if clocks is not None:
            timed = timestamps.add_clock(stamps, clocks)
            unreadable = timed.unreadable & ~stamps.unreadable & ~ragged
            self._note_cells("clock", clocks, unreadable, "a time of day")
            stamps = replace(timed, has_offsets=stamps.has_offsets or timed.has_offsets)
        self.has_offsets |= stamps.has_offsets
        return stamps.readings

    def _note_cells(self, kind: str, cells: pd.Series, unreadable: Flags, expected: str) -> None:
        if unreadable.any():
            example = str(cells[unreadable].iloc[0])[:40]
            what = f"'{example}' in column '{cells.name}' is not {expected}, and counts as missing"
            self._note(kind, cells.index[unreadable], what)


def _dates_and_clocks(
    cells: pd.DataFrame, roles: Mapping[str, str]
) -> tuple[pd.Series, pd.Series | None]:
    """Whole timestamps and None, or dates and the times of day that go with them."""

    def joined(parts: tuple[str, ...], mark: str) -> pd.Series:
        first, *rest = (
            as_text(cells[roles[part]]).str.removesuffix(".0").str.zfill(2) for part in parts
        )
        return first.str.cat(rest, sep=mark)

    if not {"date", "day"} & set(roles):
        return cells[roles["time"]], None
    clocks = joined(("time", "minute"), ":") if "minute" in roles else cells[roles["time"]]
    if "year" in roles:
        return joined(("year", "month", "day"), "-"), clocks
    return cells[roles.get("date") or roles["day"]], clocks


def _decimal_mark(table: Table, layout: Layout) -> str | None:
    columns = layout.columns
    heads = [table.head[columns[role]] for role in NUMERIC_ROLES if role in columns]
    mark = numbers.decimal_mark(cell for row in zip(*heads, strict=True) for cell in row)
    if mark is None and "wind_speed" in columns:  # no wind blows in the thousands
        marks = set(re.findall(r"\d([.,])\d", " ".join(table.head[columns["wind_speed"]])))
        return marks.pop() if len(marks) == 1 else None
    return mark


def _shard(turbine: str | None, rows: pd.DataFrame, keep: Keeper) -> Shard:
    columns = {str(name): cells.to_numpy() for name, cells in rows.items() if name != "status"}
    stride = len(rows) // 4000 + 1  # a sample is enough to tell units apart
    samples = {role: columns[role][::stride] for role in NUMERIC_ROLES if role in columns}
    ordered = {role: np.sort(values[np.isfinite(values)]) for role, values in samples.items()}

    def level(role: str, quantile: float) -> float:
        values = ordered.get(role, ())
        return float(values[round(quantile * (len(values) - 1))]) if len(values) else np.nan

    readings = {order: t[~np.isnat(t)] for order, t in columns.items() if t.dtype.kind == "M"}
    seconds = {order: t.view("int64") // 10**6 for order, t in readings.items() if len(t)}
    return Shard(
        keep(rows.reset_index(drop=True)),
        turbine,
        len(rows),
        {role: level(role, 0.9) for role in ordered},
        level("power", _TOP_QUANTILE),
        level("wind_speed", _TOP_QUANTILE),
        typical_step(max(readings.values(), key=len)) if readings else None,
        {order: (int(s.min()), int(s.max())) for order, s in seconds.items()},
    )
