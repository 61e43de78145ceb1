"""A small farm whose power curves are known. Steeper ground delays a turbine's curve."""

import numpy as np

from stgp_core.baselines.protocol import Conditions, Observed

NOISE_SD = 2.0


def conditions(slope, rows, random):
    inputs = {
        "wind_speed": random.uniform(2, 15, rows),
        "temperature": random.uniform(0, 12, rows),
    }
    # The second descriptor is the same everywhere, and must do no harm.
    return Conditions(inputs, np.array([slope, 0.1]), np.empty(0), 8.0, None)


def true_power(site):
    midpoint = 8 + site.descriptors[0] + 0.1 * (site.inputs["temperature"] - 6)
    return 100 / (1 + np.exp(-0.8 * (site.inputs["wind_speed"] - midpoint)))


def farm(slopes, rows=400):
    random = np.random.default_rng(0)
    sites = [conditions(slope, rows, random) for slope in slopes]
    return [Observed(site, true_power(site) + random.normal(0, NOISE_SD, rows)) for site in sites]


def unseen(slope):
    return conditions(slope, 501, np.random.default_rng(1))


def rms(values):
    return np.sqrt(np.mean(np.square(values)))
