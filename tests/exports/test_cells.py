"""Arrow's text of a table is what Python's own libraries would write."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import roadskel as rs
from roadskel.exports import formats, layers


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    floats = np.append(
        rng.normal(size=290) * 10.0 ** rng.integers(-20, 20, 290),
        [0, -0.0, 5, 1e15, 1e16, 1e-4, 123456789.5, np.nan, 0.1, 100],
    )
    words = ["".join(rng.choice(list('a,"\n\\é東 \x01'), 4)) for _ in range(299)]
    columns = {
        "x": floats,
        "n": pd.array([None, *range(299)], "Int64"),
        "flag": pd.array([True, False, None] * 100),
        "word": pd.array(["w" + w for w in words] + [None], "string"),
    }
    return pd.DataFrame(columns)


def test_csv_is_as_pandas_writes_it(table, tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "PART_ROWS", 70)
    formats.write_csv(table, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == table.to_csv(
        index=False, lineterminator="\r\n"
    ).encode()


def test_json_has_the_same_values(table, tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "PART_ROWS", 70)
    lines = shapely.linestrings(np.random.default_rng(0).uniform(-1e-5, 9, (300, 3, 2)).round(7))
    formats.write_geojson(gpd.GeoDataFrame(table, geometry=lines), tmp_path / "t.json")
    features = json.loads((tmp_path / "t.json").read_text("utf-8"))["features"]
    assert [one["properties"] for one in features] == table.astype(object).where(
        table.notna(), None
    ).to_dict("records")
    assert [shapely.geometry.shape(one["geometry"]) for one in features] == list(lines)


def test_a_geopackage_in_parts(coquimbo, tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "PART_ROWS", 9000)
    again = rs.read_file(rs.write_file(coquimbo, tmp_path / "net.gpkg"))
    pd.testing.assert_frame_equal(again.edges, coquimbo.edges)
