"""Checks that come before any reader: that a file is there, whole, and of a sane size."""

import bz2
import gzip
import io
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from roadskel.errors import RoadskelError

# Road data packs 5 to 30 times. Small files are let through whatever their ratio.
MAX_PACKING_RATIO = 200
ALWAYS_ALLOWED_BYTES = 256 * 2**20
MAX_MEMBERS = 10_000
MAX_COUNTS = {"node": 100_000_000, "edge": 250_000_000}  # keeps links and states within 32 bits

ZIPPED_LAYERS = (".shp", ".gpkg", ".geojson", ".fgb", ".gdb", ".tab", ".mif", ".gml", ".kml")
GZIP, BZIP2 = b"\x1f\x8b", b"BZh"


def check_size(name: str, number: int, noun: str) -> None:
    if number > MAX_COUNTS[noun]:
        raise RoadskelError(
            f"{name} has {number:,} {noun}s, and the limit is {MAX_COUNTS[noun]:,}. "
            "Cut out the region that you need."
        )


def check_file(path: Path) -> None:
    """Refuse a file that is missing, unreadable, empty, cut off, or that unpacks without end."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except FileNotFoundError as error:
        raise RoadskelError(f"There is no file {path}. Check its name and folder.") from error
    except OSError as error:
        raise RoadskelError(
            f"Cannot open {path}: {error.strerror}. Name a readable file."
        ) from error
    if not start:
        raise RoadskelError(f"{path} is empty. Download or export it again.")
    limit = max(ALWAYS_ALLOWED_BYTES, MAX_PACKING_RATIO * path.stat().st_size)
    try:
        too_large = _unpacked_size(path, start, limit) > limit
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise RoadskelError(
            f"{path} is cut off or damaged ({error}). Download or export it again."
        ) from error
    if too_large:
        raise RoadskelError(
            f"{path} unpacks to more than {MAX_PACKING_RATIO} times its size, which road data "
            "does not. If you trust it, unpack it yourself and give the file inside."
        )


def _unpacked_size(path: Path, start: bytes, limit: int) -> int:
    """The size of the contents, counted no further than just past the limit."""
    if start == b"PK\x03\x04":
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
        if len(members) > MAX_MEMBERS:
            raise RoadskelError(
                f"{path} holds {len(members):,} files, and the limit is {MAX_MEMBERS:,}. Unpack it "
                "yourself and give the one with the roads."
            )
        return sum(member.file_size for member in members)
    size = 0
    if start.startswith((GZIP, BZIP2)):
        with open_unpacked(path) as file:
            while size <= limit and (block := file.read(2**22)):
                size += len(block)
    return size


def open_unpacked(path: Path) -> io.BufferedIOBase:
    """Open a file by its first bytes, not its name: browsers unpack files without renaming them."""
    with path.open("rb") as file:
        start = file.read(3)
    if start.startswith(GZIP):
        return gzip.open(path)
    return bz2.open(path) if start == BZIP2 else path.open("rb")


def read_bytes(path: Path) -> bytes:
    """A file's contents, checked and unpacked."""
    check_file(path)
    with open_unpacked(path) as file:
        return file.read()


def zipped_layers(path: Path) -> list[str]:
    """The GIS files and file geodatabases in a zip archive."""
    names = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    members = {re.sub(r"(?i)(?<=\.gdb)/.*", "", name) for name in names if not _is_litter(name)}
    return sorted(name for name in members if name.lower().endswith(ZIPPED_LAYERS))


@contextmanager
def unzipped(path: Path) -> Iterator[list[Path]]:
    """An archive's files, in a temporary folder."""
    with tempfile.TemporaryDirectory(prefix="roadskel-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not _is_litter(name)]
                files = [Path(archive.extract(name, folder)) for name in names]
        except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError) as error:
            raise RoadskelError(
                f"{path} could not be unpacked ({error}). Unpack it yourself and give the file "
                "inside."
            ) from error
        yield sorted(file for file in files if file.is_file())


def _is_litter(member: str) -> bool:
    return "__MACOSX" in member or PurePosixPath(member).name.startswith("._")
