"""Files as analysts have them, in; every row of every turbine in our units, out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path

import pandas as pd

from stgp_core.errors import InputError, StaleCacheError
from stgp_core.executor import Executor
from stgp_core.farm import Sites
from stgp_core.ids import name_some, sorted_ids
from stgp_core.ingest.across_files import check_chosen_columns, settle, sites_of
from stgp_core.ingest.ambiguity import AmbiguousDateError, AmbiguousDecimalError
from stgp_core.ingest.files.rasters import raster_paths
from stgp_core.ingest.files.sources import Source, find_sources
from stgp_core.ingest.logs.joining import join_logs
from stgp_core.ingest.matching import match_ids
from stgp_core.ingest.options import Exclusion, ReadOptions
from stgp_core.ingest.preview import Preview, preview
from stgp_core.ingest.raw import RawFarm, RawTurbine
from stgp_core.ingest.rows import InputRows, read_rows
from stgp_core.ingest.scada.assembly import Plan, assemble
from stgp_core.ingest.scada.records import RecordTable
from stgp_core.ingest.scada.roles import ROLES, WIND_SPREAD, check_options
from stgp_core.ingest.scanning import Scan, scan_source
from stgp_core.ingest.table_kind import missing_signals
from stgp_core.ingest.usable_tables import usable_records
from stgp_core.ingest.values.date_order import choose_orders
from stgp_core.ingest.values.units import UNITS
from stgp_core.progress import Progress, silent
from stgp_core.store import Store, digest, file_digest

__all__ = [
    "ROLES",
    "UNITS",
    "AmbiguousDateError",
    "AmbiguousDecimalError",
    "InputRows",
    "Preview",
    "preview",
    "raster_paths",
    "read_raw",
    "read_rows",
    "read_sites",
]

_NEEDED = ("wind_speed", "power")


@dataclass(frozen=True, eq=False)
class _Assembled:
    turbine: RawTurbine
    step_minutes: float | None
    notes: tuple[str, ...]


def read_raw(
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    store: Store,
    executor: Executor,
    progress: Progress = silent,
) -> RawFarm:
    """Reads any mix of files, folders and zips. A second call only hashes the files."""
    check_options(options)
    found = find_sources(paths)
    rank = {name: n for n, name in enumerate(sorted_ids(source.name for source in found))}
    sources = sorted(found, key=lambda source: rank[source.name])
    files = list(dict.fromkeys(source.path for source in sources))
    hashes = dict(zip(files, Executor().map(_hash, files, stage="Checking files"), strict=True))
    key = digest([(source.name, hashes[source.path]) for source in sources], options)
    build = partial(_build, sources, options, key, store, executor, progress)
    farm = store.cached("read", key, RawFarm, build)
    if not all(store.touch("raw", turbine.key) for turbine in farm.turbines.values()):
        store.discard("read", key)
        farm = store.cached("read", key, RawFarm, build)
    return farm


def read_sites(
    paths: Sequence[Path], options: ReadOptions | None = None
) -> tuple[Sites, tuple[str, ...]]:
    """The site and sector tables among `paths`, merged by id, and warnings about their cells."""
    options = options or ReadOptions()
    check_options(options)
    scans = [scan for source in find_sources(paths) for scan in scan_source(source, options, None)]
    if not any(scan.sites or scan.sectors for scan in scans):
        raise InputError(
            f"No site table was found in {name_some([scan.report.name for scan in scans])}. One "
            "needs a row for each turbine, with its id and its coordinates or terrain descriptors."
        )
    return sites_of(scans), tuple(warning for scan in scans for warning in scan.warnings)


def _hash(path: Path) -> str:
    try:
        return file_digest(path)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be read ({error.strerror}). Copy it again."
        ) from error


def _build(
    sources: list[Source],
    options: ReadOptions,
    key: str,
    store: Store,
    executor: Executor,
    progress: Progress,
) -> RawFarm:
    by_source = executor.map(
        partial(_scan, options=options, farm_key=key, store=store),
        sources,
        stage="Reading files",
        labels=[source.name for source in sources],
        progress=progress,
    )
    scans = [scan for found in by_source for scan in found]
    check_chosen_columns(scans, options)
    scans = usable_records(scans, _NEEDED)
    tables = [scan.records for scan in scans if scan.records]
    orders, date_warnings = choose_orders([t.dates for t in tables], day_first=options.day_first)
    found = settle(scans, tables, orders, options)

    ratings = found.sites.table.get("rated_power_kw", pd.Series()).dropna()
    plans: list[Plan] = []
    lacking: list[Plan] = []
    for i in sorted_ids(filter(None, found.parts)):
        plan = Plan(i, tuple(found.parts[i]), found.units.power_unit, ratings.get(i))
        is_whole = all(any(role in part.units for part in plan.parts) for role in _NEEDED)
        (plans if is_whole else lacking).append(plan)
    if not plans:
        raise InputError(_why_no_turbine(tables[0]))
    assembled = executor.map(
        partial(_assemble, store=store),
        plans,
        stage="Joining turbines",
        labels=[plan.id for plan in plans],
        progress=progress,
    )
    turbines = {result.turbine.id: result.turbine for result in assembled}
    steps = Counter(result.step_minutes for result in assembled if result.step_minutes)
    exclusions, unknown = _exclusions(scans, list(turbines))
    warnings = [*found.warnings, *date_warnings, *_turbine_warnings(assembled, lacking, unknown)]
    logs = [scan.log for scan in scans if scan.log]
    events, log_warnings = join_logs(logs, list(turbines), [t.dates for t in tables], options)
    columns, units = _mapping(tables, found.units.tables, plans)
    farm = RawFarm(
        turbines,
        found.sites,
        found.units.power_unit,
        columns,
        units,
        tuple(scan.report for scan in scans),
        exclusions,
        rows_without_turbine=sum(s.rows for t in tables for s in t.shards if s.turbine == ""),
        step_minutes=steps.most_common(1)[0][0] if steps else None,
        simulated=any(scan.simulated for scan in scans),
        warnings=(*warnings, *log_warnings),
        events=events,
        curves=tuple(curve for scan in scans for curve in scan.curves),
    )
    for source, own in zip(sources, by_source, strict=True):
        store.discard("scan", digest(key, source.name))
        for shard in _shard_keys(own):
            store.discard("shard", shard)
    return farm


def _scan(source: Source, *, options: ReadOptions, farm_key: str, store: Store) -> list[Scan]:
    """Kept until the farm is whole, so that a job that is killed resumes from its files."""
    key = digest(farm_key, source.name)
    scans = store.load("scan", key, list[Scan])
    if scans is not None and all(store.touch("shard", shard) for shard in _shard_keys(scans)):
        return scans
    serial = count()

    def keep(rows: pd.DataFrame) -> str:
        shard = f"{key}-{next(serial)}"
        store.save("shard", shard, rows)
        return shard

    scans = scan_source(source, options, keep)
    store.save("scan", key, scans)
    return scans


def _shard_keys(scans: Sequence[Scan]) -> list[str]:
    return [shard.key for scan in scans if scan.records for shard in scan.records.shards]


def _assemble(plan: Plan, *, store: Store) -> _Assembled:
    def load(key: str) -> pd.DataFrame:
        rows = store.load("shard", key, pd.DataFrame)
        if rows is None:
            raise StaleCacheError(
                f"Cached rows of turbine {plan.id} were damaged or evicted while it was being "
                "read. Read the farm again; your files are untouched."
            )
        return rows

    series = assemble(plan, load)
    key = digest(series.rows)
    store.save("raw", key, series.rows)
    turbine = RawTurbine(plan.id, key, store, series.rows_read)
    return _Assembled(turbine, series.step_minutes, series.notes)


def _mapping(
    tables: Sequence[RecordTable], units: Sequence[dict[str, str]], plans: Sequence[Plan]
) -> tuple[dict[str, str], dict[str, str]]:
    """Each role's column and unit: as in the first complete table, or else in any that is used."""
    used = {part.table for plan in plans for part in plan.parts}
    columns: dict[str, str] = {}
    read_in: dict[str, str] = {}
    for table, own in sorted(zip(tables, units, strict=True), key=lambda t: not t[0].is_complete):
        if table.name in used:
            columns, read_in = table.columns | columns, own | read_in
    if WIND_SPREAD in columns:
        columns.setdefault("turbulence", columns[WIND_SPREAD])
    return {role: columns[role] for role in ROLES if role in columns}, read_in


