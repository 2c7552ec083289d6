"""An extract's objects as Arrow tables of text, a block at a time, and their fields as arrays."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.progress import progress

BLOCK_BYTES = 2**22
COLUMNS = {
    "nodes": ["id", "version", "state", "tags", "x", "y"],
    "ways": ["id", "version", "state", "tags", "parts"],
}
FORMS = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\x00\x00": "pbf"}


class Transcript:
    """What one run of `transcriber` prints: "nodes", or "ways" and relations."""

    def __init__(self, process: Any, complaints: Any, path: Path, kinds: str) -> None:
        self._process, self._complaints, self._path, self._kinds = process, complaints, path, kinds

    def header(self) -> tuple[list[float], bool]:
        """The box that the file states, if any, and whether it may hold several versions."""
        line = self._process.stdout.readline()
        if not line:
            self._finish()
        return json.loads(line)

    def blocks(self) -> Iterator[Any]:
        """After `header`. Every field still starts with its letter."""
        names, stream = COLUMNS[self._kinds], self._process.stdout
        with progress("Reading", unit=self._kinds) as task:
            while data := stream.read(BLOCK_BYTES) + stream.readline():
                if not data.endswith(b"\n"):
                    break
                block = pa.csv.read_csv(
                    pa.py_buffer(data),
                    pa.csv.ReadOptions(
                        column_names=names, block_size=len(data) + 1, use_threads=False
                    ),
                    pa.csv.ParseOptions(delimiter=" ", quote_char=False),
                    pa.csv.ConvertOptions(
                        column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                    ),
                )
                yield block.combine_chunks().to_batches()[0]
                task.update(len(block))
        self._finish()

    def _finish(self) -> None:
        if self._process.wait():
            self._complaints.seek(0)
            reason = (
                self._complaints.read().decode(errors="replace").strip().rpartition("Error: ")[2]
            )
            raise RoadskelError(
                f"{self._path} is not a whole OpenStreetMap file ({reason[-200:]}). If it was cut "
                "off, download it again; if it is in another format, give it that format's ending."
            )


@contextmanager
def transcribed(
    path: Path, kinds: str, tags: Iterable[tuple[str, str]] = ()
) -> Iterator[Transcript]:
    """Ways and relations with none of the ``tags`` may be left out."""
    osmium = find_spec("osmium")
    assert osmium is not None and osmium.origin is not None
    with path.open("rb", buffering=0) as file, tempfile.TemporaryFile() as complaints:
        form = FORMS.get(file.read(2), "osm")  # whatever the name says
        file.seek(0)
        program = [sys.executable, "-I", str(Path(__file__).with_name("transcriber.py"))]
        with subprocess.Popen(
            [*program, str(Path(osmium.origin).parents[1]), form, kinds, json.dumps(list(tags))],
            stdin=file,
            stdout=subprocess.PIPE,
            stderr=complaints,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ) as process:
            try:
                yield Transcript(process, complaints, path, kinds)
            finally:
                process.kill()


def bare(fields: Any) -> Any:
    return pc.binary_slice(fields.cast(pa.binary()), 1, 2**30).cast(pa.string(), safe=False)


def whole_numbers(fields: Any) -> Ints:
    return bare(fields).cast(pa.int64()).to_numpy()


def degrees(texts: Any) -> Floats:
    """NaN where there is none."""
    return (
        pc.if_else(pc.equal(texts, ""), None, texts)
        .cast(pa.float64())
        .to_numpy(zero_copy_only=False)
    )


def listed(fields: Any) -> tuple[Any, Ints]:
    """The items of lists, and the row of each."""
    lists = pc.split_pattern(bare(fields), ",")
    items, rows = lists.flatten(), pc.list_parent_indices(lists).to_numpy()
    filled = pc.binary_length(items).to_numpy() > 0
    return (items, rows) if filled.all() else (items.filter(filled), rows[filled])


def unescaped(text: str) -> str:
    """A percent sign always opens or closes the code of a character.

    >>> unescaped("100%25%%20%S%e3%o")
    '100% São'
    """
    if "%" not in text:
        return text
    parts = text.split("%")
    parts[1::2] = [chr(int(code, 16)) for code in parts[1::2]]
    return "".join(parts)


def tag_dict(text: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in text.split(",") if item)
    return {unescaped(key): unescaped(value) for key, _, value in pairs}


def distinct_tags(
    fields: Any, *key_sets: Iterable[str]
) -> Iterator[tuple[list[dict[str, str]], Ints]]:
    """For each set of keys, the distinct combinations of those tags, and which one each row has."""
    items, rows = listed(fields)
    keys = pc.list_element(pc.split_pattern(items, "=", max_splits=1), 0)
    for wanted in key_sets:
        kept = pc.is_in(keys, pa.array(list(wanted))).to_numpy(zero_copy_only=False)
        offsets = np.searchsorted(rows[kept], np.arange(len(fields) + 1)).astype(np.int32)
        texts = pc.binary_join(
            pa.ListArray.from_arrays(offsets, items.filter(kept)), ","
        ).dictionary_encode()
        yield list(map(tag_dict, texts.dictionary.to_pylist())), texts.indices.to_numpy()
