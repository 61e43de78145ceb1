"""A penalised spline for power curves: wind speed, plus speed by each other input.

A P-spline of degree 1 (Eilers and Marx 1996); it is not in the paper. Its smoothness is fixed in
advance, so a fit is linear in the values and has no parameter that one turbine's power could pass
to another.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from stgp_core.arrays import Floats, Integers
from stgp_core.glossary import INPUTS

_FINE_STEP = 0.25  # m/s between knots of the speed curve: half an IEC bin
_COARSE_STEP = 1.0  # m/s between knots where speed meets another input
_KNOTS = 12
_CIRCULAR_KNOTS = 18  # 20° apart, about the width of a wake

# Penalties, in records' worth of evidence; chosen by held-out error on both public farms.
_CURVATURE = 20.0
_SLOPE = 0.05  # levels the curve off where the records end
_ACROSS_INPUT = 5.0
_ACROSS_SPEED = 0.3
_SHRINKAGE = 0.01


@dataclass(frozen=True, eq=False)
class SplineBasis:
    """Piecewise-linear basis over `low`..`high` of each input. Wind speed is the first."""

    inputs: tuple[str, ...]
    low: Floats
    high: Floats

    def design(self, values: Floats) -> sparse.csr_array:
        """B, row x basis function, for `values` (row x input, in real units).

        Beyond the range the curve stays level.
        """
        rows, width = len(values), 2 + 4 * (len(self.inputs) - 1)
        columns = np.empty((rows, width), dtype=np.int32)
        weights = np.empty((rows, width))
        offset = self._speed_knots(_FINE_STEP)
        for n, hat in enumerate(self._hats(values, 0, offset)):
            columns[:, n], weights[:, n] = hat
        coarse = self._speed_knots(_COARSE_STEP)
        by_speed = self._hats(values, 0, coarse)
        slot = 2
        for column in range(1, len(self.inputs)):
            knots = self._knots(column)
            for knot, weight in self._hats(values, column, knots):
                for speed_knot, speed_weight in by_speed:
                    columns[:, slot] = offset + speed_knot * knots + knot
                    weights[:, slot] = speed_weight * weight
                    slot += 1
            offset += coarse * knots
        starts = np.arange(0, rows * width + 1, width)
        return sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=(rows, offset))

    def factor(self, design: sparse.csr_array, stiffness: float) -> tuple[Floats, bool]:
        """Cholesky factor of BᵀB + stiffness × P, for `scipy.linalg.cho_solve`.

        B is `design` and P the roughness penalty; the factor has a side of one per basis function.
        """
        normal = (design.T @ design).toarray() + stiffness * self._penalty
        return linalg.cho_factor(normal, lower=True, check_finite=False)

    @cached_property
    def _penalty(self) -> Floats:
        fine, coarse = self._speed_knots(_FINE_STEP), self._speed_knots(_COARSE_STEP)
        blocks = [_CURVATURE * _roughness(fine, 2) + _SLOPE * _roughness(fine, 1)]
        for column in range(1, len(self.inputs)):
            knots = self._knots(column)
            across = _roughness(knots, 2, circular=self._circular(column))
            blocks.append(
                _ACROSS_INPUT * np.kron(np.eye(coarse), across)
                + _ACROSS_SPEED * np.kron(_roughness(coarse, 1), np.eye(knots))
                + _SHRINKAGE * np.eye(coarse * knots)
            )
        return linalg.block_diag(*blocks)

    def _circular(self, column: int) -> bool:
        return INPUTS[self.inputs[column]].circular

    def _knots(self, column: int) -> int:
        return _CIRCULAR_KNOTS if self._circular(column) else _KNOTS

    def _speed_knots(self, step: float) -> int:
        return int(np.clip(np.ceil((self.high[0] - self.low[0]) / step), 2, 40 / step)) + 1

    def _hats(self, values: Floats, column: int, knots: int) -> list[tuple[Integers, Floats]]:
        """The two knots around each value, each with its weight."""
        if self._circular(column):
            place = values[:, column] % 360 / 360 * knots
            left = place.astype(np.intp)
            return [(left % knots, 1 - place + left), ((left + 1) % knots, place - left)]
        span = self.high[column] - self.low[column] or 1.0
        place = np.clip((values[:, column] - self.low[column]) * ((knots - 1) / span), 0, knots - 1)
        left = np.minimum(place.astype(np.intp), knots - 2)
        return [(left, 1 - place + left), (left + 1, place - left)]


def _roughness(size: int, order: int, *, circular: bool = False) -> Floats:
    """DᵀD for the differences D of the given order."""
    identity = np.eye(size)
    wrapped = np.vstack([identity, identity[:order]]) if circular else identity
    differences = np.diff(wrapped, order, axis=0)
    return differences.T @ differences
