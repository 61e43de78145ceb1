"""How a table arranges its turbines: down the rows, or across the columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath

import pandas as pd

from stgp_core.ingest import vocabulary
from stgp_core.ingest.files.table import Table
from stgp_core.ingest.scada.id_column import guess_turbine
from stgp_core.ingest.scada.roles import (
    NUMERIC_ROLES,
    TIME_ROLES,
    best_named,
    find_column,
    guess_by_values,
    guess_roles,
)
from stgp_core.ingest.spelling import words
from stgp_core.ingest.vocabulary import names_a_signal

_NUMBER = re.compile(r"(?<!\d)\d+(?!\d|\s?-?min)")
_NUMBERED_TURBINE = re.compile(
    r"(?i)((?:wind ?)?turbine[ _-]?|(?:wtg?|wea|wec|wka)[ _-]?|(?<![a-z])[a-z]{1,3})?\d+$"
)
_PLACES = re.compile(r"(?i)wind ?(turbine|farm|park)")  # no signals, though they say "wind"
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
_JOINERS = " _-.:,;/|\\"

_Split = Callable[[str], tuple[str, str]]  # a label -> its turbine, if any, and the rest


@dataclass(frozen=True)
class Layout:
    """`shared` columns apply to every row. A wide table also has columns for each turbine."""

    shared: dict[str, str]  # role -> header
    wide: dict[str, dict[str, str]] = field(default_factory=dict)  # turbine -> role -> header
    labels: dict[str, str] = field(default_factory=dict)  # header -> its label without the turbine
    by_values: tuple[str, ...] = ()  # roles that no name gave away

    @property
    def groups(self) -> dict[str, dict[str, str]]:
        """The columns of each turbine of a wide table; else of all turbines, under ""."""
        return {i: self.shared | roles for i, roles in self.wide.items()} or {"": self.shared}

    @property
    def columns(self) -> dict[str, str]:
        """Role -> header, taking a wide table's first turbine as the example."""
        return {r: h for roles in reversed(self.groups.values()) for r, h in roles.items()}


def find_layout(table: Table, chosen: Mapping[str, str]) -> Layout:
    roles = guess_roles(table.labels, table.head, chosen)
    if "turbine" not in roles:
        wide = signals_across(table, chosen) or _one_signal_across(table, roles)
        if wide:
            return wide
    guessed = (
        {}
        if {"wind_speed", "power"} <= {*roles, *chosen}
        else (guess_by_values(table.labels, table.head, roles))
    )
    roles |= guessed
    if "turbine" not in {*roles, *chosen} and (turbine := guess_turbine(table, roles)):
        roles["turbine"] = turbine
    return Layout(roles, labels=table.labels, by_values=tuple(guessed))


def signals_across(table: Table, chosen: Mapping[str, str]) -> Layout | None:
    """Headers such as `T01_power`, `Wind speed WTG 2` or `North:power`."""
    splits = (_split_label, _learn_split(table.labels))
    layouts = (_split_across(table, chosen, split) for split in splits if split)
    return max(filter(None, layouts), key=_signals_found, default=None)


def _signals_found(layout: Layout) -> int:
    return sum(map(len, layout.wide.values()))


def _split_across(table: Table, chosen: Mapping[str, str], split: _Split) -> Layout | None:
    by_turbine: dict[str, dict[str, str]] = defaultdict(dict)
    for header, label in table.labels.items():
        turbine, signal = split(label)
        by_turbine[turbine][header] = signal
    by_turbine.pop("", None)
    if len(by_turbine) < 2:
        return None
    # Naming one turbine's column names that signal for all of them.
    signals = {h: signal for labels in by_turbine.values() for h, signal in labels.items()}
    chosen = {
        r: signals.get(find_column(name, table.labels) or "", name) for r, name in chosen.items()
    }
    found = {
        i: guess_roles(labels, table.head[list(labels)], chosen) for i, labels in by_turbine.items()
    }
    wide = {i: roles for i, roles in found.items() if {"wind_speed", "power"} <= set(roles)}
    is_complete = len(wide) > 1
    wide |= {
        i: roles
        for i, roles in found.items()
        if set(roles) & set(NUMERIC_ROLES)
        and re.search(r"(?i)(\b|_)(t|wtg?|we[ac]|turbine).?\d", i)
    }
    if len(wide) < 2:
        return None
    own = {header: signal for i in wide for header, signal in by_turbine[i].items()}
    wide = {i: roles for i, roles in wide.items() if not vocabulary.WHOLE_FARM.search(words(i))}
    others = {header: label for header, label in table.labels.items() if header not in own}
    shared = guess_roles(others, table.head[list(others)], chosen)
    if {"wind_speed", "power"} <= set(shared) and not is_complete:
        return None
    shared.pop("power", None)  # the farm's total is no turbine's
    return Layout(shared, wide, others | own)


def _one_signal_across(table: Table, roles: Mapping[str, str]) -> Layout | None:
    """A file or sheet named after one signal, with a column for each turbine."""
    if set(roles) & set(NUMERIC_ROLES):
        return None
    shared = {role: header for role, header in roles.items() if role in TIME_ROLES}
    headers = [h for h, label in table.labels.items() if label and h not in shared.values()]
    sheet = re.search(r"\[(.*)\]$", table.name)
    name = sheet[1] if sheet else PurePosixPath(table.name).name.split(".")[0]
    named = guess_roles({name: name}, pd.DataFrame({name: ["1"]}), {})
    role = next((role for role in named if role in NUMERIC_ROLES), None)
    if role is None or len(headers) < 2 or not all(re.search(r"\d", h) for h in headers):
        return None
    # R calls unnamed columns V1, V2 and so on.
    is_unnamed = headers == [f"V{n + 1}" for n in range(len(headers))]
    wide = {h[1:] if is_unnamed else _BRACKETS.sub("", h).strip(): {role: h} for h in headers}
    units = {h: " ".join(_BRACKETS.findall(table.labels[h])) for h in headers}
    return Layout(shared, wide, table.labels | {h: f"{name} {units[h]}".strip() for h in headers})


def _split_label(label: str) -> tuple[str, str]:
    """The turbine that a label names, if any, and the rest of the label."""
    masked = _BRACKETS.sub(lambda m: " " * len(m[0]) if _is_unit(m[0]) else m[0], label)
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


def _learn_split(labels: Mapping[str, str]) -> _Split | None:
    """Takes for ids what differs between the names of the power columns, or else of the wind's."""
    names = best_named("power", labels) or best_named("wind_speed", labels)
    pieces = [re.findall(r"[^\W_]+|[\W_]+", name) for name in names]
    if len(pieces) < 2:
        return None
    lead, tail = _agreeing(pieces), _agreeing([own[::-1] for own in pieces])
    id_leads = not names_a_signal(_PLACES.sub("", "".join(pieces[0][:lead])) + "0")
    ids = {"".join(own[0 if id_leads else lead : len(own) - tail]) for own in pieces}
    if "" in ids:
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
