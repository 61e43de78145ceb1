"""Each analysis with ten times the turbines or the rows: `python -m benchmarks.scale`.

The commands run in turn on one cache, so each is timed for what it adds to those before it.
It needs about 10 GB of temporary disk space.
"""

import math
import tempfile
from pathlib import Path

from benchmarks.measure import Run, simulated, stgp

SIZES = ((66, 45_000), (660, 45_000), (66, 450_000))


def main() -> None:
    base: dict[str, Run] = {}
    for turbines, rows in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            farm, home = simulated(Path(scratch, "farm"), turbines, rows), Path(scratch, "home")
            print(f"{turbines} x {rows:,}")
            fit = ["fit", "--model", "site", "--out", str(Path(scratch, "model"))]
            analyses = (["changes"], ["underperformance"], ["energy"], ["sites"])
            for command, *flags in (["check"], fit, *analyses):
                run = stgp(command, farm, *flags, home=home)
                first = base.setdefault(command, run)
                print(
                    f"  {command}: {run.seconds:.1f} s, {run.seconds / first.seconds:.1f} times; "
                    f"CPU {run.cpu_seconds:.1f} s, "
                    f"{run.cpu_seconds / (first.cpu_seconds or math.nan):.1f} times; "
                    f"{run.peak_gb:.2f} GB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
