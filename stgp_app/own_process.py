"""Settings for a process that is ours alone, and does one piece of work: a command or a job."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def starting_up() -> Iterator[None]:
    """Around the imports, which it makes quicker. Afterwards the work may run on forks."""
    # The executor fills the cores itself, and OpenBLAS's idle threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # imports make a great many objects, and no garbage
    try:
        yield
    finally:
        gc.freeze()  # or every full collection walks them, and a fork then copies their pages
        gc.enable()
    from stgp_core.forking import allow_forks  # only now, since help needs none of this

    allow_forks()
