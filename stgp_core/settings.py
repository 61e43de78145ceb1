"""The analyst's choices about the model."""

from dataclasses import dataclass

from stgp_core.errors import InputError

MODELS = ("terrain", "site", "paper")
FIRST_STAGES = ("spline", "twingp")
KERNELS = ("rational_quadratic", "exponential", "matern32", "matern52")
KRIGING = ("limit", "ordinary")
SUPPORT_POINTS = range(20, 4001)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None means the default for this farm. Kernel defaults are the paper's."""

    inputs: tuple[str, ...] | None = None  # default: wind speed, and temperature if recorded
    descriptors: tuple[str, ...] | None = None  # default: all that the site table has
    exclude: tuple[str, ...] = ()  # turbine ids
    support_points: int | None = None  # default: 1,192, fewer for short records
    first_stage: str | None = None  # default: twinGP for `paper`, otherwise the spline
    terrain_kernel: str = "rational_quadratic"
    # These three concern the `paper` model alone.
    input_kernel: str = "exponential"
    kriging: str = "limit"
    first_stage_variance: bool = False

    def __post_init__(self) -> None:
        for name in ("inputs", "descriptors", "exclude"):  # callers also give lists and "a,b"
            if (given := getattr(self, name)) is not None:
                parts = given.split(",") if isinstance(given, str) else given
                object.__setattr__(self, name, tuple(map(str, parts)))
        check_choice("first stage", self.first_stage or FIRST_STAGES[0], FIRST_STAGES)
        check_choice("terrain kernel", self.terrain_kernel, KERNELS)
        check_choice("input kernel", self.input_kernel, KERNELS)
        check_choice("kind of kriging", self.kriging, KRIGING)
        if self.support_points is not None and self.support_points not in SUPPORT_POINTS:
            raise InputError(
                f"{self.support_points} support points cannot be used. "
                f"Choose from {SUPPORT_POINTS[0]} to {SUPPORT_POINTS[-1]:,}."
            )

    def first_stage_for(self, model: str) -> str:
        return self.first_stage or ("twingp" if model == "paper" else "spline")


def check_choice(what: str, value: str, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise InputError(f"'{value}' is not a known {what}. Choose from: {', '.join(allowed)}.")
