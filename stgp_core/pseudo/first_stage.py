"""The first stage: one turbine's own power curve, read off at the support points.

Nothing is pooled across turbines here. That keeps a held-out turbine's power out of the other
rows of the pseudo-set, so that one pseudo-set serves every fold.
"""

import time
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy import linalg, sparse

from stgp_core.arrays import Floats
from stgp_core.farm import Turbine
from stgp_core.intervals import batch_error
from stgp_core.pseudo.grid import Grid
from stgp_core.pseudo.noise import local_noise_variance, nearest_records

_EDGE_RECORDS = 3  # a curve counts as known as far out as this many records reach


@dataclass(frozen=True, eq=False)
class TurbineCurve:
    """One turbine's row of the pseudo-set (section 3.2).

    `output` is y*, `noise_variance` η and `latent_variance` η*: a value for each support point, in
    % of rated power or its square. `speed_range` is (low, high), and `level_error` in % of rated.
    """

    output: Floats
    noise_variance: Floats  # of one record about the curve
    latent_variance: Floats  # of the curve itself
    speed_range: Floats  # m/s, where records support the curve
    level_error: float  # standard error of the curve's mean
    seconds: float
    later_variance: Floats  # of one record about a curve that was fitted to other months


def fit_curve(turbine: Turbine, grid: Grid, first_stage: str) -> TurbineCurve:
    """The curve through the turbine's kept records, at the points of `grid`.

    "twingp" is section 3.2, with η* from equation 8. "spline" is not in the paper: it applies
    Algorithm 1 to its own residuals, and η* is η bᵀ(BᵀB + P)⁻¹b. With either, `level_error` comes
    from the spline's residuals.
    """
    started = time.thread_time()
    records = turbine.kept(*grid.inputs, "power_pct")
    conditions, power = grid.conditions(records), records["power_pct"].to_numpy()
    design = grid.basis.design(conditions)
    factor = grid.basis.factor(design, stiffness=1.0)
    coefficients = linalg.cho_solve(factor, design.T @ power, check_finite=False)
    fitted = design @ coefficients

    nearest = nearest_records(grid.scale(conditions), grid.scale(grid.points))
    if first_stage == "twingp":
        from stgp_core.pseudo.twingp import thinned_twingp  # imports numba, which is slow

        found = thinned_twingp(grid.scale(conditions), power, grid.scale(grid.points))
        output, noise, latent = found.mean, found.noise_variance, found.latent_variance
    else:
        output = grid.design @ coefficients
        noise = local_noise_variance(power[nearest], fitted[nearest])
        # bᵀ (BᵀB + P)⁻¹ b for each point's row b of the basis
        root_inverse = np.tril(linalg.lapack.dtrtri(factor[0], lower=True)[0])
        latent = noise * np.square(grid.design @ root_inverse.T).sum(axis=1)

    edges = [_EDGE_RECORDS - 1, len(power) - _EDGE_RECORDS]
    speed_range = np.partition(conditions[:, 0], edges)[edges]
    error = batch_error(power - fitted)
    later = np.square(_across_halves(grid, design, power)[nearest]).mean(axis=1)
    seconds = time.thread_time() - started
    return TurbineCurve(output, noise, latent, speed_range, error, seconds, later)


def _across_halves(grid: Grid, design: sparse.csr_array, power: Floats) -> Floats:
    """Each record's residual from the spline of the other half of the record."""
    middle, residuals = len(power) // 2, np.empty_like(power)
    for own, other in permutations((slice(middle), slice(middle, None))):
        rows = design[other]
        solved = linalg.cho_solve(
            grid.basis.factor(rows, 1.0), rows.T @ power[other], check_finite=False
        )
        residuals[own] = power[own] - np.clip(
            design[own] @ solved, min(power.min(), 0), power.max()
        )
    return residuals
