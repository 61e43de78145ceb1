"""How twinGP's inner loops are compiled: without the interpreter lock, and cached on disk."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function under numba's `njit`. Its fast maths assumes that no value is NaN or inf.

    It may call only compiled functions of its own file, since the cache watches no other.
    """
    options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return numba.njit(**options)(function)
