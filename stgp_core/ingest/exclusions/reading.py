"""One table's periods as written, before the farm's turbines and clock are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.ingest.exclusions.columns import RANGE, PeriodColumns, When, is_open
from stgp_core.ingest.files.table import Table, join_chunks
from stgp_core.ingest.logs.durations import read_durations
from stgp_core.ingest.scada.records import distinct_texts
from stgp_core.ingest.values.date_order import DateEvidence
from stgp_core.ingest.values.numbers import as_text
from stgp_core.ingest.values.timestamps import Stamps, add_clock, parse_stamps
from stgp_core.ingest.values.zones import stated_zone

_DAY, _SECOND = np.timedelta64(1, "D"), np.timedelta64(1, "s")
_MOST_OTHER_COLUMNS = 20
_TIME_OF_DAY = r".*(\d[:hT]\d\d|\s\d\d?\.\d\d$|\d{12}|\d{5}[.,]\d)"


@dataclass(frozen=True, eq=False)
class PeriodTable:
    """Both frames are indexed by line."""

    name: str
    title: str
    row_word: str
    # `start_<order>` and `end_<order>` for each order that the dates leave open; `is_open`; and
    # `start_offset` and `end_offset`, in seconds, if the stamps have them and so are in UTC
    times: pd.DataFrame
    texts: pd.DataFrame  # the other columns, one of which may name the turbines
    dates: DateEvidence
    zone: str | None


def read_periods(table: Table, columns: PeriodColumns) -> PeriodTable:
    timed = list(dict.fromkeys(filter(None, [*columns.start, *columns.end, columns.duration])))
    others = [header for header in table.headers if header not in timed][:_MOST_OTHER_COLUMNS]
    cells = join_chunks(list(table.chunks([*timed, *others]))).cells
    sides = [_written(cells, when) for when in (columns.start, columns.end or columns.start)]
    if columns.end == columns.start:
        sides = _parted(*sides[0])
    dates, clocks = (pd.concat(both) for both in zip(*sides, strict=True))
    has_clock = (clocks != "").to_numpy()
    stamps = parse_stamps(dates)
    evidence = DateEvidence.of(stamps, dates, table.at)
    if has_clock.any():
        stamps = _with_clocks(stamps, clocks, has_clock)
    count = len(cells)
    # An end without a time of day includes that day.
    is_whole_day = ~(has_clock | dates.str.match(_TIME_OF_DAY).to_numpy())[count:]
    times = pd.DataFrame(index=cells.index)
    for order, both in stamps.readings.items():
        starts, ends = both[:count], both[count:] + is_whole_day * (_DAY - _SECOND)
        if columns.duration:
            label = table.labels[columns.duration]
            seconds, has_unit = read_durations(cells[columns.duration], label, table.decimal)
            ends = starts + pd.to_timedelta(
                np.where(has_unit, seconds.clip(0, 1e9), np.nan), unit="s"
            )
        elif columns.end[0] == columns.start[0]:  # with one date, an end may be past midnight
            ends = ends + _DAY * ((ends < starts) & (sides[0][0] == sides[1][0]).to_numpy())
        times[f"start_{order}"], times[f"end_{order}"] = starts, np.asarray(ends, "datetime64[us]")
    last = columns.duration or columns.end[-1 if columns.end[0] == columns.start[0] else 0]
    times["is_open"] = as_text(cells[last]).map(is_open).astype(bool)
    if stamps.offsets is not None:
        times["start_offset"], times["end_offset"] = np.split(stamps.offsets, 2)
    texts = pd.DataFrame(index=cells.index)
    for header in others:
        codes, distinct = distinct_texts(cells[header])
        texts[header] = pd.array(distinct, dtype="str").take(codes)
    zone = stated_zone(" ".join(table.labels[header] for header in timed), table.title)
    return PeriodTable(table.name, table.title, table.row_word, times, texts, evidence, zone)


def _written(cells: pd.DataFrame, when: When) -> tuple[pd.Series, pd.Series]:
    dates = as_text(cells[when[0]])
    clocks = as_text(cells[when[1]]) if len(when) > 1 else pd.Series("", cells.index, dtype=str)
    return dates, clocks.mask(clocks.map(is_open).astype(bool), "")


def _parted(dates: pd.Series, clocks: pd.Series) -> list[tuple[pd.Series, pd.Series]]:
    """The dates and clocks of the starts, then of the ends. A cell that is no range is both."""
    first, last = (side.fillna(dates) for _, side in dates.str.extract(RANGE).items())
    day, clock = (side for _, side in first.str.extract(r"(.+?)[ T](\d\d?:\d.*)").items())
    is_one_day = last.str.match(r"\d\d?:\d") & day.notna()
    return [
        (first.mask(is_one_day, day), clocks.mask(is_one_day, clock)),
        (last.mask(is_one_day, day), clocks.mask(is_one_day, last)),
    ]


def _with_clocks(days: Stamps, clocks: pd.Series, has_clock: np.ndarray) -> Stamps:
    timed = add_clock(days, clocks)
    readings = {o: np.where(has_clock, timed.readings[o], t) for o, t in days.readings.items()}
    return Stamps(readings, timed.unreadable, timed.offsets)
