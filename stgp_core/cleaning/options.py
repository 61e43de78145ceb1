"""The analyst's choices about cleaning."""

from dataclasses import dataclass

from stgp_core.ingest.options import Exclusion


@dataclass(frozen=True, kw_only=True)
class CleanOptions:
    clean: bool = True  # False drops only the rows that lack wind speed or power
    filters_off: tuple[str, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    rated_power_kw: float | None = None  # for turbines that the site table does not rate
