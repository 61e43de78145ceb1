"""The unit of every column, settled for the whole farm so that a dead sensor cannot sway it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stgp_core.errors import InputError
from stgp_core.ingest.options import ReadOptions
from stgp_core.ingest.scada.records import RecordTable
from stgp_core.ingest.values import units
from stgp_core.ingest.values.units import ENERGY_UNITS, RELATIVE_UNITS, UNITS

_SMALLEST_KW, _LARGEST_KW = 5, 30_000  # beyond any turbine in a wind farm


@dataclass(frozen=True)
class FarmUnits:
    tables: list[dict[str, str]]  # role -> unit, for each table
    warnings: list[str]

    @property
    def power_unit(self) -> str:
        found = [table["power"] for table in self.tables if "power" in table]
        return "%" if found and all(unit in RELATIVE_UNITS for unit in found) else "kW"


def settle_units(
    tables: Sequence[RecordTable], options: ReadOptions, *, rating_kw: float | None
) -> FarmUnits:
    settled: list[dict[str, str]] = [{} for _ in tables]
    warnings = []
    for role in UNITS:
        unstated = defaultdict(list)
        for n, table in enumerate(tables):
            if role not in table.labels:
                continue
            if role in options.units:
                unit = units.find_unit(role, options.units[role])
            else:
                unit = units.stated_unit(role, table.labels[role])
            if unit:
                settled[n][role] = unit
            elif role == "setpoint":
                power = settled[n].get("power", "kW")
                settled[n][role] = "kW" if power in ENERGY_UNITS else power
            else:
                unstated[table.labels[role]].append(n)
        for label, group in unstated.items():
            if role == "power":
                found = _power_units([(tables[n], settled[n]) for n in group], rating_kw)
            else:
                highs = [s.highs.get(role, np.nan) for n in group for s in tables[n].shards]
                found = [units.implied_unit(role, _median(highs))] * len(group)
            for n, unit in zip(group, found, strict=True):
                settled[n][role] = unit
            warnings += [
                f"'{label or tables[group[0]].columns[role]}' states no unit, and was read as "
                f"{_spelled(unit)} because of its values. If that is wrong, "
                f"give --unit {role}=UNIT."
                for unit in dict.fromkeys(found)
                if role == "power" or unit != UNITS[role][0]
            ]
    for table, chosen in zip(tables, settled, strict=True):
        if chosen.get("power") in ENERGY_UNITS and step_of(table) is None:
            raise InputError(
                f"{table.name}: '{table.columns['power']}' is energy, and without timestamps it "
                "cannot become power. Name the time column with --column time=NAME."
            )
    return FarmUnits(settled, [*warnings, *_doubts(tables, settled)])


def step_of(table: RecordTable) -> float | None:
    """Minutes between records, judged on the shard with the most rows."""
    timed = [shard for shard in table.shards if shard.step_minutes]
    return max(timed, key=lambda shard: shard.rows).step_minutes if timed else None


def _doubts(tables: Sequence[RecordTable], settled: Sequence[dict[str, str]]) -> Iterator[str]:
    """A header can be wrong, so a power that no turbine has is pointed out."""
    tops: dict[tuple[str, str], list[float]] = defaultdict(list)
    for table, chosen in zip(tables, settled, strict=True):
        if "power" in chosen and chosen["power"] not in RELATIVE_UNITS:
            tops[table.labels["power"], chosen["power"]] += [s.top_power for s in table.shards]
    for (label, unit), values in tops.items():
        top_kw = _median(units.convert(np.array(values), "power", unit).tolist())
        if top_kw > 0 and not _SMALLEST_KW <= top_kw <= _LARGEST_KW:
            yield (
                f"Read as {_spelled(unit)}, '{label}' peaks at {top_kw:,.3f} kW, which is unlike "
                "a wind turbine. If the unit is wrong, give --unit power=UNIT."
            )


def _power_units(
    group: list[tuple[RecordTable, dict[str, str]]], rating_kw: float | None
) -> list[str]:
    def judge(members: list[tuple[RecordTable, dict[str, str]]]) -> tuple[str, float]:
        """The unit that the upper quartile of shards implies, and their top power in it."""
        shards = [(s.top_power, n, s) for n, (t, _) in enumerate(members) for s in t.shards]
        working = sorted((entry for entry in shards if entry[0] > 0), key=lambda entry: entry[0])
        if not working:
            return "kW", 0.0
        top, n, shard = working[3 * len(working) // 4]
        table, chosen = members[n]
        wind = units.convert(
            np.array([shard.top_wind]), "wind_speed", chosen.get("wind_speed", "m/s")
        )
        unit = units.implied_power_unit(
            table.labels["power"],
            top=top,
            top_wind=wind[0],
            rating_kw=rating_kw,
            step_minutes=step_of(table),
        )
        return unit, units.convert(np.array([top]), "power", unit)[0]

    # A table goes its own way only if another unit brings it into line: one file in W, say.
    unit, top = judge(group)
    kin = RELATIVE_UNITS if unit in RELATIVE_UNITS else ("W", "kW", "MW")
    return [
        other if {unit, other} <= set(kin) and 0.5 * top < level < 2 * top else unit
        for other, level in (judge([member]) for member in group)
    ]


def _median(values: list[float]) -> float:
    known = [value for value in values if np.isfinite(value)]
    return float(np.median(known)) if known else np.nan


def _spelled(unit: str) -> str:
    return f"{unit} per record" if unit in ENERGY_UNITS else unit
