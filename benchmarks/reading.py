"""Reading and cleaning a farm-year in daily files: `python -m benchmarks.reading`."""

import os
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.measure import simulated, stgp

ROWS_A_DAY = 144


def seconds(work: Callable[[], object]) -> np.ndarray:
    """On the clock, and of CPU in this process and its workers."""

    def now() -> np.ndarray:
        return np.array([time.perf_counter(), sum(os.times()[:4])])

    started = now()
    work()
    return now() - started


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
        for turbines in (6, 66):
            daily_files(files[:turbines], scratch / "days.zip")


if __name__ == "__main__":
    main()
