"""Every table of a file, read as what it is."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace

from stgp_core.farm import ReferenceCurve
from stgp_core.ingest.files.formats import open_tables
from stgp_core.ingest.files.sources import Source
from stgp_core.ingest.files.table import Table, UnusableTableError
from stgp_core.ingest.logs.columns import is_log
from stgp_core.ingest.logs.reading import Log, read_log
from stgp_core.ingest.options import Exclusion, ReadOptions
from stgp_core.ingest.power_curves.files import is_curve_file, read_curve_file
from stgp_core.ingest.power_curves.tables import curves_in
from stgp_core.ingest.raw import FileReport
from stgp_core.ingest.scada.layout import Layout, find_layout
from stgp_core.ingest.scada.records import Keeper, RecordTable, read_records
from stgp_core.ingest.scada.tags import one_table_a_signal
from stgp_core.ingest.sites.columns import site_roles
from stgp_core.ingest.sites.embedded import embedded_sites
from stgp_core.ingest.sites.exclusions import period_columns, read_exclusions
from stgp_core.ingest.sites.sectors import read_sectors
from stgp_core.ingest.sites.site_table import SiteTable, SmallTable, read_site_table
from stgp_core.ingest.table_kind import table_kind, why_ignored


@dataclass(frozen=True, eq=False)
class Scan:
    """One table, or a file that holds none."""

    report: FileReport
    records: RecordTable | None = None
    sites: SiteTable | None = None
    sectors: SiteTable | None = None
    exclusions: tuple[Exclusion, ...] = ()
    warnings: tuple[str, ...] = ()
    is_unusable: bool = False  # then the report's note says why
    simulated: bool = False
    log: Log | None = None
    curves: tuple[ReferenceCurve, ...] = ()


def scan_source(source: Source, options: ReadOptions, keep: Keeper | None) -> list[Scan]:
    """Reads every table of the file. Records go to `keep`; without one, they are not read."""
    if source.is_raster:
        return [Scan(FileReport(source.name, "raster"))]
    if source.plain_name.suffix.lower() == ".prj":
        return [Scan(FileReport(source.name, "sidecar", note="Read with the map of its name."))]
    if not (source.may_be_table or is_curve_file(source)):
        report = FileReport(source.name, "ignored", note="Not a table of records or sites.")
        return [Scan(report, simulated=_says_simulated(source))]
    try:
        if is_curve_file(source):
            return [Scan(FileReport(source.name, "curve"), curves=read_curve_file(source))]
        return [_scan_table(table, options, keep) for table in tables_in(source, options)]
    except UnusableTableError as error:
        return [unusable(FileReport(source.name, "ignored"), str(error))]


def tables_in(source: Source, options: ReadOptions) -> Iterator[Table]:
    for table in open_tables(source):
        yield from one_table_a_signal(table, options.columns)


def unusable(report: FileReport, why: str) -> Scan:
    report = replace(report, kind="ignored", note=why)
    return Scan(report, warnings=(f"Left out: {why}",), is_unusable=True)


def _scan_table(table: Table, options: ReadOptions, keep: Keeper | None) -> Scan:
    if curves := curves_in(table, options):
        return Scan(FileReport(table.name, "curve", headers=table.headers), curves=curves)
    layout = find_layout(table, options.columns)
    report = FileReport(table.name, table_kind(table, layout), headers=table.headers)
    if report.kind != "exclusions" and is_log(table):
        log = read_log(table, options)
        return Scan(replace(report, kind="log", rows=log.rows), log=log, warnings=log.warnings)
    if report.kind == "ignored":
        return unusable(report, why_ignored(table, layout))
    if report.kind == "scada":
        return _scan_records(report, table, layout, options, keep)
    if report.kind == "exclusions" and (columns := period_columns(table)):
        periods, warnings = read_exclusions(table, columns, options)
        return Scan(replace(report, rows=len(periods)), exclusions=periods, warnings=warnings)
    small = SmallTable(table, options)
    report = replace(report, rows=len(small.cells))
    if report.kind == "sites":
        sites = read_site_table(small)
        if sites.values.columns.empty:
            return unusable(report, why_ignored(table, layout))
        return Scan(report, sites=sites, warnings=tuple(small.warnings))
    sectors = read_sectors(small)
    # Beside the sectors, a table may give each turbine's position and size.
    others = {h for role, h in site_roles(table.labels).items() if role not in sectors.descriptors}
    sites = read_site_table(small, skip=tuple(h for h in table.headers if h not in others))
    return Scan(report, None, sites if others else None, sectors, warnings=tuple(small.warnings))


def _scan_records(
    report: FileReport, table: Table, layout: Layout, options: ReadOptions, keep: Keeper | None
) -> Scan:
    sites = embedded_sites(table, layout, options)
    if keep is None:
        return Scan(report, sites=sites)
    records = read_records(table, layout, options, keep)
    rows = sum(shard.rows for shard in records.shards)
    return Scan(replace(report, rows=rows), records, sites, warnings=records.warnings)


def _says_simulated(source: Source) -> bool:
    if source.plain_name.name != "truth.json":
        return False
    try:
        truth = json.loads(source.content())
    except (ValueError, RecursionError):
        return False
    return isinstance(truth, dict) and truth.get("simulated") is True
