import numpy as np
import pytest

from stgp_core.wakes.gaussian import Rotors, direction_slot, log_deficits, squared_deficits

ROTORS = Rotors(
    np.array([[0.0, 0], [400, 0], [880, 40], [300, 500]]),
    np.array([80.0, 80, 80, 110]),
    np.array([80.0, 80, 80, 100]),
)
# PyWake 2.6.20: PropagateDownwind with BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=0.05,
# rotorAvgModel=CGIRotorAvg(21)), SquaredSum and a thrust coefficient of 0.8.
PYWAKE = {
    30: [0.1714, 0, 0, 0],
    90: [0.1851, 0.1055, 0, 0],
    130: [0, 0, 0, 0.0745],
    210: [0, 0, 0, 0.0974],
    262: [0, 0.0833, 0.1305, 0],
    270: [0, 0.1746, 0.1221, 0],
    276: [0, 0.1153, 0.029, 0],
    348: [0, 0.1963, 0, 0],
}


def test_deficits_match_pywake():
    ours = np.sqrt(squared_deficits(ROTORS, ROTORS))[:, direction_slot(np.array(list(PYWAKE)))]
    np.testing.assert_allclose(ours.T, list(PYWAKE.values()), atol=2e-4)


def test_a_wandering_direction_widens_a_wake_and_keeps_its_total():
    squared = squared_deficits(ROTORS[[0]], ROTORS[[1]])
    steady, mean = np.sqrt(squared[0]), -np.expm1(-log_deficits(squared)[0])
    assert mean.argmax() == steady.argmax() == direction_slot(np.array(270))
    assert mean.max() < 0.8 * steady.max()
    assert mean.sum() == pytest.approx(steady.sum())
