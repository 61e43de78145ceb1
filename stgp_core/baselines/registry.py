"""Every comparison method by name. A method's module, and its libraries, load when it trains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec

from stgp_core.baselines.features import Context
from stgp_core.baselines.protocol import Observed, Predictor, Trainer

INSTALL_COMMAND = 'pip install ".[rivals]"'


@dataclass(frozen=True)
class Cost:
    """Seconds on one core, measured with two inputs and three descriptors."""

    fixed: float
    per_million_training_rows: float
    per_million_test_rows: float


@dataclass(frozen=True)
class Rival:
    label: str
    description: str
    train: Trainer
    cost: Cost
    optional_package: str | None = None

    def unavailable(self) -> str | None:
        """The command that installs what is missing, or None when the method can run."""
        if self.optional_package and find_spec(self.optional_package) is None:
            return INSTALL_COMMAND
        return None

    def fold_seconds(self, training_rows: int, test_rows: int) -> float:
        """A rough time for one fold on one core."""
        return (
            self.cost.fixed
            + self.cost.per_million_training_rows * training_rows / 1e6
            + self.cost.per_million_test_rows * test_rows / 1e6
        )


def _train(
    module: str, function: str, turbines: Sequence[Observed], **options: Context
) -> Predictor:
    trainer = getattr(import_module(f"stgp_core.baselines.{module}"), function)
    return trainer(turbines, **options)


def _given(context: Context, rival: Rival, cost: Cost, description: str) -> Rival:
    return replace(
        rival,
        label=f"{rival.label} + {context}",
        description=description,
        train=partial(rival.train, context=context),  # type: ignore[call-arg]
        cost=cost,
    )


_LIGHTGBM = Rival(
    "LightGBM",
    "200 boosted trees on the pooled records, which the paper calls XGBoost.",
    partial(_train, "boosting", "train_lightgbm", context="none"),
    Cost(0.2, 7, 5),
)
_NETWORK = Rival(
    "Neural network",
    "A small multi-layer network on the pooled records.",
    partial(_train, "network", "train_network", context="none"),
    Cost(10, 2, 0.2),
)
_TWINGP = Rival(
    "twinGP",
    "One global-local Gaussian process on the pooled records, without thinning.",
    partial(_train, "pooled_twingp", "train_twingp", context="none"),
    Cost(0.3, 10, 70),
)
_BAYESIAN_NETWORK = Rival(
    "Bayesian network",
    "A neural network with Gaussian weights on the pooled records, plus observation noise.",
    partial(_train, "bayesian_network", "train_bayesian_network", context="none"),
    Cost(11, 0.3, 22),
    optional_package="torch",
)
_HETGP = Rival(
    "Binning-hetGP",
    "A heteroscedastic Gaussian process on records rounded to 3 m/s and 3 °C.",
    partial(_train, "binned_hetgp", "train_hetgp", context="none"),
    Cost(5, 18, 7),
    optional_package="hetgpy",
)

RIVALS: dict[str, Rival] = {
    "binning": Rival(
        "IEC binning",
        "Mean power in 0.5 m/s bins of wind speed, corrected for air density where it is known.",
        partial(_train, "binning", "train_binning"),
        Cost(0, 0.2, 0.1),
    ),
    "lightgbm": _LIGHTGBM,
    "lightgbm+terrain": _given(
        "terrain",
        _LIGHTGBM,
        Cost(0.2, 9, 5),
        "LightGBM with the terrain descriptors appended to every record.",
    ),
    "lightgbm+site": _given(
        "site",
        _LIGHTGBM,
        Cost(0.2, 12, 5),
        "LightGBM with terrain, position and mean wind speed appended to every record.",
    ),
    "nn": _NETWORK,
    "nn+terrain": _given(
        "terrain",
        _NETWORK,
        Cost(40, 2, 0.3),
        "The neural network with the terrain descriptors appended to every record.",
    ),
    "twingp": _TWINGP,
    "twingp+terrain": _given(
        "terrain",
        _TWINGP,
        Cost(0.5, 22, 90),
        "Pooled twinGP with the terrain descriptors appended to every record.",
    ),
    "bhm": Rival(
        "Bayesian hierarchical model",
        "A logistic power curve whose parameters are linear in terrain, fitted by empirical Bayes.",
        partial(_train, "hierarchical", "train_hierarchical"),
        Cost(0.1, 1, 4),
    ),
    "bnn": _BAYESIAN_NETWORK,
    "bnn+terrain": _given(
        "terrain",
        _BAYESIAN_NETWORK,
        _BAYESIAN_NETWORK.cost,
        "The Bayesian network with the terrain descriptors appended to every record.",
    ),
    "hetgp": _HETGP,
    "hetgp+terrain": _given(
        "terrain",
        _HETGP,
        Cost(30, 18, 40),
        "Binning-hetGP with terrain appended, coarsened to a few clusters of similar turbines "
        "so that the fit is feasible.",
    ),
}
