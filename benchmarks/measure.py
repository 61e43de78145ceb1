"""Runs `stgp` as a user would, and measures its time and memory from outside."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

STGP = (sys.executable, "-c", "import sys; from stgp_app.cli import main; sys.exit(main())")


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_gb: float  # resident, summed over the process and its children
    result: dict[str, Any]


def stgp(*arguments: object, home: Path | None = None) -> Run:
    """From a cold cache, unless `home` is given."""
    with tempfile.TemporaryDirectory() as cold, tempfile.TemporaryFile() as out:
        environment = os.environ | {"STGP_HOME": str(home or cold)}
        started, peak = time.perf_counter(), 0
        command = [*STGP, *map(str, arguments), "--json"]
        process = psutil.Popen(command, env=environment, stdout=out, stderr=subprocess.PIPE)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - started
        if process.returncode:
            sys.exit(process.stderr.read().decode())
        out.seek(0)
        return Run(seconds, peak / 1e9, json.load(out))


def simulated(folder: Path, turbines: int = 66, rows: int = 45_000) -> Path:
    """A farm-year by default."""
    stgp("simulate", folder, "--turbines", turbines, "--rows", rows)
    return folder
