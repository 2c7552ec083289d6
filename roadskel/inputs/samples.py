"""The files that come with the package."""

from pathlib import Path


def sample_folder() -> Path:
    """A wheel carries the samples inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    inside = package / "sample_regions"
    return inside if inside.is_dir() else package.parent / "sample_regions"


def sample_zones(source: object) -> Path | None:
    """The zones with people that a sample's name stands for."""
    return (
        sample_folder() / "coquimbo-zones.geojson.gz"
        if isinstance(source, str) and source == "coquimbo"
        else None
    )
