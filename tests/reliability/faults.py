"""Real faults for tests to cause."""

from contextlib import contextmanager

import pytest


@contextmanager
def full_disk(room_bytes):
    """The kernel refuses to grow any file beyond `room_bytes`, here and in child processes."""
    resource = pytest.importorskip("resource", reason="needs POSIX resource limits")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x40
    path.write_bytes(content)
