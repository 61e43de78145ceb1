"""Which of several columns named like power is what the turbine really made."""

from collections.abc import Mapping

import numpy as np

from stgp_core.ingest.ambiguity import Doubt, Reading
from stgp_core.ingest.files.table import Table
from stgp_core.ingest.scada import evidence
from stgp_core.ingest.scada.roles import name_scores, numbers_in
from stgp_core.ingest.values.units import convert, stated_unit

_TIE = 0.35  # a difference in the names' scores
_SAME = 0.02  # of the mean; a transformer's losses make no other signal
_SAMPLE = 3000


def weigh_rivals(table: Table, labels: Mapping[str, str], wind: str, power: str) -> Doubt | None:
    """A doubt if another of one turbine's `labels` could as well be its power.

    A value looked up on a curve gives way to one that scatters. Of two equally named that scatter,
    the lower is taken: the higher is what the turbine could have made, and would hide its losses.
    """
    scores = {header: name_scores(label).get("power", 0) for header, label in labels.items()}
    rivals = [header for header, score in scores.items() if header != power and score > 0]
    if not rivals:
        return None
    tied = [header for header in rivals if scores[header] > scores[power] - _TIE]
    cells = table.head
    if tied and (chunk := next(table.chunks([wind, power, *rivals]), None)):
        cells = chunk.cells.iloc[:: len(chunk.cells) // _SAMPLE + 1]
    speeds = numbers_in(cells[wind])
    values = {
        h: convert(numbers_in(cells[h]), "power", stated_unit("power", labels[h]) or "kW")
        for h in (power, *rivals)
    }
    for rival in sorted(rivals, key=lambda header: -scores[header]):
        both = np.isfinite(values[power]) & np.isfinite(values[rival])
        first, second = values[power][both], values[rival][both]
        if not (evidence.correlation(speeds[both], second) > 0.5 and first.sum() > 0):
            continue
        share = second.sum() / first.sum()
        if not 0.5 < share < 2:  # one phase, or the whole farm
            continue
        scatters = [evidence.scatter(speeds[both], column) for column in (first, second)]
        if scatters[0] < 0.2 * scatters[1]:
            return _doubt(rival, power, f"'{power}' follows the wind too exactly for a measurement")
        if rival in tied and abs(share - 1) > _SAME and not scatters[1] < 0.2 * scatters[0]:
            lower, higher = (rival, power) if share < 1 else (power, rival)
            more = max(share, 1 / share) - 1
            return _doubt(
                lower, higher, f"'{higher}' is {more:.0%} higher, and may be what was possible"
            )
    return None


def _doubt(taken: str, other: str, reason: str) -> Doubt:
    first, second = (
        Reading(f"'{header}'", "columns", "power", header) for header in (taken, other)
    )
    return Doubt(f"'{taken}' was read as power, since {reason}.", first, second)
