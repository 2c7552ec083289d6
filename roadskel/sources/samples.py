"""The real regions that come with the package."""

from collections.abc import Mapping, Sequence
from typing import Any

from roadskel.errors import RoadskelError
from roadskel.inputs.area import Boundary, clip_area, parse_margin
from roadskel.inputs.delays import Delays
from roadskel.inputs.options import Options
from roadskel.inputs.samples import sample_folder
from roadskel.model.network import Network
from roadskel.sources.formats import read_path
from roadskel.sources.osm.rules import CREDIT
from roadskel.units import Amount

SAMPLES = {"coquimbo": "coquimbo.geojson.gz", "helsinki": "helsinki.osm.pbf"}


def sample(
    name: str,
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    bbox: Sequence[float] | None = None,
    boundary: Boundary | None = None,
    margin: Amount | None = None,
    turns: Any = True,
    delays: Delays = False,
    ferries: bool = False,
) -> Network:
    """A region to try things on, with no download. The options are those of `read_file`.

    ``"coquimbo"`` is the streets of Coquimbo and La Serena in Chile, and ``"helsinki"`` a square
    kilometre or two of central Helsinki, with its footways. Both are © OpenStreetMap contributors.
    """
    key = str(name).lower()
    if key not in SAMPLES:
        raise RoadskelError(f"There is no sample {name!r}. Use one of: {', '.join(SAMPLES)}.")
    area = clip_area(bbox, boundary)
    options = Options(
        mode,
        component,
        speeds,
        area,
        parse_margin(margin, area),
        turns=turns,
        delays=delays,
        ferries=ferries,
    )
    return read_path(sample_folder() / SAMPLES[key], options, {"name": key, "credit": CREDIT})
