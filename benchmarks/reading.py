"""Reading and cleaning a farm-year, whole and in daily files: `python -m benchmarks.reading`."""

import os
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import simulated, stgp
from stgp_core.executor import Executor
from stgp_core.loading import LoadOptions, load_farm
from stgp_core.store import Store

ROWS_A_DAY = 144
YEAR, MONTH = 45_000, 30 * ROWS_A_DAY


def seconds(work: Callable[[], object]) -> np.ndarray:
    """On the clock, and of CPU in this process and its workers."""

    def now() -> np.ndarray:
        return np.array([time.perf_counter(), sum(os.times()[:4])])

    started = now()
    work()
    return now() - started


def against_pandas(files: list[Path], scratch: Path) -> None:
    """The best of three runs each, with no start-up time on either side."""
    year, month = (
        [scratch / f"{path.stem}_{name}.csv" for path in files] for name in ("2023", "2024")
    )
    for path, first, second in zip(files, year, month, strict=True):
        header, *lines = path.read_text().splitlines(keepends=True)
        first.write_text("".join([header, *lines[:YEAR]]))
        second.write_text("".join([header, *lines[YEAR : YEAR + MONTH]]))

    def load(paths: list[Path], home: str) -> np.ndarray:
        store = Store(scratch / home)
        return seconds(lambda: load_farm(paths, LoadOptions(), store=store, executor=Executor()))

    runs = [
        (
            seconds(lambda: [len(pd.read_csv(path, parse_dates=["time"])) for path in year]),
            load(year, f"year {n}"),
            load(year + month, f"year {n}"),
            load(year + month, f"both {n}"),
        )
        for n in range(3)
    ]
    for kind, (plain, cold, added, both) in zip(("clock", "CPU"), np.min(runs, 0).T, strict=True):
        print(f"{kind}: farm-year {cold:.1f} s, {cold / plain:.1f} times pandas' {plain:.1f} s")
        print(f"{kind}: adding a month {added:.1f} s, {added / both:.2f} of a cold run")


def daily_files(files: list[Path], archive: Path) -> None:
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as days:
        for path in files:
            header, *lines = path.read_text().splitlines(keepends=True)
            for start in range(0, len(lines), ROWS_A_DAY):
                date = lines[start].split(",")[1][:10]
                text = "".join([header, *lines[start : start + ROWS_A_DAY]])
                days.writestr(f"{date}/{path.name}", text)
    clock, cpu = seconds(lambda: stgp("check", archive))
    print(f"{len(days.filelist):,} daily files: {clock:.1f} s, {cpu:.1f} s of CPU")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        files = sorted(simulated(scratch / "farm", rows=365 * ROWS_A_DAY).glob("T*.csv"))
        against_pandas(files, scratch)
        for turbines in (6, 66):
            daily_files(files[:turbines], scratch / "days.zip")


if __name__ == "__main__":
    main()
