"""Which turbine each shard belongs to, where names of files and sheets must tell."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from stgp_core.ids import sorted_ids
from stgp_core.ingest.matching import essence, match_ids
from stgp_core.ingest.scada.records import RecordTable
from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import names_a_signal

_SUFFIXES = re.compile(
    r"(?i)(\.(csv|tsv|txt|dat|asc|tab|xls[xmb]?|ods|parquet|pq|gz|bz2|xz|zip))+\b"
)
_DATES = re.compile(
    r"(?i)(?<![a-z\d])(?:\d\d[-.]\d\d[-.](?:19|20)\d\d"
    r"|(?:19|20)\d\d(?:[-_.]?(?:0\d|1[0-2])(?:[-_.]?[0-3]\d(?:[T_ ]?\d{4,6})?)?)?"
    r"|copy|q[1-4]|(?:part|teil|sheet|tabelle|feuil|hoja|week|month)[ _-]?\d+"
    r"|\d+[ _-]?min(?:utes?)?|jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec"
    r"|january|february|march|april|june|july|august|september|october|november|december)"
    r"(?![a-z\d])| \(\d\)"
)
_AFTER_TURBINE = re.compile(
    r"(?i)(?:turbine|turbina|anlage|eolienne|aerogenerador)[ _#-]*(?:id|no|nr)?[ _#-]*"
    r"((?![ _-]\d{4})[a-z]{0,4}\d+[a-z]?)(?![a-z\d])"
)
_TURBINE_CODE = re.compile(r"(?i)(?<![a-z\d])((?:wtg?|wea|wec|wka)[ _-]?\d+|t\d+)[a-z]?(?![a-z\d])")
_IN_TITLE = re.compile(
    r"(?im)^\W*(?:(?:wind ?)?turbine(?: name| id)?|wtg|wea|anlage)\s*[:=]\s*(\S.{0,39}?)\s*$"
)
_FILLER = re.compile(r"(?i)scada|data|daten|export|raw|turbine|wind|csv|records?")


def name_turbines(
    tables: Sequence[RecordTable], orders: Sequence[str]
) -> list[dict[str | None, str]]:
    """For each table, the id of each turbine in it, keyed as in `Shard.turbine`."""
    unnamed = [n for n, t in enumerate(tables) if any(s.turbine is None for s in t.shards)]
    from_names: dict[int, str] = {}
    for is_complete in (True, False):
        among = [n for n in unnamed if tables[n].is_complete == is_complete]
        ids = _ids_from_names([tables[n] for n in among], [orders[n] for n in among])
        from_names |= zip(among, ids, strict=True)
    written = [{s.turbine for s in table.shards if s.turbine} for table in tables]
    if _names_the_farm(tables, written) and len(set(ids := _ids_from_names(tables, orders))) > 1:
        return [dict.fromkeys(farm, i) for farm, i in zip(written, ids, strict=True)]
    spelling = _one_spelling(written)
    name_spelling = _one_spelling([{i} for i in from_names.values()])
    known = match_ids(sorted_ids(set(name_spelling.values())), sorted_ids(set(spelling.values())))
    named: list[dict[str | None, str]] = [{i: spelling[i] for i in ids} for ids in written]
    for n, i in from_names.items():
        named[n][None] = known.get(name_spelling[i], name_spelling[i])
    return named


def _names_the_farm(tables: Sequence[RecordTable], written: Sequence[set[str]]) -> bool:
    """Whether a column such as "Site" has one and the same text in every table."""
    labels = (words(table.labels.get("turbine", "")) for table in tables)
    is_vague = all(
        label in ("site", "site name", "plant", "plant name", "name") for label in labels
    )
    return is_vague and len(set.union(*written)) == 1


def _one_spelling(tables: Sequence[set[str]]) -> dict[str, str]:
    """`T1` in one table is `T01` in another, unless some table uses both."""
    groups = defaultdict(set)
    distinct = set()
    for ids in tables:
        seen: dict[object, str] = {}
        for i in ids:
            key = essence(i)
            groups[key].add(i)
            if seen.setdefault(key, i).casefold() != i.casefold():
                distinct.add(key)
    return {i: i if key in distinct else min(ids) for key, ids in groups.items() for i in ids}


def _ids_from_names(tables: Sequence[RecordTable], orders: Sequence[str]) -> list[str]:
    stems = [_SUFFIXES.sub("", table.name) for table in tables]
    # The innermost name comes first: the sheet's or the file's, then the folders'.
    inside_out = ["/".join(re.split(r"[/\[]", stem)[::-1]) for stem in stems]
    pieces = [re.findall(r"[^\W_]+", _DATES.sub(" ", stem)) for stem in inside_out]
    common = set.intersection(*map(set, pieces)) if len(pieces) > 1 else set()
    own = [[piece for piece in found if piece not in common] for found in pieces]
    ids = [
        id_in_name(table.title, stem.split("/"), found if len(tables) > 1 else [])
        for table, stem, found in zip(tables, inside_out, own, strict=True)
    ]
    # Where the number is the period's, as in north_1 and south_1, the other words are the id.
    others = ["_".join(p for p in found if p != i) for found, i in zip(own, ids, strict=True)]
    is_rival = all(others) and len(set(ids)) > 1 and all(map(str.isdecimal, ids))
    if is_rival and _clash(ids, tables, orders) and not _clash(others, tables, orders):
        return others
    # Files that cover the same time under one id are different turbines: north/T1 and south/T1.
    # The words that differ tell them apart or, for an id with no number, the whole names do.
    for use_whole_name in (False, True):
        longer = (
            [stem.replace("/", "_") for stem in stems]
            if use_whole_name
            else ["_".join(found) for found in own]
        )
        groups = defaultdict(list)
        for n, i in enumerate(ids):
            if longer[n] and not (use_whole_name and re.search(r"\d", i)):
                groups[essence(i)].append(n)
        for group in groups.values():
            pairs = (pair for pair in combinations(group, 2) if longer[pair[0]] != longer[pair[1]])
            if any(
                _overlap(tables[a], tables[b], orders[a], orders[b], not use_whole_name)
                for a, b in pairs
            ):
                for n in group:
                    ids[n] = longer[n]
    return ids


def _clash(ids: Sequence[str], tables: Sequence[RecordTable], orders: Sequence[str]) -> bool:
    """Whether any id would have two tables for the same time."""
    groups = defaultdict(list)
    for n, i in enumerate(ids):
        groups[i].append(n)
    pairs = (pair for group in groups.values() for pair in combinations(group, 2))
    return any(_overlap(tables[a], tables[b], orders[a], orders[b], True) for a, b in pairs)


def id_in_name(title: str, names: list[str], own: list[str]) -> str:
    """`names` go from the file out to its folders; `own` are the words that other files lack."""
    if stated := _IN_TITLE.search(title):
        return stated[1]
    for name in names:
        for found in _AFTER_TURBINE.finditer(name):
            if not _DATES.fullmatch(found[1]) or name[found.start(1) - 1].isalpha():
                return found[1]
        if code := _TURBINE_CODE.search(name):
            return code[0]
    undated = (re.findall(r"[^\W_]+", _DATES.sub(" ", name)) for name in names)
    pieces = own or next(filter(None, undated), ["turbine"])
    telling = [p for p in pieces if not _FILLER.fullmatch(p) and not names_a_signal(p + "0")]
    numbered = [piece for piece in telling if re.search(r"\d", piece)]
    return numbered[0] if numbered else "_".join(telling or pieces)


def _overlap(a: RecordTable, b: RecordTable, order_a: str, order_b: str, default: bool) -> bool:
    """Whether the tables hold the same signals over mostly the same time; `default` if untimed."""
    if a.columns.keys() != b.columns.keys() and not a.is_complete:
        return False
    spans = [
        [shard.spans[order] for shard in table.shards if order in shard.spans]
        for table, order in ((a, order_a), (b, order_b))
    ]
    if not all(spans):
        return default
    starts = [min(start for start, _ in found) for found in spans]
    ends = [max(end for _, end in found) for found in spans]
    return min(ends) - max(starts) > 0.5 * (max(ends) - min(starts))
