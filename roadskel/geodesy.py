"""Lengths and positions on the globe. Coordinates are (longitude, latitude) in degrees."""

from numbers import Real
from typing import TypeAlias

import numpy as np
import pyproj
import shapely
import shapely.affinity
from shapely.ops import substring

from roadskel.arrays import Flags, Floats, Shapes
from roadskel.errors import RoadskelError

WGS84 = "EPSG:4326"
EARTH_RADIUS = 6_371_009.0  # the mean radius in metres, which OSMnx uses too


def on_globe(points: Floats) -> Flags:
    """Which rows of an (n, 2) array are valid coordinates."""
    return (np.abs(points[:, 0]) <= 180) & (np.abs(points[:, 1]) <= 90)


def check_point(lon: float, lat: float) -> Floats:
    """Return one point as a (1, 2) array, or refuse it."""
    if not (isinstance(lon, Real) and isinstance(lat, Real)):
        raise RoadskelError(f"Give longitude and latitude as numbers, not {lon!r} and {lat!r}.")
    point = np.array([[lon, lat]], dtype=np.float64)
    if on_globe(point)[0]:
        return point
    raise RoadskelError(
        f"Latitude {lat}, longitude {lon} is not a place on Earth. Give numbers in degrees: "
        "a latitude from -90 to 90 and a longitude from -180 to 180."
    )


def unit_vectors(points: Floats) -> Floats:
    """Points as (n, 3) vectors, whose straight-line order of nearness is the sphere's."""
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def great_circle(starts: Floats, ends: Floats) -> Floats:
    """Metres between the rows of two (n, 2) arrays."""
    chords = np.linalg.norm(unit_vectors(starts) - unit_vectors(ends), axis=1)
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))


def line_ends(lines: Shapes) -> tuple[Floats, Floats]:
    """The first and the last point of each line, as two (n, 2) arrays."""
    points = shapely.get_coordinates(lines)
    sizes = shapely.get_num_coordinates(lines)
    stops = np.cumsum(sizes)
    return points[stops - sizes], points[stops - 1]


def line_part(line: shapely.LineString, start: float, end: float) -> shapely.Geometry:
    """The part between two shares of a line's length on the ground; a point if they are equal."""
    points = shapely.get_coordinates(line)
    stretch = np.array([np.cos(np.radians(points[:, 1].mean())), 1.0])
    flat = shapely.LineString(points * stretch)
    if flat.length == 0:
        return shapely.Point(points[0]) if start == end else line
    part = substring(flat, start, end, normalized=True)
    return shapely.transform(part, lambda flat_points: flat_points / stretch)


Area: TypeAlias = shapely.Polygon | shapely.MultiPolygon
ELLIPSOID = "WGS84"
LONGEST_BUFFER = 2_000_000  # metres, past which no flat map serves


def inside(area: Area, points: Floats) -> Flags:
    """Which of (n, 2) points lie in an area or on its outline."""
    shapely.prepare(area)
    return shapely.intersects_xy(area, points[:, 0], points[:, 1])


def square_kilometres(area: Area) -> float:
    # Short sides follow the parallels, as the outline of a box does.
    outline = shapely.orient_polygons(shapely.segmentize(area, 1))
    return abs(pyproj.Geod(ellps=ELLIPSOID).geometry_area_perimeter(outline)[0]) / 1e6


def ground_lengths(lines: Shapes) -> Floats:
    """Metres along each line on the ellipsoid, whatever projection it was drawn in."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    steps = pyproj.Geod(ellps=ELLIPSOID).inv(*points[:-1].T, *points[1:].T)[2]
    within = owner[:-1] == owner[1:]
    return np.bincount(owner[1:][within], steps[within], minlength=len(lines)).astype(np.float64)


def wrapped(shape: Area) -> Area:
    """A shape that runs on past the 180th meridian, cut there and brought back onto the map."""
    if shape.bounds[0] >= -180 and shape.bounds[2] <= 180:
        return shape
    parts = (
        shapely.affinity.translate(shape, turn) & shapely.box(-180, -90, 180, 90)
        for turn in (-360, 0, 360)
    )
    return shapely.union_all([part for part in parts if part.area])


def unwound(lons: Floats, centre: float) -> Floats:
    """Longitudes as they run on from one of them, without a jump at the 180th meridian."""
    return lons - 360 * np.rint((lons - centre) / 360)


def widened(area: Area, metres: float) -> Area:
    """All that lies within some metres of an area."""
    if metres > LONGEST_BUFFER:
        return shapely.box(-180, -90, 180, 90)
    parts = shapely.get_parts(area)
    if len(parts) > 1 and area.bounds[2] - area.bounds[0] > 180:
        return shapely.union_all([widened(part, metres) for part in parts])
    centre = area.centroid
    plane = pyproj.Proj(proj="aeqd", lon_0=centre.x, lat_0=centre.y, ellps=ELLIPSOID)
    flat = shapely.transform(shapely.segmentize(area, 0.02), plane, interleaved=False)
    grown = shapely.segmentize(shapely.buffer(flat, metres, quad_segs=16), 2000)

    def to_degrees(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lons, lats = plane(x, y, inverse=True)
        return unwound(lons, centre.x), lats

    wide = shapely.transform(grown, to_degrees, interleaved=False)
    west, south, east, north = wide.bounds
    if east - west > 180:  # around a pole, or half the globe
        return shapely.box(-180, south, 180, north)
    return shapely.union(wrapped(shapely.make_valid(wide, method="structure")), area)
