"""Whether a table lists periods, where their times are, and whether they are to be left out."""

import re
from dataclasses import dataclass

import pandas as pd

from stgp_core.ingest.files.table import Table
from stgp_core.ingest.logs.columns import speaks_of_events
from stgp_core.ingest.spelling import name_words, words
from stgp_core.ingest.values.numbers import MISSING_WORDS
from stgp_core.ingest.values.timestamps import looks_like_clock, looks_like_dates, parse_stamps
from stgp_core.ingest.vocabulary import UNIT_WORDS, any_of

When = tuple[str, ...]  # a column of stamps, or one of dates and one of times of day

DURATION = any_of("duration|dauer|duree|duracion|duracao|durata|duur")
_START = any_of("start~|begin~|from|since|von|debut|inicio|inizio|desde|van|fra|od|anfang")
_END = any_of(
    "end|ended|ende|end(time|date|zeit|datum)|stop~|finish~|to|until|bis|fin|fine|fim|hasta|tot",
    "eind~|slut|til|do",
)
_IN_UNITS = any_of("days|hours|hrs|minutes|tage|stunden|minuten|jours|heures|dias|horas")
# Two dates in one cell, or a date and two times of day. A bare hyphen belongs to a date.
RANGE = re.compile(
    r"(?i)^(.{6,}?\d(?:z| ?[ap]m)?)(?: (?:-|/|to|until|bis|au?) | ?(?:[–—]|\.\.+) ?|/(?=\d{4}-))"
    r"(\d.{3,})$"
)
_STOP, _RESTART = any_of("stop~|shut ?down"), any_of("restart~|resum~")
_STILL_OPEN = re.compile(r"(?i)open|on ?going|active|now|present|tb[acd]|offen|en cours|.*9999.*")
_SAYS_EXCLUDE = any_of("exclu~|ausschl~")
_SAYS_DOWNTIME = any_of("down ?time|outages?|curtail~|maintenance")
_RUNNING = any_of(
    "run|running|producing|production|generating|ok|system ok|normal( operation| production)?",
    "operat(ing|ion|ional)|in operation|online|available|full performance",
    "(in )?betrieb|(en )?march[ae]",
)


@dataclass(frozen=True)
class PeriodColumns:
    start: When
    end: When  # empty where there is a duration instead; `start` where one cell tells both
    duration: str = ""


def period_columns(table: Table) -> PeriodColumns | None:
    labels = {header: words(label) for header, label in table.labels.items()}
    if any(map(_RESTART.search, labels.values())):  # the period starts when the turbine stops
        labels = {h: _RESTART.sub("end", _STOP.sub("start", text)) for h, text in labels.items()}
    if not any(map(_START.search, labels.values())):
        return None
    given = {h: table.head[h][~table.head[h].map(is_open).astype(bool)] for h in labels}
    dates = [h for h in labels if looks_like_dates(given[h]) or _is_serial(labels[h], given[h])]
    clocks = [h for h in labels if looks_like_clock(given[h]) and not DURATION.search(labels[h])]
    plain = [h for h in dates if not (_START.search(labels[h]) or _END.search(labels[h]))]

    def when(says: re.Pattern[str], taken: When, day: When) -> When:
        date, clock = (
            next((h for h in headers if h not in taken and says.search(labels[h])), None)
            for headers in (dates, clocks)
        )
        if date and not clock:  # an unnamed time of day goes with the date before it
            after = table.headers[table.headers.index(date) + 1 :][:1]
            clock = next((h for h in after if h in clocks and not _END.search(labels[h])), None)
        if clock:
            return (date or day[0], clock) if date or day else ()
        return (date,) if date else ()

    start = when(_START, (), tuple(plain))
    if not start:
        return None
    unfilled = [h for h in labels if _END.search(labels[h]) and given[h].empty]
    if end := when(_END, start, start) or tuple(unfilled[:1]):
        return PeriodColumns(start, end)
    duration = _duration(table)
    return PeriodColumns(start, (), duration) if duration and says_so(table.name) else None


def _duration(table: Table) -> str:
    labels = {header: words(label) for header, label in table.labels.items()}
    return next((h for says in (DURATION, _IN_UNITS) for h in labels if says.search(labels[h])), "")


def single_column_periods(table: Table) -> PeriodColumns | None:
    """Ranges, or the days or stamps themselves. Other tables have those, so the name must tell."""
    if not says_so(table.name):
        return None
    head = table.head
    for header, cells in head.items():
        if looks_like_dates(cells.str.extract(RANGE)[0].dropna()):
            return PeriodColumns((str(header),), (str(header),))
    dates = [h for h in table.headers if looks_like_dates(head[h])]
    if len(dates) != 1 or _START.search(words(dates[0])) or not is_named_exclusions(table.name):
        return None
    when = (*dates, *[h for h in table.headers if looks_like_clock(head[h])][:1])
    duration = _duration(table)
    return PeriodColumns(when, (), duration) if duration else PeriodColumns(when, when)


def _is_serial(label: str, cells: pd.Series) -> bool:
    """A spreadsheet's day numbers, or Unix time, are dates only under a header that says so."""
    is_named = (_START.search(label) or _END.search(label)) and not UNIT_WORDS.search(
        label.replace("utc", "")
    )
    return bool(is_named and len(cells)) and parse_stamps(cells).unreadable.mean() < 0.4


def is_open(cell: str) -> bool:
    """Whether a period's end says that it has not ended."""
    return cell.lower() in MISSING_WORDS or bool(_STILL_OPEN.fullmatch(cell))


def says_so(name: str) -> bool:
    """Whether the table's own name says that its periods are to be left out."""
    return is_named_exclusions(name) or bool(_SAYS_DOWNTIME.search(name_words(name)))


def is_named_exclusions(name: str) -> bool:
    return bool(_SAYS_EXCLUDE.search(name_words(name)))


def is_event_log(table: Table, columns: PeriodColumns) -> bool:
    """A turbine's log also has starts and ends, but has codes, or covers normal running too."""
    if is_named_exclusions(table.name):
        return False
    head = table.head
    others = [h for h in table.headers if h not in (*columns.start, *columns.end)]
    if any(_RUNNING.fullmatch(words(cell)) for h in others for cell in head[h].unique()):
        return True
    if says_so(table.name):
        return False
    starts, ends = (set(map(tuple, head[list(w)].to_numpy())) for w in (columns.start, columns.end))
    is_unbroken = len(starts & ends) > max(3, 0.6 * len(ends))
    return is_unbroken or speaks_of_events(table)
