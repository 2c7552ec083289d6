"""What reaches the terminal: results on stdout, notices on stderr."""

import json
import logging
import os
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from roadskel.messages import Message, Option, merged_guesses

# Python's options whose flags are not simply their names.
FLAGS = {
    "speeds": "speed",
    "columns": "column",
    "units": "unit",
    "oneway_values": "oneway-value",
    "roots": "root",
    "client": "scheduler",
}
SWITCHES = {
    ("cache", False): "--no-cache",
    ("turns", False): "--no-turns",
    ("directed", False): "--undirected",
    ("directed", ...): "--directed/--undirected",
}


def as_flag(named: Option) -> str:
    """An option as it is typed after a command.

    >>> as_flag(Option("units", {"time": "min"})), as_flag(Option("max_distance", ...))
    ('--unit time=min', '--max-distance')
    """
    name, value = named
    flag = "--" + FLAGS.get(name, name.replace("_", "-"))
    if isinstance(value, Mapping):
        pairs = (f"{key}={chosen or ''}" for key, chosen in value.items())
        return " ".join(f"{flag} {_quoted(pair)}" for pair in pairs)
    if (name, value) in SWITCHES:
        return SWITCHES[name, value]
    return flag if value is ... or value is True else f"{flag} {_quoted(str(value))}"


def _quoted(word: str) -> str:
    plain = re.fullmatch(r"[\w@%+=:,./\\-]+", word)
    return word if plain else f'"{word}"'  # double quotes work in every shell


def answering_command(typed: list[str], question: Message) -> str | None:
    """The same command again, with the guesses in a message."""
    flags = [as_flag(Option(*answer)) for answer in merged_guesses(question).items()]
    return printable(" ".join(["roadskel", *map(_quoted, typed), *flags])) if flags else None


def with_flags(message: Message) -> str:
    return printable(message.spelled(as_flag))


def printable(text: str) -> str:
    """Text without the control characters by which a street's name could steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


class Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm

        tqdm.write(with_flags(record.__dict__["text"]), file=sys.stderr)


@contextmanager
def showing_notices(handler: logging.Handler) -> Iterator[None]:
    logger = logging.getLogger("roadskel")
    level = logger.level
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def be_quiet(context: click.Context, option: click.Parameter, quiet: bool) -> None:
    if quiet:
        logging.getLogger("roadskel").setLevel(logging.ERROR)


def report(summary: Any, lines: Iterable[str], files: list[Path], *, as_json: bool) -> None:
    """Print a result. Lines that start with a space are kept as they are; others are wrapped."""
    if as_json:
        click.echo(json.dumps({**summary, "files": list(map(str, files))}, indent=2))
        return
    written = f"Wrote {', '.join(file.name for file in files)} to {files[0].parent}{os.sep}."
    if len(files) == 1:
        written = f"Wrote {files[0]}."
    elif pages := [file for file in files if file.suffix == ".html"]:
        written += f" Open {pages[0]} in a browser."
    for line in map(printable, [*lines, "", written]):
        wrapped = textwrap.fill(
            line,
            88,
            subsequent_indent="  " * line.startswith("- "),
            break_long_words=False,
            break_on_hyphens=False,
        )
        click.echo(line if line.startswith(" ") else wrapped)
