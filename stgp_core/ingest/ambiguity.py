"""Refusals that one answer from the analyst resolves, so that a page can ask for it."""

from stgp_core.errors import InputError


class AmbiguousDateError(InputError):
    """01/02/2024 could be either date. `ReadOptions.day_first` settles it."""


class AmbiguousDecimalError(InputError):
    """1,234 could be either number. `ReadOptions.decimal` settles it."""
