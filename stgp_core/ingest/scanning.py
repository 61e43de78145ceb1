"""What each file is, and its contents read accordingly."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stgp_core.ids import name_some
from stgp_core.ingest.files.formats import open_tables
from stgp_core.ingest.files.sources import Source
from stgp_core.ingest.files.table import HEAD_ROWS, Table, UnusableTableError
from stgp_core.ingest.options import Exclusion, ReadOptions
from stgp_core.ingest.raw import FileReport
from stgp_core.ingest.scada.layout import Layout, find_layout
from stgp_core.ingest.scada.records import Keeper, RecordTable, read_records
from stgp_core.ingest.scada.roles import NUMERIC_ROLES, ROLES
from stgp_core.ingest.sites.columns import COORDINATES, TERRAIN, site_roles
from stgp_core.ingest.sites.exclusions import is_event_log, period_columns, read_exclusions
from stgp_core.ingest.sites.sectors import read_sectors, sector_column, sector_groups
from stgp_core.ingest.sites.site_table import SiteTable, SmallTable, id_columns, read_site_table
from stgp_core.ingest.values.numbers import parse_numbers


@dataclass(frozen=True, eq=False)
class Scan:
    """One table, or a file that holds none."""

    report: FileReport
    records: RecordTable | None = None
    sites: SiteTable | None = None
    sectors: SiteTable | None = None
    exclusions: tuple[Exclusion, ...] = ()
    is_unusable: bool = False  # then the report's note says why
    simulated: bool = False


def scan_source(source: Source, options: ReadOptions, keep: Keeper | None) -> list[Scan]:
    """Reads every table of the file. Records go to `keep`; without one, they are not read."""
    if source.is_raster:
        return [Scan(FileReport(source.name, "raster"))]
    if not source.may_be_table:
        report = FileReport(source.name, "ignored", note="Not a table of records or sites.")
        return [Scan(report, simulated=_says_simulated(source))]
    try:
        return [_scan_table(table, options, keep) for table in open_tables(source)]
    except UnusableTableError as error:
        return [Scan(FileReport(source.name, "ignored", note=str(error)), is_unusable=True)]


def table_kind(table: Table, layout: Layout) -> str:
    """A `FileReport.kind`."""
    if table.head.empty:
        return "ignored"
    roles = set(layout.columns)
    places = set(site_roles(table.labels))
    if (
        "time" not in roles
        and not {"wind_speed", "power"} <= roles
        and (sector_column(table) or sector_groups(table))
    ):
        return "sectors"
    if "wind_speed" not in roles and period_columns(table):
        return "ignored" if is_event_log(table) else "exclusions"
    ids = [layout.shared["turbine"]] if "turbine" in layout.shared else []
    ids = [*ids, *id_columns(table)]
    is_listing = any(table.head[h].nunique() > 0.7 * len(table.head) for h in ids)
    signals = roles & set(NUMERIC_ROLES)
    is_located = bool(places & {*COORDINATES, *TERRAIN})
    if not layout.wide:
        if is_located and not signals - {"shear", "turbulence", "air_density"}:
            return "sites"
        is_described = is_located or places - {"mean_wind_speed", "rated_power_kw"}
        if is_listing and is_described and not {"wind_speed", "temperature"} <= roles:
            return "sites" if "time" not in roles or "wind_speed" not in roles else "scada"
        if is_listing and not signals and (places or "time" not in roles) and len(table.labels) > 1:
            return "sites" if places or "turbine" in roles else "ignored"
    if {"wind_speed", "power"} <= roles and len(roles) == 2 and _is_curve(table, layout):
        return "ignored"
    return "scada" if signals else "ignored"


def missing_signals(name: str, headers: Sequence[str], missing: Sequence[str]) -> str:
    return (
        f"{name} has no column for {' or '.join(ROLES[role].lower() for role in missing)}. "
        f"Its columns are {name_some([h[:40] for h in headers], 12)}. Export the missing "
        f"signals, or name the column with --column {missing[0]}=NAME."
    )


def _scan_table(table: Table, options: ReadOptions, keep: Keeper | None) -> Scan:
    layout = find_layout(table, options.columns)
    kind = table_kind(table, layout)
    report = FileReport(table.name, kind, headers=table.headers)
    if kind == "ignored":
        return Scan(replace(report, note=_why_ignored(table, layout)), is_unusable=True)
    if kind == "scada":
        if keep is None:
            return Scan(report)
        records = read_records(table, layout, options, keep)
        if layout.by_values:
            found = " and ".join(
                f"'{layout.shared[r]}' as {ROLES[r].lower()}" for r in layout.by_values
            )
            warning = f"Values alone suggested {found}. If that is wrong, give --column ROLE=NAME."
            records = replace(records, warnings=(*records.warnings, warning))
        rows = sum(shard.rows for shard in records.shards)
        return Scan(replace(report, rows=rows), records)
    if kind == "exclusions" and (columns := period_columns(table)):
        periods = read_exclusions(table, columns, options)
        return Scan(replace(report, rows=len(periods)), exclusions=periods)
    small = SmallTable(table, options)
    report = replace(report, rows=len(small.cells))
    if kind == "sites":
        sites = read_site_table(small)
        if sites.values.columns.empty:
            note = _why_ignored(table, layout)
            return Scan(replace(report, kind="ignored", note=note), is_unusable=True)
        return Scan(report, sites=sites)
    sectors = read_sectors(small)
    # Beside the sectors, a table may give each turbine's position and size.
    others = {h for role, h in site_roles(table.labels).items() if role not in sectors.descriptors}
    sites = read_site_table(small, skip=tuple(h for h in table.headers if h not in others))
    return Scan(report, sites=sites if others else None, sectors=sectors)


def _why_ignored(table: Table, layout: Layout) -> str:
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


def _is_curve(table: Table, layout: Layout) -> bool:
    """A manufacturer's curve steps evenly from about cut-in to cut-out."""
    wind = parse_numbers(table.head[layout.columns["wind_speed"]], decimal=".").values
    steps = np.diff(wind)
    return bool(10 < len(wind) < HEAD_ROWS and wind[-1] >= 18 and np.isin(steps, (0.5, 1)).all())


def _says_simulated(source: Source) -> bool:
    if source.plain_name.name != "truth.json":
        return False
    try:
        truth = json.loads(source.content())
    except (ValueError, RecursionError):
        return False
    return isinstance(truth, dict) and truth.get("simulated") is True
