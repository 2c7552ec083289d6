"""Junctions' values by zone, as choropleths."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from roadskel.maps.themes import Theme, even_bands

DETAIL = 2e-5  # degrees


def zone_themes(themes: list[Theme], by_zone: gpd.GeoDataFrame) -> list[Theme]:
    outlines = [
        {
            "name": name,
            "rings": [
                shapely.get_coordinates(ring).round(5).tolist()
                for ring in shapely.get_rings(shapely.get_parts(shape))
            ],
        }
        for name, shape in zip(by_zone["name"], by_zone.geometry.simplify(DETAIL), strict=True)
    ]
    found, whom = [], "people" if "weight" in by_zone else "junctions"
    for theme in themes:
        if theme.column in by_zone:
            values = by_zone[theme.column].to_numpy(np.float64)
            is_change = theme.column.endswith("_change")
            found.append(
                replace(
                    theme,
                    key=f"{theme.key}-zones",
                    label=f"{theme.label} by zone",
                    text=f"Each zone shows the mean over its {whom}.",
                    on="zones",
                    values=values,
                    bands=theme.bands
                    if theme.percent or is_change
                    else even_bands(values, theme.size),
                    muted=None,
                    profile=None,
                    zones=outlines,
                )
            )
    return found
