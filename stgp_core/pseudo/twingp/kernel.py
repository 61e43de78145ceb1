"""twinGP's correlation: (1 - λ) power-exponential + λ Wendland, plus a nugget."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stgp_core.arrays import Floats

TINY = 1e-30  # added to squared differences, so that their logarithm is finite

_Reals = NDArray[np.floating]  # the kernels keep the precision that they are given


@dataclass(frozen=True, eq=False)
class Blend:
    """The parameters chosen on validation points."""

    local_weight: float  # λ
    nugget: float  # noise variance as a fraction of the process variance


@dataclass(frozen=True, eq=False)
class Correlations:
    """Both kernels at the same pairs, kept apart so that trying another λ is cheap."""

    wide: _Reals
    local: _Reals

    def blended(self, blend: Blend) -> _Reals:
        """(1 - λ) `wide` + λ `local`, in their shape and without the nugget."""
        mixed = self.local - self.wide
        mixed *= blend.local_weight
        mixed += self.wide
        return mixed


@dataclass(frozen=True, eq=False)
class Kernels:
    """The shapes of both kernels, on inputs scaled to 0..1."""

    rates: Floats  # the global kernel is exp(-Σ rate |Δ|^exponent)
    exponent: float
    radius: float  # the local kernel is zero beyond this distance

    def between(self, left: _Reals, right: _Reals) -> Correlations:
        """Both kernels, left row x right row. The arguments are row x scaled input."""
        return self.at(np.subtract.outer(a, b) for a, b in zip(left.T, right.T, strict=True))

    def at(self, differences: Iterable[_Reals]) -> Correlations:
        """Both kernels, from one array of scaled differences per input, and in that shape.

        It overwrites the differences: this is the hot loop.
        """
        decay: _Reals | float = 0.0
        distance: _Reals | float = 0.0
        for rate, term in zip(self.rates.tolist(), differences, strict=True):
            np.square(term, out=term)
            term += TINY
            distance = distance + term
            np.log(term, out=term)
            term *= self.exponent / 2
            np.exp(term, out=term)
            term *= rate
            decay = np.subtract(decay, term, out=term)
        # Far below this, single precision turns subnormal, which is slow.
        wide = np.exp(np.maximum(decay, -50))
        return Correlations(wide, self._wendland(np.sqrt(distance)))

    def _wendland(self, distance: _Reals) -> _Reals:
        """(q r + 1) (1 - r)₊^q, with the smallest q that is valid in this many dimensions."""
        order = len(self.rates) // 2 + 3
        reach = np.minimum(distance * (1 / self.radius), 1)
        value = order * reach + 1
        remainder = np.subtract(1, reach, out=reach)
        for _ in range(order):
            value *= remainder
        return value
