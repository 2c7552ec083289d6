"""Junctions' values by zone, as choropleths."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from roadskel.arrays import Floats
from roadskel.maps.themes import Band, Theme, change_bands, even_bands

DETAIL = 2e-5  # degrees


def zone_themes(themes: list[Theme], by_zone: gpd.GeoDataFrame) -> list[Theme]:
    # Matplotlib leaves a hole open only if it winds against its shell.
    shapes = shapely.orient_polygons(by_zone.geometry.simplify(DETAIL).to_numpy())
    outlines = [
        {
            "name": name,
            "rings": [
                shapely.get_coordinates(ring).round(5).tolist()
                for ring in shapely.get_rings(shapely.get_parts(shape))
            ],
        }
        for name, shape in zip(by_zone["name"], shapes, strict=True)
    ]
    whom = "people" if "weight" in by_zone else "junctions"
    return [
        replace(
            theme,
            key=f"{theme.key}-zones",
            label=f"{theme.label} by zone",
            text=f"Each zone shows the mean over its {whom}.",
            on="zones",
            values=(means := by_zone[theme.column].to_numpy(np.float64)),
            bands=_bands(theme, means),
            muted=None,
            profile=None,
            zones=outlines,
        )
        for theme in themes
        if theme.column in by_zone
    ]


def _bands(theme: Theme, means: Floats) -> list[Band]:
    """Means are no whole numbers, even where the junctions' values are."""
    if theme.percent:
        return theme.bands
    if theme.column.endswith("_change"):
        return change_bands((0.25, 1, 3), ["0.25–1", "1–3", "3 or more"], "under 0.25")
    return even_bands(means, theme.size)
