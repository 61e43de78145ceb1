"""Data twinning (Vakayil and Joseph 2022): a subset distributed like the whole."""

import numpy as np

from stgp_core.arrays import Floats, Integers


def twins(data: Floats, count: int, starts: Integers) -> Integers:
    """For each starting row, the `count` rows of one twin of `data` (columns on a common scale).

    A walk keeps a row, strikes out its share of nearest rows, and moves on to the row nearest the
    farthest of those. All walks advance together.
    """
    data = data.astype(np.float32)  # halves the memory traffic; only near ties can change
    norms = (data**2).sum(axis=1)
    doubled = np.ascontiguousarray(-2 * data.T)
    # |x - u|² less the constant |u|² ranks rows. A penalty beyond any distance strikes one out.
    offsets, struck = np.tile(norms, (len(starts), 1)), 8 * norms.max() + 1
    walks = np.arange(len(starts))
    kept = np.empty((len(starts), count), dtype=np.intp)
    current = starts
    for step, share in enumerate(np.diff(np.arange(count + 1) * len(data) // count)):
        kept[:, step] = current
        ranks = data[current] @ doubled + offsets
        ranks[walks, current] = -struck  # first even among its exact repeats
        nearest = ranks.argpartition(share - 1, axis=1)[:, :share]
        offsets[walks[:, None], nearest] += struck
        current = (data[nearest[:, -1]] @ doubled + offsets).argmin(axis=1)
    return kept
