"""From a farm to its pseudo-set: every turbine's curve on one shared grid of conditions."""
