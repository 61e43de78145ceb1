"""Ids that differ between tables, such as `01`, `T01` and `WTG 1`."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable

from stgp_core.ingest.vocabulary import TURBINE_WORDS

Parts = tuple[int | str, ...]

_GENERIC = re.compile(rf"{TURBINE_WORDS.replace('~', '[a-z]*')}|wind|t|id|no|nr")


def match_ids(ids: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each of `ids` that can mean only one of `known`, that one. No two get the same.

    The rules go from strict to loose: the same text; the same but for case, punctuation and
    leading zeros; the same but for words like "WTG"; the same number, where one id merely says
    more than the other (`MRG_T01` and `1`, but never `A1` and `B1`).
    """
    ids, known = list(dict.fromkeys(ids)), list(dict.fromkeys(known))
    matches = {i: i for i in set(ids) & set(known)}
    rules: tuple[tuple[Callable[[str], Hashable], bool], ...] = (
        (_parts, False),
        (essence, False),
        (_from_last_number, True),
    )
    for key, loose in rules:
        buckets = defaultdict(list)
        for name in known:
            buckets[key(name)].append(name)
        options = {
            i: [name for name in buckets[key(i)] if not loose or _one_says_more(i, name)]
            for i in ids
            if i not in matches
        }
        claims = Counter([*matches.values(), *(n for names in options.values() for n in names)])
        matches |= {i: n[0] for i, n in options.items() if len(n) == 1 and claims[n[0]] == 1}
    return {i: matches[i] for i in ids if i in matches}


def essence(id: str) -> Parts:
    """What is left of an id without case, punctuation, leading zeros and words for "turbine"."""
    parts = _parts(id)
    last = max((n for n, part in enumerate(parts) if isinstance(part, int)), default=len(parts) - 1)
    return tuple(p for n, p in enumerate(parts) if n >= last or not _GENERIC.fullmatch(str(p)))


def _parts(id: str) -> Parts:
    found = re.findall(r"([0-9]{1,30})|([^\W\d_]+)", id.casefold())
    return tuple(int(digits) if digits else letters for digits, letters in found) or (id,)


def _from_last_number(id: str) -> Parts:
    parts = _parts(id)
    return parts[max((n for n, part in enumerate(parts) if isinstance(part, int)), default=-1) :]


def _one_says_more(first: str, second: str) -> bool:
    short, long = sorted((essence(first), essence(second)), key=len)
    return long[-len(short) :] == short
