"""Each analysis with ten times the turbines or the rows: `python -m benchmarks.scale`.

The commands run in turn on one cache, so each is timed for what it adds to those before it.
It needs about 10 GB of temporary disk space.
"""

import tempfile
from pathlib import Path

from benchmarks.measure import pandas_seconds, simulated, stgp

SIZES = ((66, 45_000), (660, 45_000), (66, 450_000))


def main() -> None:
    base: dict[str, float] = {}
    for turbines, rows in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            farm, home = simulated(Path(scratch, "farm"), turbines, rows), Path(scratch, "home")
            print(f"{turbines} x {rows:,}: pandas reads it in {pandas_seconds(farm):.1f} s")
            fit = ["fit", "--model", "site", "--out", str(Path(scratch, "model"))]
            analyses = (["changes"], ["underperformance"], ["energy"], ["sites"])
            for command, *flags in (["check"], fit, *analyses):
                run = stgp(command, farm, *flags, home=home)
                times = run.seconds / base.setdefault(command, run.seconds)
                print(
                    f"  {command}: {run.seconds:.1f} s, {times:.1f} times, {run.peak_gb:.2f} GB",
                    flush=True,
                )


if __name__ == "__main__":
    main()
