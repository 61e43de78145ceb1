"""The public functions. Their names, arguments and result columns stay valid in later releases."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from stgp_core.analysis import effects as _effects
from stgp_core.analysis import evaluation as _evaluation
from stgp_core.analysis import underperformance as _underperformance
from stgp_core.analysis.scores import METRICS
from stgp_core.analysis.splits import Split
from stgp_core.executor import Executor
from stgp_core.farm import Farm as _Farm
from stgp_core.ingest.options import CleanOptions, ReadOptions
from stgp_core.intake import IntakeOptions, take_in
from stgp_core.predictor import Predictor
from stgp_core.settings import MODELS, Settings, check_choice
from stgp_core.store import Store
from stgp_core.study import Study
from stgp_core.terrain import TerrainOptions


class Farm:
    """Cleaned SCADA records and the site table. Get one from `read_farm`."""

    def __init__(self, farm: _Farm) -> None:
        self._farm = farm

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


class Model:
    """A fitted model. Get one from `fit` or `load_model`."""

    def __init__(self, predictor: Predictor) -> None:
        self._predictor = predictor

    def predict(
        self,
        records: pd.DataFrame,
        *,
        sites: pd.DataFrame | None = None,
        mean_wind_speed: float | None = None,
    ) -> pd.DataFrame:
        """What a turbine should produce at each record's site, in that record's weather.

        `records` has `turbine`, `wind_speed` (m/s) and the model's other inputs. `sites` is
        indexed by id, and is needed only for sites that the farm's table lacks. The `site` model
        takes each site's mean wind speed (m/s) from its records, unless one is given.

        The result has the index of `records`, and `turbine`, `mean`, `sd` and `unit` (kW, or % if
        the farm's power was), with `mean_pct` and `sd_pct` in % of rated power.
        """
        given = pd.DataFrame() if sites is None else sites
        table, notes = self._predictor.predict(records, given, mean_wind_speed=mean_wind_speed)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return table

    def save(self, path: str | Path) -> None:
        """Write the file that `load_model` and `stgp predict` read."""
        self._predictor.save(Path(path))


def read_farm(
    *paths: str | Path,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    clean: bool = True,
    rated_power_kw: float | None = None,
    crs: str | None = None,
    hub_height_m: float | None = None,
    rotor_diameter_m: float | None = None,
) -> Farm:
    """Read and clean any mix of SCADA files, site tables, elevation maps, folders and zips.

    `columns` and `units` correct the guess for a role, as in `{"power": "P_avg"}`. With
    `clean=False`, only rows that lack wind speed or power are dropped. The last three options
    are for an elevation map, where it or the site table lacks them.
    """
    options = IntakeOptions(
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
    )
    store, files = Store(), [Path(path) for path in paths]
    return Farm(store.run(lambda: take_in(files, options, store=store, executor=Executor())).farm)


def fit(farm: Farm, *, model: str = "terrain", settings: Settings | None = None) -> Model:
    """Fit the `terrain`, `site` or `paper` model to the farm."""
    check_choice("model", model, MODELS)
    return Model(Predictor.of(farm._study(settings), model))


def load_model(path: str | Path) -> Model:
    """Open a model that `Model.save` or `stgp fit` wrote."""
    return Model(Predictor.load(Path(path)))


def evaluate(
    farm: Farm,
    *,
    methods: Sequence[str] = ("terrain", "site", "fleet", "binning"),
    hold_out: str | Iterable[str] = (),
    train_until: str | None = None,
    settings: Settings | None = None,
) -> pd.DataFrame:
    """Errors on turbines that each method has not seen, indexed by `method` and `turbine`.

    Each turbine is left out in turn, unless `hold_out` names a group. With `train_until`, only
    records before that date train and only later ones test. `rmse`, `mae` and `bias` are in % of
    rated power; `nlpd` and `coverage95` (0..1) are NaN for a method that gives no variance.
    """
    group = tuple(hold_out.split(",") if isinstance(hold_out, str) else hold_out)
    split = Split(hold_out=group, train_until=train_until)
    names = [methods] if isinstance(methods, str) else methods
    scores = _evaluation.evaluate(farm._study(settings), names, split)
    tables = {name: method.turbines[list(METRICS)] for name, method in scores.items()}
    return pd.concat(tables, names=["method"])


def underperformance(
    farm: Farm,
    *,
    model: str = "terrain",
    tolerance_pct: float = _underperformance.TOLERANCE_PCT,
    settings: Settings | None = None,
) -> pd.DataFrame:
    """Each turbine's shortfall against its peers, in the order to inspect them.

    `naive_pct` less `terrain_pct` is `adjusted_pct`, all in % of the peers' energy, with a 95%
    interval from `adjusted_low_pct` to `adjusted_high_pct`, and a `verdict`. `lost_mwh` is for a
    year, from `lost_low_mwh` to `lost_high_mwh`, and is NaN without a rated power.
    """
    check_choice("model", model, MODELS)
    study = farm._study(settings)
    table = _underperformance.underperformance(study, model, tolerance_pct=tolerance_pct)
    return table[list(_underperformance.PUBLIC_COLUMNS)]


def effects(
    farm: Farm, *, model: str = "terrain", settings: Settings | None = None
) -> dict[str, pd.DataFrame]:
    """The accumulated local effect of each input and descriptor, largest first.

    Each table has `x` in the feature's unit, and `effect` with its 95% band from `low` to `high`
    in % of rated power.
    """
    check_choice("model", model, MODELS)
    return {
        e.name: pd.DataFrame({"x": e.x, "effect": e.effect, "low": e.low, "high": e.high})
        for e in _effects.effects(farm._study(settings), model).features
    }
