"""Columns as text, through Arrow, so that no Python object is made for a cell."""

import json
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from roadskel.arrays import Floats, Shapes

DECIMALS = 7  # of a degree: about a centimetre, and all that OSM stores
# Outside this range Python and Arrow write a float differently.
PLAIN_FLOATS = (1e-4, 1e9)


def joined(*parts: Any) -> Any:
    """Row by row. A null in any part makes the row null."""
    return pc.binary_join_element_wise(*parts, "")


def float_texts(values: Floats) -> Any:
    """As Python writes them, and null where they are not finite."""
    size, finite = np.abs(values), np.isfinite(values)
    texts = pa.array(values, mask=~finite).cast(pa.string())
    if (whole := finite & (values == np.rint(values))).any():
        texts = pc.if_else(whole, joined(texts, ".0"), texts)
    if (
        odd := finite & (values != 0) & ((size < PLAIN_FLOATS[0]) | (size >= PLAIN_FLOATS[1]))
    ).any():
        distinct, codes = np.unique(values[odd], return_inverse=True)
        texts = pc.replace_with_mask(texts, odd, pa.array(map(repr, distinct.tolist())).take(codes))
    return texts


def _plain(column: pd.Series, true: str, false: str) -> tuple[Any, bool]:
    """Also returns whether the column holds words."""
    if column.dtype.kind == "f":
        return float_texts(column.to_numpy(np.float64, na_value=np.nan)), False
    values = pa.array(column if column.dtype.kind in "biu" else column.astype("string"))
    values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    return pc.if_else(values, true, false) if column.dtype.kind == "b" else values.cast(
        pa.string()
    ), column.dtype.kind not in "biu"


def json_values(column: pd.Series) -> Any:
    texts, is_words = _plain(column, "true", "false")
    if is_words:
        odd = pc.match_substring_regex(texts, r'["\\\x00-\x1f]').fill_null(False)
        escaped = [json.dumps(text, ensure_ascii=False) for text in texts.filter(odd).to_pylist()]
        texts = pc.replace_with_mask(joined('"', texts, '"'), odd, pa.array(escaped, pa.string()))
    return texts.fill_null("null")


def csv_values(column: pd.Series) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    texts, is_words = _plain(column, "True", "False")
    if is_words:
        risky = pc.and_not(
            pc.match_substring_regex(texts, r"^([\s\p{Z}\x0b\x1c-\x1f\x85]*[=+\-@]|[\t\r])"),
            pc.match_substring_regex(texts, r"^-?\d+(\.\d+)?$"),
        )
        texts = pc.if_else(risky, joined("'", texts), texts)
        quoted = joined('"', pc.replace_substring(texts, '"', '""'), '"')
        texts = pc.if_else(pc.match_substring_regex(texts, r'[",\r\n]'), quoted, texts)
    return texts.fill_null("")


def json_shapes(shapes: Shapes) -> Any:
    kinds = np.unique(shapely.get_type_id(shapes)).tolist()
    sizes = shapely.get_num_coordinates(shapes)
    if kinds not in ([0], [1]) or not sizes.all():
        rounded = shapely.transform(shapes, lambda xy: xy.round(DECIMALS))
        return pa.array(shapely.to_geojson(rounded), pa.string()).fill_null("null")
    # Most corners are in several lines.
    codes, corners = pd.factorize(
        shapely.get_coordinates(shapes).round(DECIMALS).view(np.complex128).ravel()
    )
    x, y = (pa.array(axis).cast(pa.string()) for axis in (corners.real, corners.imag))
    points = joined("[", x, ",", y, "]").take(codes)
    if kinds == [0]:
        return joined('{"type":"Point","coordinates":', points, "}")
    lines = pa.ListArray.from_arrays(np.append(0, np.cumsum(sizes)).astype(np.int32), points)
    return joined('{"type":"LineString","coordinates":[', pc.binary_join(lines, ","), "]}")


def as_bytes(texts: Any) -> Any:
    """All rows, one after another."""
    offsets = np.frombuffer(texts.buffers()[1], np.int32)[texts.offset :]
    return texts.buffers()[2][offsets[0] : offsets[len(texts)]]
