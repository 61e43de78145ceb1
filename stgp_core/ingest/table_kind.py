"""Whether a table holds records, sites, sectors or excluded periods, and why not otherwise."""

from collections.abc import Sequence

import numpy as np

from stgp_core.ids import name_some
from stgp_core.ingest.files.table import HEAD_ROWS, Table
from stgp_core.ingest.scada.layout import Layout
from stgp_core.ingest.scada.roles import NUMERIC_ROLES, ROLES
from stgp_core.ingest.sites.columns import COORDINATES, TERRAIN, site_roles
from stgp_core.ingest.sites.exclusions import is_event_log, period_columns
from stgp_core.ingest.sites.sectors import sector_column, sector_groups
from stgp_core.ingest.sites.site_table import id_columns
from stgp_core.ingest.spelling import words
from stgp_core.ingest.values.numbers import parse_numbers
from stgp_core.ingest.vocabulary import NAMINGS, any_of

_CLIMATE = {"shear", "turbulence", "air_density"}  # site tables list their long-term values
_OVER_YEARS = any_of("^(mean|average|avg)|annual|long term")


def table_kind(table: Table, layout: Layout) -> str:
    """A `FileReport.kind`."""
    roles = set(layout.columns)
    if table.head.empty:
        return "ignored"
    if {"time", "wind_speed"} <= roles:
        return "scada"
    if not {"wind_speed", "power"} <= roles:
        if period_columns(table):
            return "ignored" if is_event_log(table) else "exclusions"
        if sector_column(table) or sector_groups(table):
            return "sectors"
    if not layout.wide and _lists_sites(table, layout):
        return "sites"
    if roles == {"wind_speed", "power"} and _is_curve(table, layout):
        return "ignored"
    return "scada" if roles & set(NUMERIC_ROLES) else "ignored"


def why_ignored(table: Table, layout: Layout) -> str:
    missing = [role for role in ("wind_speed", "power") if role not in layout.columns]
    if table.head.empty:
        return f"{table.name} has no rows under its header. Export it again with its records."
    if not missing:
        return f"{table.name} is a power curve, not records. Give the turbines' SCADA records."
    if period_columns(table):
        return (
            f"{table.name} is a log of events, with no wind speed or power. To leave out all of "
            "its periods, put 'exclusions' in its name."
        )
    return missing_signals(table.name, table.headers, missing)


def missing_signals(name: str, headers: Sequence[str], missing: Sequence[str]) -> str:
    return (
        f"{name} has no column for {' or '.join(ROLES[role].lower() for role in missing)}. "
        f"Its columns are {name_some([h[:40] for h in headers], 12)}. Export the missing "
        f"signals, or name the column with --column {missing[0]}=NAME."
    )


def _lists_sites(table: Table, layout: Layout) -> bool:
    roles = set(layout.shared)
    signals = roles & set(NUMERIC_ROLES) - _CLIMATE
    # Beside V, the symbols D and Y are direction and power, not a diameter and a northing.
    symbols = {h for role, h in layout.shared.items() if role in NUMERIC_ROLES and len(h) == 1}
    places = {role for role, header in site_roles(table.labels).items() if header not in symbols}
    is_located = bool(places & {*COORDINATES, *TERRAIN})
    if is_located and not signals:
        return True
    ids = [layout.shared["turbine"]] if "turbine" in roles else id_columns(table)
    if not any(table.head[header].nunique() > 0.6 * len(table.head) for header in ids):
        return False
    wind = words(table.labels[layout.shared["wind_speed"]]) if "wind_speed" in roles else ""
    is_measured = bool(NAMINGS["wind_speed"].sure.search(wind)) and not _OVER_YEARS.search(wind)
    if is_measured and "temperature" in roles:  # one record for each turbine, to predict
        return False
    if is_located or places - {"mean_wind_speed", "rated_power_kw"}:
        return True
    if is_measured or {"wind_speed", "power"} <= roles:
        return False
    return "time" not in roles if "turbine" in roles and not places else bool(places)


def _is_curve(table: Table, layout: Layout) -> bool:
    """A manufacturer's curve steps evenly from about cut-in to cut-out."""
    wind = parse_numbers(table.head[layout.columns["wind_speed"]], decimal=".").values
    steps = np.diff(wind)
    return bool(10 < len(wind) < HEAD_ROWS and wind[-1] >= 18 and np.isin(steps, (0.5, 1)).all())
