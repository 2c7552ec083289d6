"""The steps that the commands have in common."""

from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import roadskel as rs
from roadskel.cli.arguments import (
    given,
)
from roadskel.cli.console import report
from roadskel.cli.source import short_name
from roadskel.errors import RoadskelError
from roadskel.output_folder import check_destination, check_folder_name
from roadskel.storage import checked_path

if TYPE_CHECKING:
    from roadskel.model.network import Network


def settle(options: dict[str, Any], **changes: Any) -> dict[str, Any]:
    """Turn switches into the library's arguments, and refuse bad ones before any download."""
    from roadskel.engine.settings import parse_alpha
    from roadskel.inputs.archives import check_file
    from roadskel.inputs.samples import sample_zones
    from roadskel.inputs.weights import split_choice

    for alpha in [options.get("alpha"), *(changes.get("alphas") or [])]:
        if alpha is not None:
            parse_alpha(alpha)
    for name in ("weights", "destination_weights", "table", "zones"):
        file = split_choice(options.get(name))[0]
        if file not in (None, "none") and not sample_zones(file):
            check_file(Path(file).expanduser())
    if options.get("figure"):
        from roadskel.maps.figures import require_matplotlib

        require_matplotlib()
    if options.get("no_checkpoint"):
        changes["checkpoint"] = False
    return {**options, **changes}


def folder(source: str | None, options: dict[str, Any], *outputs: str) -> Path:
    """The output folder, checked now so that no long run ends in a refusal.

    ``outputs`` are the names of files, and of layers without an ending.
    """
    command = click.get_current_context().info_name
    chosen = (options["output"] or Path(f"{short_name(source)}-{command}")).expanduser()
    check_folder_name(chosen)
    ending = options.get("format") or "geojson"
    layer = {"gpkg": "layers.gpkg", "xlsx": "tables.xlsx"}.get(ending, "{}." + ending)
    names = ["summary.json", *(name if "." in name else layer.format(name) for name in outputs)]
    if options.get("no_map") is False:
        names.append("map.html")
    check_destination(chosen, names, overwrite=options["overwrite"])
    return chosen


def output_file(options: dict[str, Any], suffixes: tuple[str, ...], what: str) -> Path:
    """The output file, checked like `folder`."""
    file = checked_path(options["output"], suffixes, what)
    check_destination(file.parent, [file.name], overwrite=options["overwrite"])
    return file


def one_node(network: "Network", options: dict[str, Any]) -> Hashable | None:
    """The node that --at or --node names, if either is given."""
    if options["at"] is not None and options["node"] is not None:
        raise RoadskelError("Name the junction with either --at or --node, not both.")
    return options["node"] if options["at"] is None else _nearest(network, options["at"], options)


def all_nodes(network: "Network", options: dict[str, Any]) -> list[Hashable]:
    """The nodes of every --node and then of every --at, checked before any long work."""
    from roadskel.model.network import roads_of

    roads_of(network).positions(options["node"])
    return [*options["node"], *(_nearest(network, at, options) for at in options["at"])]


def _nearest(network: "Network", at: tuple[float, float], options: dict[str, Any]) -> Hashable:
    from roadskel.feedback import notice
    from roadskel.geodesy import check_point
    from roadskel.model.network import roads_of

    lat, lon = at
    node = network.nearest(lon=lon, lat=lat, **given(options, "max_distance"))
    metres = roads_of(network).snap(check_point(lon, lat))[1][0]
    notice(f"The nearest junction to {lat},{lon} is node {node}, {metres:,.0f} m away.")
    return node


def finish(
    result: Any,
    place: Path,
    options: dict[str, Any],
    words: Callable[[Any, Any], Iterable[str]],
    **view: Any,
) -> None:
    """Write a result's files and print its summary. ``view`` is `export`'s ``cut`` or ``nodes``."""
    summary = result.summary(cut=view["cut"]) if "cut" in view else result.summary()
    if tiles := options.get("tiles"):
        view["tiles"] = None if tiles == "none" else tiles
    files = rs.export(
        result,
        place,
        format=options.get("format") or "geojson",
        map=not options.get("no_map"),
        figure=options["figure"],
        zones=options.get("zones"),
        overwrite=options["overwrite"],
        **view,
    )
    report(summary, words(result, summary), files, as_json=options["as_json"])
