"""The pseudo-set, the settings and the fit."""
