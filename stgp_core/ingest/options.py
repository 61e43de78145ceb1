"""The analyst's choices about reading."""

from dataclasses import dataclass, field

STAMPS = ("start", "end")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Corrections to what the reader would guess."""

    columns: dict[str, str] = field(default_factory=dict)  # role -> column name; "" for none
    units: dict[str, str] = field(default_factory=dict)  # role -> unit of that column
    day_first: bool | None = None  # needed only where 01/02/2024 could be either
    decimal: str | None = None  # "." or ","; needed only where 1,234 could be either
    time_zone: str | None = None  # of stamps that state none, such as "Europe/Paris" or "UTC+1"
    stamps: str | None = None  # one of `STAMPS`: the moment of its interval that a stamp marks
    hidden_sheets: bool = False


@dataclass(frozen=True)
class Exclusion:
    """A period to leave out, for one turbine or (`turbine` is None) for all. ISO times."""

    start: str
    end: str
    turbine: str | None = None
