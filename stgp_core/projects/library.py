"""The projects on this computer: `projects/<id>/project.json` beside a folder of files.

The folder is named after its contents. New files make a new folder, and only then does
`project.json` move on to it, so a crash or a full disk leaves the project as it was.
"""

import os
import re
import shutil
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from filelock import FileLock

from stgp_core.errors import InputError, StorageError
from stgp_core.projects.project import Project, ProjectFile
from stgp_core.projects.stored_form import decode, encode, files_folder_name
from stgp_core.store import Store, file_digest
from stgp_core.store.atomic import atomic_write, explain_disk_errors

_LONGEST_NAME_BYTES = 200


@dataclass(frozen=True)
class Listing:
    """A project on disk. One that cannot be opened has its `problem`, and is left as it is."""

    id: str
    name: str
    saved: float  # timestamp
    problem: str | None = None


def safe_name(name: str) -> str:
    """A relative path that stays inside its folder on any system."""
    parts = [re.sub(r'[\x00-\x1f<>:"|?*]', "_", part) for part in re.split(r"[/\\]", name)]
    kept = [
        p.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore") for p in parts if p.strip(". ")
    ]
    return "/".join(kept) or "file"


class Library:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._root = store.home / "projects"

    def listings(self) -> list[Listing]:
        """Most recently changed first."""
        found = []
        for path in self._root.glob("*/project.json"):
            with suppress(OSError, InputError):  # deleted meanwhile, or not ours
                id, saved = path.parent.name, path.stat().st_mtime
                try:
                    found.append(Listing(id, self.open(id).name, saved))
                except StorageError as error:
                    found.append(Listing(id, f"Project {id}", saved, str(error)))
        return sorted(found, key=lambda listing: -listing.saved)

    def create(self, name: str, files: Iterable[tuple[str, IO[bytes]]] = ()) -> Project:
        return self.adopt(Project(id="", name=name), files)

    def adopt(self, project: Project, files: Iterable[tuple[str, IO[bytes]]]) -> Project:
        """A new project with the choices of `project`, under a new id and an unused name."""
        taken = {listing.name for listing in self.listings()}
        stem = project.name.strip() or "Untitled farm"
        names = (stem, *(f"{stem} {n}" for n in range(2, len(taken) + 3)))
        name = next(name for name in names if name not in taken)
        fresh = replace(project, id=uuid.uuid4().hex[:12], name=name, files=())
        try:
            return self._with_files(fresh, files, ())
        except BaseException:
            self.delete(fresh.id)
            raise

    def open(self, id: str) -> Project:
        path = self._folder(id) / "project.json"
        try:
            content = path.read_bytes()
        except OSError:
            raise InputError("That project no longer exists. Open or start another.") from None
        return replace(decode(content, f"projects/{id}/project.json"), id=id)

    def update(self, id: str, change: Callable[[Project], Project]) -> Project:
        """Apply `change` to the project as it now is, so two windows keep each other's edits."""
        with self._locked(id):
            project = change(self.open(id))
            self._save(project)
        return project

    def change_files(
        self, id: str, *, add: Iterable[tuple[str, IO[bytes]]] = (), remove: Collection[str] = ()
    ) -> Project:
        """An added file replaces an earlier one of its name; namesakes added together all stay."""
        with self._locked(id):
            return self._with_files(self.open(id), add, remove)

    def delete(self, id: str) -> None:
        shutil.rmtree(self._folder(id), ignore_errors=True)

    def files_folder(self, project: Project) -> Path:
        return self._folder(project.id) / files_folder_name(project)

    def verify(self, project: Project) -> None:
        """Refuse files that are no longer those that were added."""
        for file in project.files:
            path = self.files_folder(project) / file.name
            if not path.is_file() or file_digest(path) != file.digest:
                raise StorageError(
                    f"The project's copy of {file.name} is missing or damaged. Add that file again."
                )

    def _with_files(
        self, project: Project, add: Iterable[tuple[str, IO[bytes]]], remove: Collection[str]
    ) -> Project:
        folder, old = self._folder(project.id), self.files_folder(project)
        staging = folder / f"staging-{uuid.uuid4().hex}"
        try:
            with explain_disk_errors(folder):
                staging.mkdir(parents=True)
                files = _copy_in(add, staging)
                for file in project.files:
                    if file.name not in files and file.name not in remove:
                        files[file.name] = file
                        _link(old / file.name, staging / file.name)
                project = replace(project, files=tuple(files[name] for name in sorted(files)))
                new = self.files_folder(project)
                for path in [path for path in staging.rglob("*") if path.is_file()]:
                    target = new / path.relative_to(staging)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    path.replace(target)
            self._save(project)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
        for unused in (*folder.glob("files-*"), *folder.glob("staging-*")):
            if unused != new:
                shutil.rmtree(unused, ignore_errors=True)
        return project

    def _save(self, project: Project) -> None:
        with atomic_write(self._folder(project.id) / "project.json") as file:
            file.write(encode(project))

    def _folder(self, id: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{12}", id):
            raise InputError("That is not the address of a project. Open one from the list.")
        return self._root / id

    @contextmanager
    def _locked(self, id: str) -> Iterator[None]:
        self.open(id)  # taking the lock would recreate the folder of a deleted project
        with explain_disk_errors(self._folder(id)), FileLock(self._folder(id) / "lock"):
            yield


def _copy_in(files: Iterable[tuple[str, IO[bytes]]], folder: Path) -> dict[str, ProjectFile]:
    copied: dict[str, ProjectFile] = {}
    for given, content in files:
        # A namesake goes in a folder of its own, since its name may hold its turbine's id.
        name = (
            f"{len(copied)}/{safe_name(given)}" if safe_name(given) in copied else safe_name(given)
        )
        content.seek(0)
        with atomic_write(folder / name) as file:
            shutil.copyfileobj(content, file)
        copied[name] = ProjectFile(name, file_digest(folder / name), (folder / name).stat().st_size)
    return copied


def _link(source: Path, target: Path) -> None:
    if source.exists():  # a lost file stays listed, so that `verify` names it
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(source, target)
        except OSError:
            shutil.copyfile(source, target)


def files_under(folder: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """The files in a folder, opened one at a time, for `Library.create` or `change_files`."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder on this computer. Check the path.")
    for path in sorted(folder.rglob("*")):
        relative = path.relative_to(folder)
        if path.is_file() and not any(part.startswith(".") for part in relative.parts):
            try:
                file = path.open("rb")
            except OSError as error:
                raise InputError(f"Cannot read {path}: {error.strerror}.") from error
            with file:
                yield relative.as_posix(), file
