"""A worker process that outlives the dashboard and its console."""

import os
import subprocess
import sys
from pathlib import Path
from typing import IO, Any

import psutil

import stgp_app

# Windows' process creation flags, which `subprocess` defines only there.
_NEW_PROCESS_GROUP = 0x0000_0200  # Ctrl+C in the dashboard's console does not reach it
_NO_WINDOW = 0x0800_0000  # a hidden console of its own, so closing the dashboard's does not end it
_BREAKAWAY_FROM_JOB = 0x0100_0000  # terminals and SSH end every process that they started


def start_worker(folder: Path, log: IO[bytes], platform: str = sys.platform) -> psutil.Popen:
    """It waits for its input to close before it reads the order in `folder`."""
    # The worker must find this very copy of the code, installed or not.
    code = [str(Path(stgp_app.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]

    def start(**detachment: Any) -> psutil.Popen:
        return psutil.Popen(
            [sys.executable, "-P", "-m", "stgp_app.jobs.worker", str(folder)],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, code))},
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            **detachment,
        )

    if platform != "win32":
        return start(start_new_session=True)
    try:
        return start(creationflags=_NEW_PROCESS_GROUP | _NO_WINDOW | _BREAKAWAY_FROM_JOB)
    except PermissionError:  # some hosts forbid breaking away
        return start(creationflags=_NEW_PROCESS_GROUP | _NO_WINDOW)
