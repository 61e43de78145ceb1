"""A pytest plugin, so that it is loaded before NumPy and before the parallel workers start."""

import gc
import os

# Each worker has a core. A library's idle threads would spin on the other worker's.
for pool in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{pool}_NUM_THREADS", "1")

# A full collection walks every object of every library that any test has imported.
gc.set_threshold(50_000, 20, 100)
