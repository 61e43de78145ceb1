"""The compiled loop that finishes each neighbourhood's Cholesky factor and predicts from it."""

import math

import numpy as np
from numpy.typing import NDArray

from stgp_core.arrays import Floats, Integers
from stgp_core.pseudo.twingp.jit import compiled

_LANES = 16  # rows are padded with zeros to whole turns of the vectorised loop


@compiled
def krige(
    projections: Floats,
    projected_ones: Floats,
    projected_outputs: Floats,
    members: Integers,
    within: NDArray[np.floating],
    local_outputs: Floats,
    nugget: float,
    mean: Floats,
    variance: Floats,
) -> None:
    """Fill `mean` and `variance` (neighbourhood x target, standardised) by ordinary kriging.

    They are μ + rᵀR⁻¹(y - μ) and τ² (1 + nugget - rᵀR⁻¹r), which leaves out the error of μ.
    `solver.Neighbourhoods` describes the other arrays.

    With R = C Cᵀ on the global and local points, `rows` ends as the local points' rows of C, then
    C⁻¹r for each target, C⁻¹1 and C⁻¹y. Each starts as a projection and gains an entry a step.
    """
    shared, local, size = projections.shape[1], local_outputs.shape[1], members.shape[1]
    ones, outputs = size, size + 1
    width = (shared + local + _LANES - 1) // _LANES * _LANES
    rows = np.empty((size + 2, width))
    dots = np.empty(size + 2)
    for hood in range(len(members)):
        for i in range(size + 2):
            if i < size:
                source = projections[members[hood, i]]
            else:
                source = projected_ones if i == ones else projected_outputs
            for k in range(width):
                rows[i, k] = 0.0
            for k in range(shared):
                rows[i, k] = source[k]

        pair = 0
        for j in range(local):
            for i in range(j, size + 2):
                dot = 0.0
                for k in range(width):
                    dot += rows[i, k] * rows[j, k]
                dots[i] = dot
            # An exact pivot is at least the nugget, so the floor only catches rounding.
            inverse_pivot = 1 / math.sqrt(max(1 + nugget - dots[j], nugget))
            for i in range(j + 1, size):
                rows[i, shared + j] = (within[pair, hood] - dots[i]) * inverse_pivot
                pair += 1
            rows[ones, shared + j] = (1 - dots[ones]) * inverse_pivot
            rows[outputs, shared + j] = (local_outputs[hood, j] - dots[outputs]) * inverse_pivot

        precision = weighted = scale = 0.0
        for k in range(width):
            precision += rows[ones, k] * rows[ones, k]
            weighted += rows[ones, k] * rows[outputs, k]
        level = weighted / precision  # μ = 1ᵀR⁻¹y / 1ᵀR⁻¹1
        for k in range(width):
            rows[outputs, k] -= level * rows[ones, k]
            scale += rows[outputs, k] * rows[outputs, k]
        scale /= shared + local  # τ² = (y - μ)ᵀR⁻¹(y - μ) / (g + l)
        for i in range(local, size):
            shift = explained = 0.0
            for k in range(width):
                shift += rows[i, k] * rows[outputs, k]
                explained += rows[i, k] * rows[i, k]
            mean[hood, i - local] = level + shift  # μ + rᵀR⁻¹(y - μ)
            variance[hood, i - local] = scale * (nugget + max(1 - explained, 0.0))
