"""Runs of small files, such as one turbine's daily exports, which are read as one table.

Understanding a table costs some ten times more than reading a day's rows, so it is done once.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from stgp_core.ingest.files.sources import Source

_SMALL_BYTES = 2**17
_MOST_BYTES = 2**23  # in one run, which is held in memory
_FEWEST_DATED, _FEWEST_NUMBERED = 8, 100  # a few numbered files are likelier turbines than days
_YEAR, _MONTH, _DAY = r"(?:19|20)\d\d", r"(?:0[1-9]|1[0-2])", r"(?:[0-2]\d|3[01])"
_DATE = re.compile(
    rf"(?<!\d)(?:{_YEAR}[-_./]?{_MONTH}[-_./]?{_DAY}(?:[T_ ]?\d{{4,6}})?|{_YEAR}[-_./]{_MONTH}"
    rf"|{_DAY}[-_.]{_DAY}[-_.]{_YEAR})(?!\d)"
)
_LAST_NUMBER = re.compile(r"\d+(?=\D*$)")


def runs_of(sources: Sequence[Source]) -> list[tuple[Source, ...]]:
    """The sources in order, with the small ones whose names differ only by day together."""
    families = defaultdict(list)
    for source in sources:
        is_small = source.packed_bytes < _SMALL_BYTES
        # A run stays within one archive, so that adding another leaves it as it was.
        archive = source.path if source.members else None
        name, fewest = _undated(source.name) if is_small else (source.name, 1)
        families[archive, name, fewest].append(source)
    runs: list[list[Source]] = []
    for (_, _, fewest), family in families.items():
        size = _MOST_BYTES
        for source in family:
            if size >= _MOST_BYTES or len(family) < fewest:
                runs.append([])
                size = 0
            runs[-1].append(source)
            size += source.packed_bytes
    return [tuple(run) for run in runs]


def _undated(name: str) -> tuple[str, int]:
    """The name without its date or else its last number, and the fewest such files in a run."""
    undated, dates = _DATE.subn("\0", name)
    return (undated, _FEWEST_DATED) if dates else (_LAST_NUMBER.sub("\0", name), _FEWEST_NUMBERED)
