"""File names that reach GDAL unharmed."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def is_misread(path: Path) -> bool:
    """pyogrio parses names as addresses, in which ! separates an archive from its member."""
    return any(mark in str(path.resolve()) for mark in "!?;{}") or str(path.resolve()).startswith(
        "\\\\"
    )


@contextmanager
def readable(path: Path) -> Iterator[Path]:
    """The file itself, or else a copy of it and its companions under a plain name."""
    if not is_misread(path):
        yield path.resolve()
        return
    with tempfile.TemporaryDirectory(prefix="roadskel-") as folder:
        for file in path.parent.iterdir():
            if file == path and file.is_dir():
                shutil.copytree(file, Path(folder, "layer" + file.suffix))
            elif file.name.startswith(path.stem + ".") and file.is_file():
                shutil.copyfile(file, Path(folder, "layer" + file.name.removeprefix(path.stem)))
        yield Path(folder, "layer" + path.suffix)


@contextmanager
def writable(path: Path) -> Iterator[Path]:
    if not is_misread(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="roadskel-") as folder:
        yield (plain := Path(folder, "layer" + path.suffix))
        shutil.copyfile(plain, path)
