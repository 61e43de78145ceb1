"""Data twinning (Vakayil and Joseph 2022): a subset distributed like the whole."""

import numpy as np
from numpy.typing import NDArray

from stgp_core.arrays import Floats, Integers
from stgp_core.pseudo.twingp.jit import compiled

_STRUCK = 1e30  # added to the distance of a row that is struck out

_Singles = NDArray[np.float32]


def twin(data: Floats, count: int, start: int) -> Integers:
    """The numbers of `count` rows distributed like all of `data`, beginning with row `start`.

    `data` is row x column, on one scale. A walk keeps a row, strikes out its share of nearest
    rows, and moves on to the row nearest the farthest of those.
    """
    kept = np.full(count, start, dtype=np.intp)
    shares = np.diff(np.arange(count + 1) * len(data) // count)
    # Single precision halves the memory traffic; only near ties can change.
    penalties, distances = np.zeros((2, len(data)), dtype=np.float32)
    columns = np.ascontiguousarray(data.T, dtype=np.float32)
    _walk(columns, shares, penalties, distances, np.empty(shares.max(), dtype=np.intp), kept)
    return kept


@compiled
def _walk(
    columns: _Singles,
    shares: Integers,
    penalties: _Singles,
    distances: _Singles,
    nearest: Integers,
    kept: Integers,
) -> None:
    for step in range(len(kept) - 1):
        _measure(columns, kept[step], penalties, distances)
        distances[kept[step]] = -1  # first even among its exact repeats
        _select(distances, nearest, shares[step])
        for place in range(shares[step]):
            penalties[nearest[place]] = _STRUCK
        _measure(columns, nearest[0], penalties, distances)
        least = _STRUCK
        for row in range(len(distances)):
            if distances[row] < least:
                least, kept[step + 1] = distances[row], row


@compiled
def _measure(columns: _Singles, origin: int, penalties: _Singles, distances: _Singles) -> None:
    """Fill `distances` with each row's penalty plus its squared distance from row `origin`."""
    for row in range(len(distances)):
        distances[row] = penalties[row]
    for index in range(len(columns)):
        centre = columns[index, origin]
        for row in range(len(distances)):
            gap = columns[index, row] - centre
            distances[row] += gap * gap


@compiled
def _select(distances: _Singles, heap: Integers, count: int) -> None:
    """Fill `heap` with the `count` nearest rows, as a max-heap: the farthest comes first."""
    for place in range(count):
        heap[place] = place
    for place in range(count // 2, -1, -1):
        _sift_down(distances, heap, count, place)
    farthest = distances[heap[0]]
    for row in range(count, len(distances)):
        if distances[row] < farthest:
            heap[0] = row
            _sift_down(distances, heap, count, np.intp(0))
            farthest = distances[heap[0]]


@compiled
def _sift_down(distances: _Singles, heap: Integers, count: int, place: int) -> None:
    row = heap[place]
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and distances[heap[child + 1]] > distances[heap[child]]:
            child += 1
        if distances[heap[child]] <= distances[row]:
            break
        heap[place], place = heap[child], child
    heap[place] = row
