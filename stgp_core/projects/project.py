"""A project, and its stored form `project.json`."""

from dataclasses import dataclass, field

import msgspec

from stgp_core.analysis.underperformance import TOLERANCE_PCT
from stgp_core.analysis.what_if import Scenario
from stgp_core.errors import StorageError
from stgp_core.intake import IntakeOptions
from stgp_core.settings import MODELS, Settings, check_choice
from stgp_core.store import digest
from stgp_core.store.codec import Header

# Released files must open for ever: add fields with defaults, or raise the version and migrate.
HEADER = Header("stgp-project", 1)


@dataclass(frozen=True)
class ProjectFile:
    name: str  # relative to the project's folder of files
    digest: str
    size_bytes: int


@dataclass(frozen=True)
class Candidate:
    """A site that the analyst is considering."""

    name: str
    values: dict[str, float]  # those given, named as the columns of `Sites.table`


@dataclass(frozen=True, kw_only=True)
class Project:
    id: str
    name: str
    files: tuple[ProjectFile, ...] = ()
    intake: IntakeOptions = field(default_factory=IntakeOptions)
    settings: Settings = field(default_factory=Settings)
    model: str = MODELS[0]
    scenarios: tuple[Scenario, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    hold_out: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()  # comparison methods that the analyst has asked for
    tolerance_pct: float = TOLERANCE_PCT
    price_per_mwh: float | None = None
    currency: str = "EUR"

    def __post_init__(self) -> None:
        check_choice("model", self.model, MODELS)

    @property
    def intake_key(self) -> str:
        """Stands for the farm that these files and options give."""
        return digest(self.files, self.intake)


def encode(project: Project) -> bytes:
    document = {"format": HEADER.format, "version": HEADER.version, "project": project}
    return msgspec.json.format(msgspec.json.encode(document))


class _Document(Header):
    project: Project


def decode(content: bytes, source: str) -> Project:
    """`source` names the file in messages."""
    try:
        header = msgspec.json.decode(content, type=Header)
        header.require(HEADER, source)
        return msgspec.json.decode(content, type=_Document).project
    except msgspec.MsgspecError as error:
        raise StorageError(
            f"{source} is damaged ({error}). Restore it from a backup or an exported copy."
        ) from error
