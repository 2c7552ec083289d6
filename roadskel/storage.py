"""Writing files so that a failure or an interruption never leaves half of one."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

import platformdirs

from roadskel.errors import RoadskelError

PathLike: TypeAlias = str | os.PathLike[str]
ABANDONED_AFTER = 3600  # seconds


def as_path(path: PathLike) -> Path:
    """Return a user's file or folder name as a path, or refuse it."""
    if not isinstance(path, str | os.PathLike):
        raise RoadskelError(
            f"Expected the name of a file or folder, but got {type(path).__name__}."
        )
    return Path(path).expanduser()


def checked_path(path: PathLike, suffixes: tuple[str, ...], what: str) -> Path:
    """The name of a file to write, which must end like one of its formats."""
    file = as_path(path)
    if file.suffix.lower() not in suffixes:
        raise RoadskelError(f"{what} cannot be saved as {file}. End it in {' or '.join(suffixes)}.")
    return file


def cache_folder(choice: bool | PathLike, purpose: str) -> Path | None:
    """Resolve an option that is a folder, True for the user's cache folder, or False for none."""
    if choice is False:
        return None
    if choice is not True:
        return as_path(choice)
    base = os.environ.get("ROADSKEL_CACHE") or platformdirs.user_cache_dir("roadskel")
    return as_path(base) / purpose


def flush_to_disk(path: Path) -> None:
    """Make sure that a file's bytes are stored before it takes another's place."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, and move it onto ``path`` once the block has written it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for old in path.parent.glob(f".{'[0-9a-f]' * 32}-*"):  # left by a run that was killed
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > ABANDONED_AFTER:
                old.unlink()
    draft = path.with_name(f".{uuid.uuid4().hex}-{path.name}")
    try:
        yield draft
        flush_to_disk(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
