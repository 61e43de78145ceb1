"""Starts, watches and cancels a job through the files in its folder."""

import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import msgspec
import psutil
from filelock import FileLock

import stgp_app
from stgp_core.progress import Step
from stgp_core.projects import Project
from stgp_core.store import Store, digest
from stgp_core.store.atomic import atomic_write, explain_disk_errors
from stgp_core.store.code import CODE

RUNNING, DONE, FAILED, CANCELLED = "running", "done", "failed", "cancelled"
_KEEP_SECONDS = 7 * 24 * 3600


@dataclass(frozen=True)
class Order:
    """Call `module.function` on this project's study or workspace, with these arguments."""

    project: Project
    module: str
    function: str
    arguments: dict[str, Any]
    code: str = CODE  # of the process that will look for the result


@dataclass(frozen=True)
class Status:
    state: str
    step: Step = field(default_factory=lambda: Step("Starting", 0, 1))
    seconds_left: float | None = None  # in this stage
    finished_stages: tuple[str, ...] = ()
    error: str = ""
    error_kind: str = ""  # the name of the exception's class


@dataclass(frozen=True)
class Job:
    folder: Path

    def status(self) -> Status | None:
        """None if the job has never run."""
        alive = self._process() is not None  # first, as the worker reports before it ends
        try:
            status = msgspec.json.decode((self.folder / "status.json").read_bytes(), type=Status)
        except (OSError, msgspec.MsgspecError):
            return None
        if status.state != RUNNING or alive:
            return status
        if (self.folder / "cancel").exists():
            return replace(status, state=CANCELLED)
        error = (
            "The work stopped before it finished: the computer restarted, or ran out of memory "
            "or disk space. What it had finished is kept."
        )
        return replace(status, state=FAILED, error=error)

    def report(self, status: Status) -> None:
        with atomic_write(self.folder / "status.json", durable=False) as file:
            file.write(msgspec.json.encode(status))

    def order(self) -> Order:
        return msgspec.json.decode((self.folder / "order.json").read_bytes(), type=Order)

    def start(self, order: Order) -> None:
        """Unless it is running already, for this browser or another."""
        with explain_disk_errors(self.folder), FileLock(self.folder.with_suffix(".lock")):
            if (status := self.status()) and status.state == RUNNING:
                return
            (self.folder / "cancel").unlink(missing_ok=True)
            with atomic_write(self.folder / "order.json", durable=False) as file:
                file.write(msgspec.json.encode(order))
            # The worker must find this very copy of the code, installed or not.
            code = [str(Path(stgp_app.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
            with (self.folder / "log.txt").open("wb") as log:
                process = psutil.Popen(
                    [sys.executable, "-P", "-m", "stgp_app.jobs.worker", str(self.folder)],
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, code))},
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
            # The worker waits for its input to close, so its reports come after this first one.
            with process.stdin:
                (self.folder / "process").write_text(f"{process.pid} {process.create_time()}")
                self.report(Status(RUNNING))
            threading.Thread(target=process.wait, daemon=True).start()  # leaves no zombie

    def cancel(self) -> None:
        """Stop at once. Every write is atomic, so the finished parts stay valid."""
        with explain_disk_errors(self.folder):
            (self.folder / "cancel").touch()
        if process := self._process():
            with suppress(psutil.Error):
                process.kill()
                process.wait(5)

    def _process(self) -> psutil.Process | None:
        with suppress(OSError, ValueError, psutil.Error):
            pid, born = (self.folder / "process").read_text().split()
            process = psutil.Process(int(pid))
            # The start time tells our worker from a later process that was given its id.
            ours = abs(process.create_time() - float(born)) < 2
            if ours and process.status() != psutil.STATUS_ZOMBIE:
                return process
        return None


def order_for(project: Project, task: Callable[..., Any], **arguments: Any) -> Order:
    return Order(project, task.__module__, task.__name__, msgspec.to_builtins(arguments))


def job_for(store: Store, order: Order) -> Job:
    """The one job for this work. Edits that cannot change its result do not make another."""
    project = order.project
    work = (order.module, order.function, order.arguments)
    key = digest(project.id, project.farm_key, project.settings, work, order.code)
    return Job(store.home / "jobs" / key)


def forget_old_jobs(store: Store) -> None:
    for status in (store.home / "jobs").glob("*/status.json"):
        with suppress(OSError):
            if time.time() - status.stat().st_mtime > _KEEP_SECONDS:
                shutil.rmtree(status.parent)
                status.parent.with_suffix(".lock").unlink()
