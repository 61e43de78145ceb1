"""A farm, as programs see it."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from stgp_core.cleaning.options import CleanOptions
from stgp_core.executor import Executor
from stgp_core.farm import Farm as _Farm
from stgp_core.ingest.options import ReadOptions
from stgp_core.loading import LoadOptions, load_farm
from stgp_core.settings import Settings, check_choice
from stgp_core.store import Store
from stgp_core.study import Study
from stgp_core.terrain import TerrainOptions


class Farm:
    """Cleaned SCADA records and the site table. Get one from `read_farm`."""

    def __init__(
        self, farm: _Farm, paths: Sequence[Path] = (), terrain: TerrainOptions | None = None
    ) -> None:
        self._farm, self._paths, self._terrain = farm, paths, terrain or TerrainOptions()

    @property
    def ids(self) -> tuple[str, ...]:
        """The turbines' ids, in natural order."""
        return self._farm.ids

    @property
    def sites(self) -> pd.DataFrame:
        """A copy of the site table, indexed by turbine id."""
        return self._farm.sites.table.rename_axis("turbine").copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the reader assumed or repaired."""
        return self._farm.warnings

    def records(self, turbine: str) -> pd.DataFrame:
        """One turbine's kept records: `turbine`, `wind_speed` (m/s), `power_pct` and the rest."""
        check_choice("turbine", turbine, self.ids)
        return self._farm.turbines[turbine].kept().assign(turbine=turbine)

    def _study(self, settings: Settings | None) -> Study:
        return Study(self._farm, settings or Settings())


def read_farm(
    *paths: str | Path,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    clean: bool = True,
    period: str | None = None,
    rated_power_kw: float | None = None,
    crs: str | None = None,
    hub_height_m: float | None = None,
    rotor_diameter_m: float | None = None,
) -> Farm:
    """Read and clean any mix of SCADA files, site tables, elevation maps, folders and zips.

    `columns` and `units` correct the guess for a role, as in `{"power": "P_avg"}`. With
    `clean=False`, only rows that lack wind speed or power are dropped. The last three options
    are for an elevation map, where it or the site table lacks them. `period` is `START..END` with
    the end left out, as in `"2024-03-01..2024-04-01"`: only its records are analysed.
    """
    options = LoadOptions(
        read=ReadOptions(
            columns=dict(columns or {}),
            units=dict(units or {}),
            day_first=day_first,
            decimal=decimal,
        ),
        clean=CleanOptions(clean=clean, rated_power_kw=rated_power_kw),
        terrain=TerrainOptions(
            crs=crs, hub_height_m=hub_height_m, rotor_diameter_m=rotor_diameter_m
        ),
        period=period,
    )
    store, files = Store(), [Path(path) for path in paths]
    loaded = store.run(lambda: load_farm(files, options, store=store, executor=Executor()))
    return Farm(loaded.farm, files, options.terrain)
