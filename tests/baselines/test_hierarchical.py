import numpy as np

from stgp_core.baselines.hierarchical import train_hierarchical
from stgp_core.baselines.protocol import Observed
from tests.baselines.planted import NOISE_SD, farm, rms, true_power, unseen


def test_differences_that_terrain_cannot_explain_widen_the_variance():
    offsets = np.linspace(-0.6, 0.6, 12)
    flat = farm(np.zeros(12))
    turbines = [
        Observed(f.conditions, t.power_pct) for f, t in zip(flat, farm(offsets), strict=True)
    ]
    between = np.var([true_power(unseen(offset)) for offset in offsets], axis=0)
    variance = train_hierarchical(turbines)(unseen(0)).variance
    np.testing.assert_allclose(variance, between + NOISE_SD**2, rtol=0.35)


def test_unfamiliar_terrain_is_extrapolated_with_more_doubt():
    predict = train_hierarchical(farm([-0.1, -0.05, 0, 0.05, 0.1]))
    assert rms(predict(unseen(1)).mean - true_power(unseen(1))) < 2
    assert predict(unseen(1)).variance.mean() > 1.05 * predict(unseen(0)).variance.mean()
