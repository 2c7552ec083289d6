"""What GDAL's reader of GeoJSON needs done before it, and checked after it."""

import codecs
import json
from contextlib import suppress
from pathlib import Path

import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.inputs.archives import open_unpacked
from roadskel.inputs.text import marked_encoding, read_text

SUFFIXES = (".geojson", ".geojson.gz", ".json")
BLOCK_BYTES = 2**22


def as_utf8(path: Path, encoding: str | None) -> bytes | None:
    """A file's text in the only encoding that GDAL reads; None if it is so already."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with open_unpacked(path) as file, suppress(UnicodeError):
        if marked_encoding(block := file.read(BLOCK_BYTES)) in (None, "utf-8"):
            while block:
                decoder.decode(block)
                block = file.read(BLOCK_BYTES)
            return None
    return read_text(path, encoding).encode()


def check_nothing_dropped(data: bytes, frame: pd.DataFrame, name: str) -> None:
    """GDAL passes over a malformed feature or geometry without a word."""
    drawn = (~frame["geometry"].isna()).tolist()
    if data.count(b'"geometry"') <= len(drawn) and data.count(b'"coordinates"') <= sum(drawn):
        return  # the usual case, which spares parsing the file again
    try:
        features = json.loads(data, strict=False).get("features", [])
    except (ValueError, RecursionError) as error:
        raise RoadskelError(f"{name} is not valid JSON ({error}). Export it again.") from error
    for number, feature in enumerate(features, 1):
        if len(features) > len(drawn):
            fault = not isinstance(feature, dict) or feature.get("type") != "Feature"
            problem = 'lacks "type": "Feature"'
        else:
            fault = feature.get("geometry") and not drawn[number - 1]
            problem = "has a malformed geometry"
        if fault:
            raise RoadskelError(
                f"In {name}, feature {number} {problem}. Correct it, or export the file again."
            )
