"""The spline's shortcuts, against dense algebra."""

import numpy as np
import pytest
from scipy import linalg

from stgp_core.pseudo.spline import SplineBasis

RANGES = {"wind_speed": (0.3, 22.1), "temperature": (-10, 30), "wind_direction": (0, 360)}


@pytest.mark.parametrize(
    "others", [(), ("temperature",), ("wind_direction",), ("temperature", "wind_direction")]
)
def test_normal_equations_and_leverage_match_dense_algebra(others):
    inputs = ("wind_speed", *others)
    low, high = np.array([RANGES[name] for name in inputs], dtype=float).T
    basis = SplineBasis(inputs, low, high)
    values = np.random.default_rng(0).uniform(low - 2, high + 2, (6000, len(inputs)))
    design = basis.design(np.vstack([values, values.round(), low, high]))
    dense = design.toarray()
    np.testing.assert_allclose(dense.sum(axis=1), len(inputs))
    np.testing.assert_allclose(basis.gram(design, slice(70)), dense[:70].T @ dense[:70], atol=1e-9)
    gram = basis.gram(design)
    np.testing.assert_allclose(gram, dense.T @ dense, atol=1e-9)
    factor, some = basis.factor(gram, 1.0), dense[:200]
    expected = (some * linalg.cho_solve(factor, some.T).T).sum(axis=1)
    np.testing.assert_allclose(basis.leverage(design, factor)[:200], expected, rtol=1e-8)
