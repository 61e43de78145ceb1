"""Ordinary kriging on the global points plus a neighbourhood, for many neighbourhoods at once.

The global block is factored once as L Lᵀ, and each record x is projected once to L⁻¹ k(x). That
leaves only the last rows of the Cholesky factor to each neighbourhood.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri

from stgp_core.arrays import Floats, Integers
from stgp_core.pseudo.twingp.kernel import Blend, Correlations, Kernels
from stgp_core.pseudo.twingp.kriging import krige


@dataclass(frozen=True, eq=False)
class Records:
    """`inputs` is record x input, scaled to 0..1; `outputs` is one a record, standardised."""

    inputs: Floats
    outputs: Floats


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """All of a batch's kriging systems that does not depend on the blend."""

    global_outputs: Floats
    local_outputs: Floats  # neighbourhood x local point
    among_globals: Correlations
    to_globals: Correlations  # one row for each distinct local point, then for each target
    members: Integers  # neighbourhood x (local points, targets): rows of `to_globals`
    within: Correlations  # (each local point with every later member) x neighbourhood

    def predict(self, blend: Blend) -> tuple[Floats, Floats]:
        """Mean and predictive variance by `krige`: each neighbourhood x target, standardised."""
        correlation = self.among_globals.blended(blend)
        np.fill_diagonal(correlation, 1 + blend.nugget)
        whitener = dtrtri(np.linalg.cholesky(correlation), lower=True)[0]
        targets = self.members.shape[1] - self.local_outputs.shape[1]
        mean, variance = np.empty((2, len(self.members), targets))
        krige(
            self.to_globals.blended(blend) @ whitener.T,
            whitener.sum(axis=1),
            whitener @ self.global_outputs,
            self.members,
            self.within.blended(blend),
            self.local_outputs,
            blend.nugget,
            mean,
            variance,
        )
        return mean, variance


def gather(
    kernels: Kernels, global_points: Records, others: Records, nearest: Integers, targets: Floats
) -> Neighbourhoods:
    """The correlations that kriging a batch of neighbourhoods needs, for any blend.

    `nearest` is neighbourhood x local point, and holds rows of `others`. `targets` is
    neighbourhood x target x scaled input.
    """
    batch, per_neighbourhood, dimensions = targets.shape
    distinct, local_rows = np.unique(nearest, return_inverse=True)
    # Single precision more than halves the time of the kernels, and errs far below any nugget.
    inputs = np.vstack([others.inputs[distinct], targets.reshape(-1, dimensions)], dtype=np.float32)
    target_rows = np.arange(len(distinct), len(inputs)).reshape(batch, per_neighbourhood)
    members = np.hstack([local_rows, target_rows])
    earlier, later = np.triu_indices(nearest.shape[1], 1, members.shape[1])
    columns = (column.take(members.T) for column in inputs.T)
    return Neighbourhoods(
        global_outputs=global_points.outputs,
        local_outputs=others.outputs[nearest],
        among_globals=kernels.between(global_points.inputs, global_points.inputs),
        to_globals=kernels.between(inputs, global_points.inputs.astype(np.float32)),
        members=members,
        within=kernels.at(x.take(earlier, axis=0) - x.take(later, axis=0) for x in columns),
    )
