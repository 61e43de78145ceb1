"""Whether a table is a status log, and what its columns hold."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stgp_core.ingest.files.table import Table
from stgp_core.ingest.sites.columns import COORDINATES, site_roles
from stgp_core.ingest.spelling import name_words, words
from stgp_core.ingest.values.numbers import MISSING_WORDS, is_value
from stgp_core.ingest.values.timestamps import (
    Stamps,
    add_clock,
    looks_like_clock,
    looks_like_dates,
    parse_stamps,
)
from stgp_core.ingest.vocabulary import NAMINGS, TURBINE_WORDS, any_of

When = tuple[str, ...]  # a column of stamps, or one of dates and one of times of day

_BEGINS = "on|set|raised?|activ~|came|come|coming|kommt|gekommen|start~|begin~|appear~|apparition"
_ENDS = (
    "off|reset|clear~|inactiv~|deactiv~|went|gone|going|geht|gegangen|end|ended|ende|resolved"
    "|disparition"
)
CLEARS = any_of(_ENDS, "false")
_SWITCH = any_of(_BEGINS, _ENDS, "true|false")
_START = any_of(_BEGINS, "from|von|anfang|debut|inicio|inizio|desde|van|fra|detected|occur~")
_END = any_of(_ENDS, "end(time|date|zeit|datum)|to|until|bis|fin|fine|fim|hasta|tot|eind~|slut")
_STOP, _RESTART = any_of("stop~"), any_of("restart~|resum~")
_OTHER_TIME = any_of("ack~|quitt~|acquit~|commission~|install~|modified|updated|export~|cod")
_DURATION = any_of("duration|dur|~dauer|duree|duracion|duracao|durata|duur|down ?time|elapsed")
_CODE = any_of(
    "~code|codigo|codice|kod|(haupt|main|sub|zusatz) ?status",
    "(alarm|event|error|fault|status|state|message|log|fehler|meldungs?) ?(id|no|nr|num~)",
)
_TEXT = any_of(
    "message|msg|~text|texte|texto|descri~|~beschreibung|~meldung|libelle|mensaje|omschrijving",
    "reason|cause|causa|grund|ursache|(alarm|event|error|fault|status|state) name",
)
_SUBJECT = any_of(
    "alarm[ea]?s?|allarme|events?|evento|evenement|ereignis|errors?|faults?|fehler|sto(e)?rung",
    "failures?|defaut|panne|fall[oa]|averia|falha|guasto|storing",
    "~status|state|~zustand|etat|estado|stato",
)
_CLASS = any_of("categor~|kategorie|class~|klasse|severity|level|type|typ|tipo|group|priority")
_REMARK = any_of("comments?|remarks?|notes?|bemerkung|kommentar|commentaire")
_MESSAGE = any_of("message|msg|~meldung|mensaje|messaggio|mensagem|severity|categor~|kategorie")
_LOG_NAME = any_of(_SUBJECT.pattern, "logs?|logbook|~meldungen|alarmas|eventos|ereignisse")
_NO_ID = any_of("alarm|event|error|fault|log|message")
_FEWEST_TO_BE_REGULAR = 4
_MINUTE = np.timedelta64(60, "s")


@dataclass(frozen=True)
class LogColumns:
    """Headers. All but `start` may be empty."""

    start: When
    end: When
    duration: str
    turbine: str
    codes: tuple[str, ...]  # a code, or a main and a sub code
    text: str
    classes: tuple[str, ...]  # categories and severities, the standard's first
    switch: str  # says whether the row raises or clears its alarm

    @property
    def headers(self) -> list[str]:
        single = (self.duration, self.turbine, self.text, self.switch)
        named = (*self.start, *self.end, *self.codes, *self.classes, *single)
        return list(dict.fromkeys(filter(None, named)))


def is_log(table: Table) -> bool:
    """Whether the rows are events with a code, text or category, rather than regular records."""
    columns = log_columns(table)
    if columns is None or set(site_roles(table.labels)) & set(COORDINATES):
        return False
    labels = [words(label) for label in table.labels.values()]
    signals = [role for role in ("wind_speed", "power") if any(_names(role, w) for w in labels)]
    is_wordy = any(_TEXT.search(label) for label in labels)
    if len(signals) == 2:  # records may have a status too
        if _lengths_vary(table.head, columns):
            return True
        if not (is_wordy and columns.codes and _is_named_a_log(table)):
            return False
    if not signals and (is_wordy or columns.duration) and (columns.end or columns.duration):
        return True
    if signals and not (is_wordy or columns.codes or columns.end or columns.duration):
        return False
    return not _is_regular(table.head, columns)


def speaks_of_events(table: Table) -> bool:
    """Whether its name or a header has a word of a controller's log, beyond a reason or a note."""
    labels = map(words, table.labels.values())
    return _is_named_a_log(table) or any(
        pattern.search(label) for label in labels for pattern in (_CODE, _SUBJECT, _MESSAGE)
    )


