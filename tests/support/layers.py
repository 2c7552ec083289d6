"""Small line layers."""

import geopandas as gpd

import roadskel as rs

METRES = 0.001 * 111_319.49  # a thousandth of a degree along the equator


def layer(*lines, **columns):
    """Lines in well-known text, in thousandths of a degree."""
    texts = [line if "(" in line else f"LINESTRING ({line})" for line in lines]
    shapes = gpd.GeoSeries.from_wkt(texts).scale(0.001, 0.001, origin=(0, 0, 0))
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def row_of(count, **columns):
    return layer(*(f"{i} 0, {i + 1} 0" for i in range(count)), **columns)


def read(frame, **options):
    return rs.from_geodataframe(frame, component="all", **options)


def times(net):
    """Each edge's time, by its ends."""
    return {(u, v): round(time, 1) for u, v, time in net.edges[["u", "v", "time"]].to_numpy(object)}
