"""Terrain-aware wind-turbine power curves."""