def _why_no_turbine(table: RecordTable) -> str:
    missing = [role for role in _NEEDED if role not in table.columns]
    if missing:
        return missing_signals(table.name, list(table.columns.values()), missing)
    return f"No row of {table.name} names a turbine. Name the id column with --column turbine=NAME."


def _exclusions(scans: Sequence[Scan], ids: list[str]) -> tuple[tuple[Exclusion, ...], list[str]]:
    """The periods under the turbines' own ids, and the ids that match no turbine."""
    periods = [period for scan in scans for period in scan.exclusions]
    named = sorted_ids({period.turbine for period in periods if period.turbine})
    matches = {name: found for name in named for found in match_ids([name], ids).values()}
    known = tuple(
        replace(period, turbine=matches[period.turbine]) if period.turbine else period
        for period in periods
        if not period.turbine or period.turbine in matches
    )
    return known, [name for name in named if name not in matches]


def _turbine_warnings(
    assembled: Sequence[_Assembled], lacking: Sequence[Plan], unknown: Sequence[str]
) -> Iterator[str]:
    by_note = defaultdict(list)
    for result in assembled:
        for note in dict.fromkeys(result.notes):
            by_note[note].append(result.turbine.id)
    for note, ids in by_note.items():
        yield f"{note} (turbine {name_some(ids)})."
    if lacking:
        files = list(dict.fromkeys(part.table for plan in lacking for part in plan.parts))
        yield (
            f"Left out: {name_some([plan.id for plan in lacking])} in {name_some(files)}, "
            "for lack of wind speed or power."
        )
    if unknown:
        yield f"Excluded periods name {name_some(unknown)}, which is no turbine of this farm."
