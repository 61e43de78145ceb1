"""A farm-year from CSV files to all 66 folds, against LightGBM: `python -m benchmarks.speed`."""

import tempfile
from pathlib import Path

from benchmarks.measure import simulated, stgp
from stgp_core.executor import local_cores

FOLDS = 66


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        farm, home = simulated(Path(scratch, "farm")), Path(scratch, "home")
        # One fold on each core at a time, with the files read beforehand.
        stgp("check", farm, home=home)
        start_up = stgp("check", farm, home=home).seconds
        timed = 3 * local_cores()
        rival = stgp("evaluate", farm, "--method", "lightgbm", "--folds", timed, home=home)
        yardstick = (rival.seconds - start_up) * FOLDS / timed
        print(f"lightgbm: {yardstick:.0f} s, scaled from {timed} folds; {rival.peak_gb:.2f} GB")
        for method in ("terrain", "site", "paper"):
            run = stgp("evaluate", farm, "--method", method)
            print(
                f"{method}: {run.seconds:.1f} s, {run.seconds / yardstick:.3f} of LightGBM, "
                f"{run.peak_gb:.2f} GB, RMSE {run.result['methods'][method]['rmse']:.2f}"
            )


if __name__ == "__main__":
    main()
