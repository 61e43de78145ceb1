"""Which turbines each period names: the column is found by its cells, which may hold lists."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

from stgp_core.ingest.exclusions.reading import PeriodTable
from stgp_core.ingest.matching import essence, match_ids
from stgp_core.ingest.sites.columns import names_an_id
from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import (
    NAMINGS,
    PARK,
    TURBINE_CODE,
    TURBINE_IN_TITLE,
    TURBINE_WORDS,
    WHOLE_FARM,
    any_of,
)

_EVERY = any_of(
    rf"^(all|alle|tous|toutes|todos|tutti|whole|entire|site)( ({TURBINE_WORDS}|farm))?$"
)
_LIST = re.compile(r"(?i)\s*(?:[,;/&+|]|\b(?:and|und|et)\b)\s*")
_RANGE = re.compile(r"(?i)\s*(?:[-–—]|\.{2,3}|\b(?:to|bis|through)\b)\s*")
_EXCEPT = re.compile(r"(?i).*?\b(?:except|but|without|excluding|excl\.?|au(?:ß|ss)er|sauf)\s+(.+)")
_SUBTOTAL = r"(?i)(grand |sub)?(total|sum|summe):?"
_THING = any_of("^(equipment|device|object|objekt|generator)( (id|name))?$")
_COUNTS = any_of(
    "duration|dauer|hours?|minutes?|min|sec~|days?|h|s|code|count|[km]wh?|loss|lost|no|nr|id|row",
    "index|unnamed|column|number|priority|level|category|type|class|status|state|reason|ticket",
)


@dataclass(frozen=True)
class Named:
    """What one cell names."""

    turbines: tuple[str | None, ...]  # None stands for all
    unknown: tuple[str, ...] = ()


def turbines_named(table: PeriodTable, ids: Sequence[str]) -> tuple[list[Named], list[str]]:
    """For each row, and warnings. With no column of ids, the table's name may give one."""
    named = cache(partial(_named, ids=ids))
    texts = table.texts
    columns = {str(header): cells for header, cells in texts.items()}
    for park in (header for header in texts if PARK.search(words(header))):
        for header in texts.columns.drop(park):
            columns[f"{park}: {header}"] = (texts[park] + " " + texts[header]).str.strip()

    def merit(header: str) -> tuple[bool, float, bool]:
        cells = columns[header][columns[header] != ""]
        distinct, is_sure = (
            cells.unique()[:200],
            bool(NAMINGS["turbine"].sure.search(words(header))),
        )
        if cells.str.isdecimal().all() and not is_sure and _COUNTS.search(words(header) or "row"):
            return False, 0.0, False
        found = [named(cell) for cell in distinct]
        share = sum(any(each.turbines) for each in found) / max(len(found), 1)
        is_coded = len(found) and all(map(TURBINE_CODE.fullmatch, distinct))
        is_named = (
            is_sure
            or bool(_THING.search(words(header)))
            or (header in texts and names_an_id(header) and not PARK.search(words(header)))
        )
        return bool(share >= 0.5 or is_named or is_coded), share, is_sure

    merits = {header: merit(header) for header in columns}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or not merits[best][0]:
        whose = _in_name(table, ids)
        doubt = (
            f"No column of {table.name} names a turbine of this farm, so its periods apply to all. "
            "If they should not, add a column 'turbine'."
        )
        return [named(whose)] * len(texts), [doubt] * (not whose and best is not None)
    cells = columns[best]
    # In a grouped report, a line with an id and no times heads the periods below it.
    is_heading = table.times.filter(like="start_").isna().all(axis="columns")
    headings = cells.where(is_heading, "").where(cells != "").ffill()
    cells = cells.mask(cells == "", headings.fillna(""))
    blank = (cells == "") & ~is_heading
    doubt = (
        f"{table.name}, {table.row_word} {blank.idxmax()}: a period with a blank turbine applies "
        "to all of them. If it is for the turbine above, write its id."
    )
    return [named(cell) for cell in cells], [doubt] * bool(blank.any() and not blank.all())


def _in_name(table: PeriodTable, ids: Sequence[str]) -> str:
    if stated := TURBINE_IN_TITLE.search(table.title):
        return stated[1]
    name = re.split(r"[/\[]", table.name)[-1]
    spelt = [i for i in ids if re.search(r"\D\d", i) and f" {words(i)} " in f" {words(name)} "]
    return ", ".join(spelt or [found[0] for found in TURBINE_CODE.finditer(name)])


def _named(cell: str, ids: Sequence[str]) -> Named:
    if re.fullmatch(_SUBTOTAL, cell):
        return Named((), (cell,))
    if not cell.strip("* ") or WHOLE_FARM.search(words(cell)) or _EVERY.search(words(cell)):
        return Named((None,))
    if but := _EXCEPT.fullmatch(cell):
        spared = _named(but[1], ids)
        others = tuple(i for i in ids if i not in spared.turbines)
        return Named(() if spared.unknown else others, spared.unknown)
    pieces = [cell] if _strictly(cell, ids) else list(filter(None, _LIST.split(cell)))
    found = {piece: _one_or_more(piece, ids) for piece in pieces}
    turbines = dict.fromkeys(i for some in found.values() for i in some)
    return Named(tuple(turbines), tuple(piece for piece, some in found.items() if not some))


def _one_or_more(text: str, ids: Sequence[str]) -> Sequence[str]:
    """An id, a range of them, several with spaces between, or a park's name."""
    if one := _strictly(text, ids):
        return [one]
    for dash in _RANGE.finditer(text):
        left, right = text[: dash.start()], text[dash.end() :]
        stem = re.sub(r"\d+$", "", left)
        right = stem + right if right.isdecimal() else right
        if left != stem and essence(left)[:-1] == essence(right)[:-1]:
            ends = [match_ids([end], ids).get(end) for end in (left, right)]
            if ends[0] and ends[1]:
                return ids[ids.index(ends[0]) : ids.index(ends[1]) + 1]
            return []
    several = [_strictly(word, ids) for word in text.split()]
    if all(several):
        return list(filter(None, several))
    if in_park := [i for i in ids if i.casefold().startswith(f"{text.casefold()} ")]:
        return in_park
    return [] if len(TURBINE_CODE.findall(text)) > 1 else list(match_ids([text], ids).values())


def _strictly(text: str, ids: Sequence[str]) -> str | None:
    found = match_ids([text], ids).get(text)
    return found if found and essence(found) == essence(text) else None
