"""How much of OpenStreetMap to read for an area with a margin."""

from roadskel.geodesy import Area, widened
from roadskel.inputs.options import Options
from roadskel.inputs.speeds import class_speeds
from roadskel.model.margins import WHOLE_FILE
from roadskel.model.metrics import BASE_UNITS

# Guesses at how far routes get as the crow flies. If they get further, the roads that were cut
# still count as the map's edge, so no junction is wrongly called complete.
MOTORWAY_SPEED = 120  # km/h
HOP_METRES = 500
# A motorway that is cut off is a dead end from its last exit on, so cars need much to spare.
SPARE_METRES = {"drive": 8000, "bike": 1000, "walk": 500}


def extent(options: Options, generosity: float = 1) -> Area | None:
    """The area to read, or None for everything."""
    area, margin = options.area, options.margin
    if area is None or margin is None:
        return area
    if margin == WHOLE_FILE:
        return None
    if margin.metric is None:
        return widened(area, float(margin.amount))
    unit = BASE_UNITS.get(margin.metric, "m")
    speeds = class_speeds(options.mode, options.speeds).values()
    fastest = max(*speeds, MOTORWAY_SPEED if options.mode == "drive" else 0)
    metres = {"s": fastest / 3.6, "m": 1, "hops": HOP_METRES}[unit]
    return widened(area, margin.units(unit) * metres + generosity * SPARE_METRES[options.mode])
