"""Putting files into a user's folder: all of them or none, and never over someone else's."""

import hashlib
import json
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from roadskel.errors import RoadskelError
from roadskel.messages import option
from roadskel.storage import flush_to_disk

# Lists what we wrote in a folder, by checksum, so that a file that was edited is no longer ours.
MANIFEST = ".roadskel-files.json"
FORMAT_VERSION = 1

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
        tempfile.TemporaryFile(dir=nearest).close()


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
        with tempfile.TemporaryDirectory(dir=folder, prefix=".roadskel-") as scratch:
            drafts = Path(scratch)
            for name, write in writers.items():
                write(drafts / name)
                flush_to_disk(drafts / name)
            ours = own_files(folder)
            for name in writers:
                # The old checksum stays valid, in case we are killed between two moves.
                ours[name] = [_checksum(drafts / name), *ours.get(name, [])[:1]]
                if (folder / name).exists():
                    (folder / name).open("r+b").close()  # fails now if a program has it locked
            manifest = {"format_version": FORMAT_VERSION, "files": ours}
            (drafts / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
            _move_all(drafts, folder, [MANIFEST, *writers])
    return [folder / name for name in writers]


def write_one(path: Path, write: Writer, *, overwrite: bool) -> Path:
    return write_files(path.parent, {path.name: write}, overwrite=overwrite)[0]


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
