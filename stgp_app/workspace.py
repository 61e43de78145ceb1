"""A project's files and settings turned into a farm and a study."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from stgp_core.executor import Executor
from stgp_core.farm import Farm
from stgp_core.ingest.raw import RawFarm
from stgp_core.ingest.reader import raster_paths
from stgp_core.intake import Intake, take_in
from stgp_core.progress import Progress
from stgp_core.projects import Library, Project
from stgp_core.study import NotReady, Study
from stgp_core.terrain import TerrainOptions


@dataclass(frozen=True, eq=False)
class Workspace:
    raw: RawFarm
    study: Study
    paths: tuple[Path, ...]
    terrain_options: TerrainOptions

    @property
    def farm(self) -> Farm:
        return self.study.farm

    @property
    def rasters(self) -> list[Path]:
        if all(path.exists() for path in self._rasters):
            return self._rasters
        return raster_paths(self.paths, store=self.farm.store)  # unpacked maps were evicted

    @cached_property
    def _rasters(self) -> list[Path]:
        if not any(file.kind == "raster" for file in self.raw.files):
            return []
        return raster_paths(self.paths, store=self.farm.store)


def build_workspace(
    library: Library, project: Project, executor: Executor, progress: Progress
) -> Workspace:
    """Reads the files if need be, and leaves the farm where `cached_workspace` finds it."""
    paths = (library.files_folder(project),)
    intake = _cached_intake(library, project)
    if intake is None:
        library.verify(project)
        intake = take_in(
            paths, project.intake, store=library.store, executor=executor, progress=progress
        )
        library.store.save("intake", project.intake_key, intake)
    study = Study(intake.farm, project.settings, executor, progress)
    return Workspace(intake.raw, study, paths, project.intake.terrain)


def cached_workspace(library: Library, project: Project) -> Workspace:
    """For pages: it opens no SCADA file, and its study raises `NotReady` rather than compute."""
    intake = _cached_intake(library, project)
    if intake is None:
        raise NotReady("The files have not been read yet.")
    study = Study(intake.farm, project.settings, cached_only=True)
    return Workspace(intake.raw, study, (library.files_folder(project),), project.intake.terrain)


def _cached_intake(library: Library, project: Project) -> Intake | None:
    intake = library.store.load("intake", project.intake_key, Intake)
    if intake and all(library.store.touch("records", t.key) for t in intake.farm.turbines.values()):
        return intake
    return None
