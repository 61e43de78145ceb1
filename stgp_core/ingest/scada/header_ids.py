"""Ways to part a wide table's headers into a turbine's id and a signal's name."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial

from stgp_core.ingest import vocabulary
from stgp_core.ingest.scada.roles import NUMERIC_ROLES, name_scores
from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import names_a_signal

_NUMBER = re.compile(r"(?<!\d)\d+(?!\d|\s?-?min)")
_NUMBERED_TURBINE = re.compile(
    r"(?i)((?:wind ?)?turbine[ _-]?|(?:wtg?|wea|wec|wka)[ _-]?|(?<![a-z])[a-z]{1,3})?\d+$"
)
_PLACES = re.compile(r"(?i)wind ?(turbine|farm|park)")  # no signals, though they say "wind"
BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_HEIGHT = re.compile(r"(?i)(?<![a-z\d])\d{2,3} ?m\b(?!/)")
_PIECES = re.compile(r"[^\W_]+|[\W_]+")
_JOINERS = " _-.:,;/|\\"

Split = Callable[[str], tuple[str, str]]  # a label -> its turbine, if any, and the rest


def splits_by_name(labels: Mapping[str, str]) -> list[Split]:
    """Those that tell an id from a signal by what the words mean."""
    return [_split_label, *_learnt_splits(labels)]


def splits_by_number(labels: Mapping[str, str]) -> list[Split]:
    """Those that go by a number that counts through the columns, whatever word it follows.

    In `WS01.Power` that word belongs to the id, and in `WS01, P01` it is the signal.
    """
    series: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for label in labels.values():
        for found in _NUMBER.finditer(label):
            series[label[: found.start()], label[found.end() :]][label] = found[0]
    series = {around: own for around, own in series.items() if len(own) > 1}
    leads = [_PIECES.findall(before) for before, _ in series]
    place = "".join(leads[0][: _agreeing(leads)]) if leads else ""  # such as the farm's name
    in_id, in_signal = {}, {}
    for (before, after), own in series.items():
        for label, number in own.items():
            in_id[label] = _cut(label, 0, len(before + number))
            in_signal[label] = number, f"{before[len(place) :]} {after}".strip(_JOINERS)
    return [partial(_looked_up, parts) for parts in (in_id, in_signal)]


def _looked_up(parts: Mapping[str, tuple[str, str]], label: str) -> tuple[str, str]:
    return parts.get(label, ("", label))


@lru_cache(maxsize=2**15)
def _split_label(label: str) -> tuple[str, str]:
    """The turbine that a label names, if any, and the rest of the label."""
    masked = BRACKETS.sub(lambda m: " " * len(m[0]) if _is_unit(m[0]) else m[0], label)
    masked = _HEIGHT.sub(lambda m: " " * len(m[0]), masked)
    numbers = list(_NUMBER.finditer(masked))
    before = _PLACES.sub("", label[: numbers[0].start()]) if numbers else ""
    if numbers and not names_a_signal(before + "0"):  # the digit keeps T and V from being signals
        start, end = 0, numbers[0].end()
    elif numbers and (match := _NUMBERED_TURBINE.search(masked[: numbers[-1].end()])):
        start, end = match.span()
    else:
        pieces = list(re.finditer(r"[^\W_]+", masked))
        ends = [piece for piece in pieces[:1] + pieces[-1:] if not _says_something(piece[0])]
        if len(pieces) < 2 or not ends:
            return "", label
        start, end = ends[0].span()
    return _cut(label, start, end)


def _learnt_splits(labels: Mapping[str, str]) -> Iterator[Split]:
    """Takes for ids what differs between the columns of one signal, whatever the ids' style."""
    families: list[list[str]] = []
    for role in ("power", "wind_speed", *NUMERIC_ROLES):
        scores = {label: name_scores(label).get(role, 0) for label in labels.values()}
        best = max(scores.values(), default=0)
        # Longer ids score less, so the names that merely come near the best are tried too.
        for margin in (0, 1.55):
            family = [label for label, score in scores.items() if score >= best - margin and score]
            if len(family) > 1 and family not in families:
                families.append(family)
        if len(families) > 1 or (families and role != "power"):
            break
    return filter(None, map(_learnt_split, families))


def _learnt_split(names: list[str]) -> Split | None:
    pieces = [_PIECES.findall(name) for name in names]
    lead, tail = _agreeing(pieces), _agreeing([own[::-1] for own in pieces])
    id_leads = not names_a_signal(_PLACES.sub("", "".join(pieces[0][:lead])) + "0")
    ids = {"".join(own[0 if id_leads else lead : len(own) - tail]) for own in pieces}
    if "" in ids or any(names_a_signal(_PLACES.sub("", i) + "0") for i in ids):
        return None
    choices = "|".join(map(re.escape, sorted(ids, key=len, reverse=True)))
    pattern = re.compile(rf"{'' if id_leads else '.*'}(?<![^\W_])({choices})(?![^\W_])")
    return partial(_split_at, pattern)


def _agreeing(rows: list[list[str]]) -> int:
    """How many first pieces all rows share."""
    return next((n for n, same in enumerate(zip(*rows, strict=False)) if len(set(same)) > 1), 0)


def _split_at(pattern: re.Pattern[str], label: str) -> tuple[str, str]:
    match = pattern.match(label)
    return _cut(label, *match.span(1)) if match else ("", label)


def _cut(label: str, start: int, end: int) -> tuple[str, str]:
    if start and label[start - 1] + label[end : end + 1] in ("()", "[]"):
        start, end = start - 1, end + 1
    rest = f"{label[:start].rstrip(_JOINERS)} {label[end:].lstrip(_JOINERS)}"
    return label[start:end].strip(_JOINERS + "()[]"), rest.strip()


def _is_unit(text: str) -> bool:
    return not re.search(r"\d", text) or bool(vocabulary.UNIT_WORDS.search(words(text)))


def _says_something(word: str) -> bool:
    text = words(word)
    patterns = (
        vocabulary.MEAN,
        vocabulary.NOT_A_MEAN,
        vocabulary.UNIT_WORDS,
        vocabulary.SECOND_BEST,
    )
    return len(word) > 1 and (names_a_signal(word) or any(p.search(text) for p in patterns))
