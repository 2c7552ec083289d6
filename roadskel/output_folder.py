"""Putting files into a user's folder: all of them or none, and never over someone else's."""

import hashlib
import json
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from roadskel.errors import RoadskelError
from roadskel.messages import option
from roadskel.storage import flush_to_disk

# Lists what we wrote in a folder, by checksum, so that a file that was edited is no longer ours.
MANIFEST = ".roadskel-files.json"
FORMAT_VERSION = 1
SCRATCH, IN_USE = ".roadskel-", ".in-use"

Writer = Callable[[Path], object]


def check_destination(folder: Path, names: Iterable[str], *, overwrite: bool) -> None:
    """Refuse, before any work is done, a folder that cannot take these files."""
    with _explained(folder):
        if folder.is_file():
            raise RoadskelError(f"{folder} is a file, where a folder is needed. Name another.")
        ours = _manifest(folder)
        for path in (folder / name for name in names):
            if path.is_dir() or (path.exists() and not path.is_file()):
                raise RoadskelError(f"{path} is a folder or a device. Choose another name.")
            if path.exists() and not overwrite and _checksum(path) not in ours.get(path.name, []):
                raise RoadskelError(
                    f"{path} exists, and was not written by roadskel or has been edited since. "
                    "Choose another place, or replace it with " + option("overwrite", True) + "."
                )
        nearest = next(place for place in (folder, *folder.resolve().parents) if place.exists())
        probe = nearest / f"{SCRATCH}{uuid.uuid4().hex}"
        probe.touch()
        probe.unlink()


def check_folder_name(folder: Path) -> None:
    if folder.suffix.lower() in (".gpkg", ".geojson", ".csv", ".html") and not folder.is_dir():
        raise RoadskelError(
            f"{folder} is named like a file, but the results are a folder of files. Name a "
            "folder. For one GeoPackage in it, pass " + option("format", "gpkg") + "."
        )


def own_files(folder: Path) -> dict[str, list[str]]:
    """The files in a folder that we wrote, with their checksums."""
    return {name: sums for name, sums in _manifest(folder).items() if (folder / name).exists()}


def write_files(folder: Path, writers: Mapping[str, Writer], *, overwrite: bool) -> list[Path]:
    """Write every file aside first, and only then move them all into place."""
    check_destination(folder, writers, overwrite=overwrite)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _scratch_folder(folder) as drafts:
            sums = {}
            with ThreadPoolExecutor(1) as beside:
                for name, write in writers.items():
                    write(drafts / name)
                    sums[name] = beside.submit(_sealed, drafts / name)
            with _taking_turns(folder):
                ours = own_files(folder)
                for name in writers:
                    # The old checksum stays valid, in case we are killed between two moves.
                    ours[name] = [sums[name].result(), *ours.get(name, [])[:1]]
                    if (folder / name).exists():
                        (folder / name).open("r+b").close()  # fails now if a program has it locked
                manifest = {"format_version": FORMAT_VERSION, "files": ours}
                (drafts / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
                _move_all(drafts, folder, [MANIFEST, *writers])
    return [folder / name for name in writers]


def write_one(path: Path, write: Writer, *, overwrite: bool) -> Path:
    return write_files(path.parent, {path.name: write}, overwrite=overwrite)[0]


@contextmanager
def _taking_turns(folder: Path) -> Iterator[None]:
    """A lock on a folder for this computer's runs, which is kept out of the user's sight."""
    name = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]
    with _locked(Path(tempfile.gettempdir(), f"roadskel-{name}.lock")):
        yield


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # some file systems have no locks
            held.enter_context(FileLock(path))
        yield


@contextmanager
def _scratch_folder(folder: Path) -> Iterator[Path]:
    """One from `tempfile` would pass its private rights on to our files on Windows."""
    drafts = folder / f"{SCRATCH}{uuid.uuid4().hex[:12]}"
    with ExitStack() as stack:
        with _taking_turns(folder):
            for old in folder.glob(f"{SCRATCH}*"):
                if old.is_dir() and _is_abandoned(old):
                    shutil.rmtree(old, ignore_errors=True)
            drafts.mkdir()
            stack.callback(shutil.rmtree, drafts, ignore_errors=True)
            stack.enter_context(_locked(drafts / IN_USE))
        yield drafts


def _is_abandoned(drafts: Path) -> bool:
    """A run holds its lock for as long as it lives."""
    with suppress(OSError, NotImplementedError):
        if re.fullmatch(rf"{SCRATCH}(\w{{8}}|\w{{12}})", drafts.name):
            with FileLock(drafts / IN_USE, timeout=0):
                return True
    return False


def _move_all(drafts: Path, folder: Path, names: list[str]) -> None:
    try:
        for name in names:
            (drafts / name).replace(folder / name)
    except KeyboardInterrupt:  # finish first, or old and new results would be mixed
        _move_all(drafts, folder, [name for name in names if (drafts / name).exists()])
        raise


def _manifest(folder: Path) -> dict[str, list[str]]:
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _sealed(path: Path) -> str:
    flush_to_disk(path)
    return _checksum(path)


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RoadskelError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier results are untouched. "
            "Free some space, close any program that has the files open, or choose another folder."
        ) from error
