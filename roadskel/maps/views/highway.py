"""A packing of paths, beside its centre's skeleton."""

import numpy as np
import shapely

from roadskel.analysis.highway.packing import HighwayPacking
from roadskel.maps.page import Page
from roadskel.maps.themes import INK, ORANGE, Feature, Theme
from roadskel.model.network import roads_of
from roadskel.units import format_amount


def page(packing: HighwayPacking) -> Page:
    roads = roads_of(packing.network)
    summary = packing.summary()
    paths = packing.paths
    root, unit = int(roads.positions([packing.node])[0]), summary["unit"]
    radius = format_amount(packing.radius, unit)
    ball = shapely.multipoints(packing.ball.geometry.to_numpy())
    hull = shapely.concave_hull(ball, ratio=0.15)
    outline = np.array([hull.exterior] if hull.area else [], object)
    lengths = [format_amount(length, unit) for length in paths["length"]]
    centre = roads.node_frame(np.array([root])).geometry.to_numpy()
    theme = Theme(
        "packing",
        "Packing",
        f"{packing.size} routes that never meet",
        f"Each dark line is a best route, between {format_amount(packing.radius / 2, unit)} and "
        f"{radius} long, that comes within {radius} of the centre. No two share a junction, so it "
        f"would take at least {packing.size} checkpoints to catch all such routes. In the second "
        f"map, the centre's skeleton crosses the same radius in just {summary['gateways']} places.",
        features=[
            Feature(f"Within {radius} (outline)", outline, [f"About {radius} away"], ORANGE, 2),
            Feature("Packed route", paths.geometry.to_numpy(), lengths, INK, 1.8),
            Feature("Centre", centre, [summary["node_streets"]], INK, 7, hollow=True),
        ],
    )
    return Page(
        roads,
        "Highway dimension beside skeleton width",
        summary,
        root,
        view="packing",
        radius=packing.radius,
        facts=[
            (f"≥ {packing.size}", "highway dimension"),
            (str(summary["width"]), "width of the centre's skeleton"),
        ],
        themes=[theme],
        beside=True,
    )
