"""A simulated farm whose truth is known."""

from stgp_core.simulate.simulation import Simulation, simulate

__all__ = ["Simulation", "simulate"]
