"""The area to download, or to clip a file to, as a polygon in longitude and latitude."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from roadskel import geodesy
from roadskel.errors import RoadskelError
from roadskel.feedback import offering
from roadskel.geodesy import ELLIPSOID, Area
from roadskel.inputs.layers import read_layer, to_wgs84
from roadskel.messages import option
from roadskel.model.margins import WHOLE_FILE, Margin
from roadskel.storage import PathLike, as_path
from roadskel.units import METRIC_OF, Amount, parse_amount, unit_of

Boundary: TypeAlias = Area | gpd.GeoDataFrame | gpd.GeoSeries | PathLike


def box_area(bbox: Sequence[float]) -> Area:
    try:
        west, south, east, north = (float(side) for side in bbox)
        valid = -180 <= west < east <= 180 and -90 <= south < north <= 90
        if (
            -180 <= east < -90 < 90 < west <= 180 and -90 <= south < north <= 90
        ):  # across the 180th meridian
            east, valid = east + 360, True
    except (TypeError, ValueError):
        valid = False
    if not valid:
        raise RoadskelError(
            f"{bbox} is not a box. Give four numbers in degrees: west, south, east, north, "
            "with west below east and south below north."
        )
    return geodesy.wrapped(shapely.box(west, south, east, north))


def circle_area(lon: float, lat: float, radius: Amount) -> Area:
    centre = geodesy.check_point(lon, lat).repeat(180, axis=0)
    metres = np.full(len(centre), float(parse_amount(radius, "m", "radius")))
    bearings = np.linspace(0, 360, len(centre), endpoint=False)
    lons, lats, _ = pyproj.Geod(ellps=ELLIPSOID).fwd(centre[:, 0], centre[:, 1], bearings, metres)
    lons = geodesy.unwound(lons, lon)
    if np.ptp(lons) > 180:
        raise RoadskelError("This circle goes round a pole. Use a smaller radius, or a boundary.")
    return geodesy.wrapped(shapely.Polygon(zip(lons, lats, strict=True)))


@offering(crs=None, layer=None, encoding=None)
def boundary_area(boundary: Boundary, name: str = "The boundary") -> Area:
    """The union of the polygons in a geometry, a frame or a GIS file."""
    shapes: Any
    if isinstance(boundary, shapely.Geometry):
        shapes = gpd.GeoSeries([boundary], crs=geodesy.WGS84)
    elif isinstance(boundary, gpd.GeoDataFrame | gpd.GeoSeries):
        shapes = boundary.geometry
    else:
        name = str(boundary)
        shapes = getattr(read_layer(as_path(boundary), ("Polygon",)), "geometry", gpd.GeoSeries())
    polygons = to_wgs84(shapes, name).make_valid(method="structure", keep_collapsed=False)
    polygons = polygons[polygons.geom_type.isin(["Polygon", "MultiPolygon"]) & ~polygons.is_empty]
    if polygons.empty:
        raise RoadskelError(f"{name} holds no polygon. Give the outline of an area.")
    return shapely.force_2d(polygons.union_all())


def clip_area(bbox: Sequence[float] | None, boundary: Boundary | None) -> Area | None:
    if bbox is not None and boundary is not None:
        raise RoadskelError("Give " + option("bbox") + " or " + option("boundary") + ", not both.")
    if bbox is not None:
        return box_area(bbox)
    return None if boundary is None else boundary_area(boundary)


def parse_margin(value: Amount | Margin | None, area: Area | None) -> Margin | None:
    """A bare number is in metres, and 0 is no margin."""
    if value is None or (value in (0, "0") and value is not False):
        return None
    if area is None:
        raise RoadskelError(
            option("margin")
            + " surrounds an area, and none is given. Name one with "
            + option("bbox")
            + " or "
            + option("boundary")
            + "."
        )
    if isinstance(value, Margin):
        return value
    if str(value).strip().lower() == "all":
        return WHOLE_FILE
    unit = unit_of(value) or "m"
    try:
        amount = parse_amount(value, unit, "margin")
    except RoadskelError:
        raise RoadskelError(
            option("margin")
            + f" must be a time such as 10min, a distance such as 2km, or all, not {value!r}."
        ) from None
    return Margin(amount, None) if unit == "m" else Margin(value, METRIC_OF[unit])
