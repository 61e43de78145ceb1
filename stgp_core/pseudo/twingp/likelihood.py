"""The global kernel's parameters, by maximum likelihood on the global points."""

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.optimize import minimize

from stgp_core.arrays import Floats
from stgp_core.pseudo.twingp.kernel import TINY
from stgp_core.pseudo.twingp.solver import Records

MIN_NUGGET = 1e-5  # well above the rounding of single-precision kernels
# The other bounds and the starting exponent and nugget are those of the R package twingp 1.0.0.
_RATE_BOUNDS = (1e-7, 1e3)
_START_EXPONENT = 1.95
_START_NUGGET = 1e-3
_START_RATES = (0.3, 3.0, 20.0)


def fit_global_kernel(points: Records) -> tuple[Floats, float, float]:
    """The rates (one an input), exponent and nugget that minimise `deviance`; see `Kernels`."""
    columns = points.inputs.T
    log_gaps = np.log((columns[:, :, None] - columns[:, None, :]) ** 2 + TINY) / 2
    starts = [
        np.array([*np.full(len(columns), np.log(rate)), _START_EXPONENT, np.log(_START_NUGGET)])
        for rate in np.divide(_START_RATES, np.sqrt(len(columns)))
    ]
    best = minimize(
        deviance,
        min(starts, key=lambda start: deviance(start, log_gaps, points.outputs)[0]),
        args=(log_gaps, points.outputs),
        jac=True,
        method="L-BFGS-B",
        bounds=[*[np.log(_RATE_BOUNDS)] * len(columns), (1, 2), (np.log(MIN_NUGGET), 0)],
        options={"ftol": 1e-4},
    ).x
    return np.exp(best[:-2]), float(best[-2]), float(np.exp(best[-1]))


def deviance(parameters: Floats, log_gaps: Floats, outputs: Floats) -> tuple[float, Floats]:
    """log τ² + log|R| / g and its gradient in (log rates, exponent, log nugget).

    `log_gaps` is log|Δ|, input x point x point. The mean and τ² are profiled out.
    """
    count, nugget = len(outputs), np.exp(parameters[-1])
    terms = np.exp(parameters[-2] * log_gaps + parameters[:-2, None, None])
    correlation = np.exp(-terms.sum(axis=0))
    factor = np.linalg.cholesky(correlation + nugget * np.eye(count))
    whitener = dtrtri(factor, lower=True)[0]
    inverse = whitener.T @ whitener
    residuals = outputs - (inverse @ outputs).sum() / inverse.sum()
    weights = inverse @ residuals
    scale = max(residuals @ weights / count, TINY)
    # d(deviance) = tr(S dR) / g, with S = R⁻¹ - ααᵀ / τ².
    sensitivity = inverse - np.outer(weights, weights / scale)
    terms *= -sensitivity * correlation
    gradient = [*terms.sum(axis=(1, 2)), np.vdot(terms, log_gaps), nugget * sensitivity.trace()]
    return np.log(scale) + 2 * np.log(factor.diagonal()).mean(), np.array(gradient) / count
