"""Reading and cleaning a farm-year in daily files: `python -m benchmarks.reading`."""

import tempfile
import zipfile
from pathlib import Path

from benchmarks.measure import simulated, stgp

ROWS_A_DAY = 144


def daily_files(files: list[Path], archive: Path) -> None:
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as days:
        for path in files:
            header, *lines = path.read_text().splitlines(keepends=True)
            for start in range(0, len(lines), ROWS_A_DAY):
                date = lines[start].split(",")[1][:10]
                text = "".join([header, *lines[start : start + ROWS_A_DAY]])
                days.writestr(f"{date}/{path.name}", text)
    run = stgp("check", archive)
    print(
        f"{len(days.filelist):,} daily files: {run.seconds:.1f} s, {run.cpu_seconds:.1f} s of CPU"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        files = sorted(simulated(scratch / "farm", rows=365 * ROWS_A_DAY).glob("T*.csv"))
        for turbines in (6, 66):
            daily_files(files[:turbines], scratch / "days.zip")


if __name__ == "__main__":
    main()