def _is_named_a_log(table: Table) -> bool:
    return bool(_LOG_NAME.search(name_words(table.name)))


def log_columns(table: Table) -> LogColumns | None:
    """None unless the table has a time, and a code, a text or a category."""
    head = table.head
    labels = {header: words(label) for header, label in table.labels.items()}
    telling = (_CODE, _TEXT, _SUBJECT, _CLASS, *[_REMARK] * _is_named_a_log(table))
    if not any(pattern.search(label) for label in labels.values() for pattern in telling):
        return None
    filled = {h: [c for c in head[h] if c.lower() not in MISSING_WORDS] for h in labels}
    lengths = [h for h in labels if _DURATION.search(labels[h]) and not _is_dated(filled[h], "")]
    duration = next((h for h in lengths if filled[h] and re.search(r"\d", filled[h][0])), "")
    whens = _whens({h: w for h, w in labels.items() if h not in lengths}, filled)
    start, end = _start_and_end(whens, labels)
    if not start:
        return None
    timed = {header for when in whens for header in when}
    rest = {h: w for h, w in labels.items() if h not in (*timed, duration) and filled[h]}
    turbine = _turbine_column(rest, filled)
    rest.pop(turbine, None)
    switch = "" if end or duration else next((h for h in rest if _is_switch(filled[h])), "")
    rest.pop(switch, None)

    worded = {h: w for h, w in rest.items() if not _is_numbered(filled[h])}
    classes = [h for h, w in worded.items() if _CLASS.search(w)]
    subjects = [h for h, w in rest.items() if _SUBJECT.search(w) and not _CLASS.search(w)]
    codes = [h for h, w in rest.items() if _CODE.search(w) and not _TEXT.search(w)]
    # An "event id" that differs on every row counts the rows.
    codes = [h for h in codes if not _counts_rows(filled[h])] or codes
    codes = codes or [h for h in subjects if h not in worded and " " not in rest[h]][:1]
    texts = [h for h, w in worded.items() if _TEXT.search(w) and h not in classes]
    texts += [h for h in subjects if h in worded and h not in (*texts, *codes)]
    classes = sorted(classes, key=lambda h: "iec" not in rest[h]) + [
        h for h in texts[1:] if h in subjects
    ]
    texts += [h for h, w in worded.items() if _REMARK.search(w) and not codes]
    if not (codes or texts or classes):
        return None
    text = texts[0] if texts else ""
    return LogColumns(start, end, duration, turbine, tuple(codes[:2]), text, tuple(classes), switch)


def stamps_of(cells: pd.DataFrame, when: When) -> Stamps:
    stamps = parse_stamps(cells[when[0]])
    return add_clock(stamps, cells[when[1]]) if len(when) > 1 else stamps


def _whens(labels: dict[str, str], filled: dict[str, list[str]]) -> list[When]:
    """Each column of dates, with the column of times of day that follows it."""
    whens: list[When] = []
    for header, label in labels.items():
        if _is_dated(filled[header], label):
            whens.append((header,))
        elif whens and looks_like_clock(pd.Series(filled[header][:20])):
            whens[-1:] = (
                [(*whens[-1], header)]
                if len(whens[-1]) == 1
                else [
                    whens[-1],
                    (whens[-1][0], header),
                ]
            )
    return whens


