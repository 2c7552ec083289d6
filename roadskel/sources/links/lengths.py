"""Each link's distance and travel times, from whichever columns and geometry it has."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Flags, Floats, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.geodesy import ground_lengths
from roadskel.inputs.columns import Column, read_speeds
from roadskel.inputs.options import Options
from roadskel.inputs.speeds import PLAUSIBLE, class_speeds, travel_speed
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import guess, option
from roadskel.sources.links import plausibility
from roadskel.units import UNITS

UNIT_MATCH = 0.03


class Distances(NamedTuple):
    metres: Floats | None
    reading: str
    unit: str | None = None
    """That of the column that they came from."""


class Times(NamedTuple):
    seconds: Floats
    """(2, rows) Forward and backward."""
    default_speed: Flags
    """(2, rows)"""
    reading: str


def is_automatic(column: Column) -> bool:
    """A GIS's own length column is in the projection's units, and goes stale with every edit."""
    return not column.unit and plain_name(column.name).startswith("shape_")


def link_distances(
    table: Table,
    column: Column | None,
    lines: Shapes | None,
    share: Floats,
    *,
    surveyed: bool,
    optional: bool,
) -> Distances:
    """Metres for each row, which may be only a ``share`` of the line that its column describes.

    ``surveyed`` lines follow the roads. Where lengths are ``optional``, the lines fill the gaps.
    """
    if column is None or (surveyed and is_automatic(column)):
        if lines is None:
            return Distances(None, "no distance")
        basis = "the lines" if surveyed else "straight lines between the nodes"
        return Distances(ground_lengths(lines), f"distance from {basis}")
    values = table.lengths(column.name, may_be_empty=optional and lines is not None) * share
    if lines is None:
        plausibility.check_bare_lengths(table, column, values)
        return Distances(values * column.size("distance"), _reading(column), column.unit)
    metres, empty = ground_lengths(lines), np.isnan(values)
    if not column.insisted:
        is_sketch = bool(len(lines)) and (shapely.get_num_coordinates(lines) == 2).mean() > 0.9
        column = _check_against_lines(table, column, values, metres, surveyed, is_sketch)
    rest = f", and from the geometry for {count(int(empty.sum()), 'link')}" if empty.any() else ""
    metres = np.where(empty, metres, values * column.size("distance"))
    return Distances(metres, _reading(column) + rest, column.unit)


def _reading(column: Column) -> str:
    return f"distance from {column.name!r} in {column.unit or 'm'}"


def _check_against_lines(
    table: Table, column: Column, values: Floats, metres: Floats, surveyed: bool, is_sketch: bool
) -> Column:
    """Let the geometry reveal the unit of a length column, or that the stated one is wrong."""
    comparable = (values > 0) & (metres > 0)
    if not comparable.any():
        return column
    ratios = metres[comparable] / values[comparable]
    ratio = float(np.median(ratios))
    sizes = {unit: float(UNITS["m"][unit]) for unit in ("m", "ft", "km", "mi")}

    def fitting(low: float) -> str | None:
        fits = ((low * x < ratios) & (ratios < (1 + UNIT_MATCH) * x) for x in sizes.values())
        return next((unit for unit, fit in zip(sizes, fits, strict=True) if fit.mean() > 0.5), None)

    # Straight lines between nodes fall short of the roads, by a fifth at most in the usual case.
    evident = fitting(1 - UNIT_MATCH if surveyed else 0.8)
    stated = column.size("distance")
    if not evident and is_sketch and fitting(0.8) != "m":
        evident = fitting(0.8)
    if evident and column.unit is None and surveyed:
        return Column(column.name, evident)
    if abs(ratio / stated - 1) < (2 * UNIT_MATCH if surveyed else 0.5):
        return column
    nearest = min(sizes, key=lambda unit: abs(np.log(ratio / sizes[unit] / 0.9)))
    problem = (
        f"the links measure {ratio:.4g} m on the ground for each unit of {column.name!r}, which "
        f"is taken to be in {column.unit or 'm'}"
    )
    remedy = (
        "State its unit, like "
        + (guess if evident else option)("units", {"distance": evident or nearest})
        + "."
    )
    if evident:
        raise RoadskelError(f"In {table.name} {problem}. " + remedy)
    if surveyed and sizes[nearest] == stated:  # such as lengths that were measured in Web Mercator
        remedy = "To measure the lines instead, pass " + option("columns", {"distance": None}) + "."
    notice(f"Warning: in {table.name} {problem}. Is that right? " + remedy)
    return column


def link_times(
    table: Table,
    columns: dict[str, Column],
    distances: Distances,
    classes: pd.Series,
    allowed: Flags,
    options: Options,
) -> Times | None:
    """Times as given, or else from speeds. ``allowed`` (2, rows) says which are needed."""
    metres = distances.metres
    if options.speeds and ("time" in columns or metres is None):
        raise RoadskelError(
            option("speeds")
            + f" does not apply, as the times in {table.name} do not come from speeds. Leave "
            "it out, or ignore the given times with " + option("columns", {"time": None}) + "."
        )
    if "time" in columns:
        return _given_times(table, columns, metres, allowed, options)
    if metres is None:
        return None
    plausibility.check_speed_classes(table, classes, options)
    limits = np.full(allowed.shape, np.nan)
    reading = "time from default speeds"
    if "speed" in columns and options.mode != "walk":
        limits[:] = read_speeds(table, columns["speed"])
        if "speed_back" in columns:
            back = read_speeds(table, columns["speed_back"])
            is_tag = plain_name(columns["speed"].name) == "maxspeed_forward"
            limits[1] = back if is_tag else np.where(np.isnan(back), limits[0], back)
        for side, tag in enumerate(["maxspeed_forward", "maxspeed_backward"]):
            if plain_name(columns["speed"].name) == "maxspeed" and (name := table.find([tag])):
                own = read_speeds(table, columns["speed"]._replace(name=name))
                limits[side] = np.where(np.isnan(own), limits[side], own)
        reading = f"time from {columns['speed'].name!r} in {columns['speed'].unit or 'km/h'}"
        plausibility.check_speed_unit(table, columns["speed"], limits[0], distances.unit)
        if absurd := int((limits > PLAUSIBLE[1]).any(axis=0).sum()):
            notice(f"Gave the default speed to {count(absurd, 'link')} over {PLAUSIBLE[1]:g} km/h.")
            limits[limits > PLAUSIBLE[1]] = np.nan
    given = class_speeds(options.mode, options.speeds)
    defaults = {str(kind).lower(): speed for kind, speed in given.items()}
    kinds, names = pd.factorize(np.tile(classes.fillna("other").str.lower(), 2))
    codes, cases = pd.factorize(np.nan_to_num(limits).ravel() + 1j * kinds)
    speeds = [
        travel_speed(options.mode, names[int(x.imag)], x.real or None, defaults) for x in cases
    ]
    speed, is_default = np.array(speeds, np.float64)[codes].reshape(2, -1, 2).transpose(2, 0, 1)
    if options.speeds and not is_default[allowed].any():
        notice(
            "Warning: "
            + option("speeds")
            + f" changes nothing, as every link in {table.name} has a speed."
        )
    return Times(metres * 3.6 / speed, is_default > 0, reading)


def _given_times(
    table: Table,
    columns: dict[str, Column],
    metres: Floats | None,
    allowed: Flags,
    options: Options,
) -> Times:
    column = columns["time"]
    seconds = np.zeros(allowed.shape)
    for side, source in enumerate([column, columns.get("time_back", column)]):
        rows = allowed[side]
        seconds[side, rows] = table.only(source.name).take(rows).lengths(source.name) * source.size(
            "time"
        )
    moving = seconds[0] > 0
    if metres is not None and moving.any():
        speed = float(np.median(metres[moving] / seconds[0, moving])) * 3.6
        plausibility.check_given_times(table, column, speed, options)
    reading = f"time from {column.name!r} in {column.unit or 's'}"
    return Times(seconds, np.zeros(allowed.shape, bool), reading)
