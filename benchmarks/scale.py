"""`stgp fit` with ten times the turbines or the rows: `python -m benchmarks.scale`.

It needs about 7 GB of temporary disk space.
"""

import tempfile
from pathlib import Path

from benchmarks.measure import simulated, stgp


def main() -> None:
    base = None
    for turbines, rows in ((66, 45_000), (660, 45_000), (66, 450_000)):
        with tempfile.TemporaryDirectory() as scratch:
            farm = simulated(Path(scratch, "farm"), turbines, rows)
            run = stgp("fit", farm, "--model", "site", "--out", Path(scratch, "model"))
        base = base or run.seconds
        print(
            f"{turbines} x {rows:,}: {run.seconds:.1f} s, {run.seconds / base:.1f} times, "
            f"{run.peak_gb:.2f} GB",
            flush=True,
        )


if __name__ == "__main__":
    main()
