"""Finished work on disk, under a digest of the code, data and settings that made it."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs
from filelock import FileLock

from stgp_core.errors import InputError, StaleCacheError
from stgp_core.store import codec
from stgp_core.store.atomic import PARTIAL_SUFFIX, atomic_write, explain_disk_errors
from stgp_core.store.code import CODE

Value = TypeVar("Value")

_HEADER = codec.Header("stgp-cache", 1)
_DEFAULT_CAP_GB = 10.0  # about 30 farm-years of 66 turbines
_ABANDONED_SECONDS = 3600
_CLOCK_SLACK_SECONDS = 1  # file times are coarser than the clock
_REBUILDS = 2


class Store:
    """The folder that holds the cache and the projects: `STGP_HOME`, or the user's data folder."""

    def __init__(self, home: str | Path | None = None) -> None:
        chosen = home or os.environ.get("STGP_HOME") or platformdirs.user_data_dir("stgp", False)
        self.home = Path(chosen).expanduser().resolve()
        self.cache = self.home / "cache"
        self.entries = self.cache / CODE  # cluster workers are sent this, and so write here too

    def path(self, kind: str, key: str) -> Path:
        return self.entries / kind / f"{key}.zip"

    def touch(self, kind: str, key: str) -> bool:
        """Whether the entry exists. It then counts as just used, and is evicted last."""
        try:
            os.utime(self.path(kind, key))
        except OSError:
            return False
        return True

    def load(self, kind: str, key: str, of: type[Value]) -> Value | None:
        """The entry, or None. A damaged one is removed, so that it gets rebuilt."""
        if not self.touch(kind, key):
            return None
        try:
            return codec.read(self.path(kind, key), of, given={Store: self})
        except codec.UnreadableError:
            self.discard(kind, key)
            return None

    def require(self, kind: str, key: str, of: type[Value], owner: str) -> Value:
        """Records that only reading the farm again can restore. `owner` is their turbine."""
        value = self.load(kind, key, of)
        if value is None:
            raise StaleCacheError(
                f"The cached records of turbine {owner} were damaged or evicted. "
                "Read the farm again to rebuild them; your files are untouched."
            )
        return value

    def save(self, kind: str, key: str, value: Any) -> None:
        with atomic_write(self.path(kind, key), durable=False) as file:
            codec.write(file, value, _HEADER, skip=(Store,))

    def discard(self, kind: str, key: str) -> None:
        with suppress(OSError):
            self.path(kind, key).unlink()

    def cached(self, kind: str, key: str, of: type[Value], compute: Callable[[], Value]) -> Value:
        """The entry, computed at most once even when several processes ask together."""
        value = self.load(kind, key, of)
        if value is not None:
            return value
        lock = FileLock(self.path(kind, key).with_suffix(".lock"))
        with explain_disk_errors(self.cache):
            lock.acquire()
        try:
            value = self.load(kind, key, of)
            if value is None:
                value = compute()
                self.save(kind, key, value)
        finally:
            lock.release()
        return value

    def run(self, work: Callable[[], Value]) -> Value:
        """Do a whole piece of work, from reading the farm onward, then trim the cache.

        If cached records turn out damaged, the work starts again and so rebuilds them.
        """
        started = time.time() - _CLOCK_SLACK_SECONDS
        try:
            for _ in range(_REBUILDS):
                try:
                    return work()
                except StaleCacheError:
                    self._discard_damaged()
            return work()
        finally:
            self.trim(keep_since=started)

    def _discard_damaged(self) -> None:
        for path in self.entries.glob("*/*.zip"):
            if not codec.is_intact(path):
                with suppress(OSError):
                    path.unlink()

    def trim(self, *, keep_since: float) -> None:
        """Evict the least recently used entries until the cache fits `STGP_CACHE_GB`.

        Entries used since the `keep_since` timestamp belong to the work in hand and stay.
        Projects live outside the cache folder and are never touched.
        """
        entries = []
        # Elevation maps unpacked from zips are folders; every other entry is one file.
        for path in (*self.cache.glob("*/*/*.zip"), *self.cache.glob("rasters/*/")):
            with suppress(OSError):
                parts = path.rglob("*") if path.is_dir() else [path]
                entries.append((path.stat().st_mtime, sum(p.stat().st_size for p in parts), path))
        excess = sum(size for _, size, _ in entries) - _cap_bytes()
        for used, size, path in sorted(entries):
            if excess <= 0 or used >= keep_since:
                break
            with suppress(OSError):
                (shutil.rmtree if path.is_dir() else os.unlink)(path)
                excess -= size
                path.with_suffix(".lock").unlink()
        for path in self.cache.glob(f"*/*/*{PARTIAL_SUFFIX}"):  # left by killed jobs
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                    path.unlink()


def _cap_bytes() -> float:
    text = os.environ.get("STGP_CACHE_GB", _DEFAULT_CAP_GB)
    try:
        return float(text) * 1e9
    except ValueError:
        raise InputError(f"STGP_CACHE_GB is '{text}'. Set it to a number of gigabytes.") from None
