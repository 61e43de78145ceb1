"""A simulated farm whose truth is known."""

from stgp_core.simulate.simulation import DEMO_ROWS, DEMO_TURBINES, Simulation, simulate

__all__ = ["DEMO_ROWS", "DEMO_TURBINES", "Simulation", "simulate"]