def _is_dated(cells: list[str], label: str) -> bool:
    some = pd.Series(cells[:20], dtype=str)
    if looks_like_dates(some):
        return True
    # Bare numbers are a spreadsheet's days or Unix time only under a header that says so.
    patterns = (NAMINGS["time"].sure, NAMINGS["date"].sure, _START, _END)
    is_named = any(pattern.search(label) for pattern in patterns)
    return bool(cells) and is_named and not parse_stamps(some).unreadable.any()


def _start_and_end(whens: list[When], labels: dict[str, str]) -> tuple[When, When]:
    said = {when: " ".join(labels[header] for header in when) for when in whens}
    whens = [when for when in whens if not _OTHER_TIME.search(said[when])]
    ends = [w for w in whens if _END.search(said[w]) or _RESTART.search(said[w])]
    others = [when for when in whens if when not in ends]
    if not others:
        return (), ()
    start = next((when for when in others if _START.search(said[when])), others[0])
    ends += [when for when in others if when != start and _STOP.search(said[when])]
    return start, ends[0] if ends else ()


def _turbine_column(labels: dict[str, str], filled: dict[str, list[str]]) -> str:
    naming = NAMINGS["turbine"]
    free = {h: w for h, w in labels.items() if not (naming.never and naming.never.search(w))}
    sure = [h for h, w in free.items() if naming.sure.search(w) and not _NO_ID.search(w)]
    # "System" may name the part that failed, so a word for a turbine comes first.
    sure.sort(key=lambda h: not any_of(TURBINE_WORDS).search(free[h]))
    possible = [
        h
        for h, w in free.items()
        if ((naming.possible and naming.possible.search(w)) or w in ("source", "object", "mac"))
        and not _CODE.search(w)
        and not _counts_rows(filled[h])
    ]
    numbered = (h for h in [*sure, *possible] if re.search(r"\d", "".join(filled[h][:20])))
    return next(numbered, sure[0] if sure else "")


def _is_numbered(cells: list[str]) -> bool:
    return sum(map(is_value, cells)) > 0.8 * len(cells)


def _counts_rows(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    return bool((steps > 0).all() or (steps < 0).all())


def _is_switch(cells: list[str]) -> bool:
    said = {words(cell) for cell in set(cells)}
    if set(cells) == {"+", "-"}:
        return True
    clears = [bool(CLEARS.fullmatch(cell)) for cell in said]
    return all(map(_SWITCH.fullmatch, said)) and any(clears) and not all(clears)


def _names(role: str, label: str) -> bool:
    naming = NAMINGS[role]
    is_named = naming.sure.search(label) or (naming.possible and naming.possible.search(label))
    return bool(is_named) and not (naming.never and naming.never.search(label))


def _times(head: pd.DataFrame, when: When) -> np.ndarray:
    """In whichever order of day and month reads the most."""
    return min(stamps_of(head, when).readings.values(), key=lambda times: np.isnat(times).sum())


def _lengths_vary(head: pd.DataFrame, columns: LogColumns) -> bool:
    """Records that state their end all last alike."""
    if not columns.end:
        return False
    minutes = np.round((_times(head, columns.end) - _times(head, columns.start)) / _MINUTE)
    counts = pd.Series(minutes).value_counts()
    return bool(counts.max() <= max(1, counts.sum() / 2))


def _is_regular(head: pd.DataFrame, columns: LogColumns) -> bool:
    """Whether the rows come at one step of an hour or less, as records do."""
    times = _times(head, columns.start)
    minutes = np.unique(np.round((times[~np.isnat(times)] - np.datetime64(0, "s")) / _MINUTE))
    if len(minutes) < _FEWEST_TO_BE_REGULAR:
        return len(head) > 10 * len(minutes)  # many turbines at each stamp
    gaps, counts = np.unique(np.diff(minutes), return_counts=True)
    return bool(counts.max() > 0.7 * counts.sum() and gaps[counts.argmax()] <= 60)
