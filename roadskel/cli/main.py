"""The ``roadskel`` command, and how it ends."""

import gc
import io
import sys
from typing import Any

import click

from roadskel.cli import events
from roadskel.cli.commands.distances import labels, matrix
from roadskel.cli.commands.network import network
from roadskel.cli.commands.qgis import qgis
from roadskel.cli.commands.skeletons import analyze, compare, highway, scenario, skeleton
from roadskel.cli.commands.trips import trips
from roadskel.cli.console import Terminal, answering_command, showing_notices, with_flags
from roadskel.errors import RoadskelError
from roadskel.feedback import offering
from roadskel.version import __version__

BAD_INPUT, INTERRUPTED = 2, 130


class Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["typed"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a street's name may not fit the code page
                stream.reconfigure(errors="replace")
        for_program = events.wanted()
        try:
            # The remedy that names a horizon is part of what each command prints.
            with (
                events.sending_events() if for_program else showing_notices(Terminal()),
                offering(horizon=None),
            ):
                return super().invoke(ctx)
        except RoadskelError as error:
            if for_program:
                events.send_message("error", error.message)
            else:
                click.echo(f"Error: {with_flags(error.message)}", err=True)
                if command := answering_command(ctx.meta["typed"], error.message):
                    click.echo(f"Check these guesses, and run:\n  {command}", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            if for_program:
                events.send("stopped")
            else:
                click.echo("Stopped.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    "roadskel",
    cls=Program,
    commands=[analyze, skeleton, trips, compare, scenario, labels, matrix, network, highway, qgis],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="roadskel")
def main() -> None:
    """Find the corridors that a city's trips depend on.

    Draw every fastest route from one junction and keep the first two thirds of each: that is its
    skeleton. The most branches that it has at one distance is its width, and the largest width in
    a city is the skeleton dimension.

    SOURCE is a file of roads, a sample (coquimbo, helsinki) or the name of a place to download
    from OpenStreetMap. To begin, try: roadskel analyze coquimbo
    """


def run() -> None:
    """The command as a process of its own, which spends a second less on collecting garbage."""
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
