"""The layout that all TNTP files share: tags, remarks, and lines of data."""

import re
from pathlib import Path
from typing import NamedTuple

from roadskel.errors import RoadskelError
from roadskel.inputs.text import read_text


class Document(NamedTuple):
    name: str
    tags: dict[str, str]
    remarks: str
    """The lines that start with a tilde, and the original header."""
    lines: list[tuple[int, str]]

    def number(self, tag: str) -> int | None:
        if tag in self.tags and not self.tags[tag].isdecimal():
            raise RoadskelError(
                f"<{tag}> in {self.name} is {self.tags[tag][:40]!r}. Give a whole number."
            )
        return int(self.tags[tag]) if tag in self.tags else None


def read_document(path: Path, encoding: str | None) -> Document:
    tags, remarks, lines = {}, [], []
    # Only remarks can hold anything but ASCII, so their code page does not matter.
    for number, line in enumerate(
        map(str.strip, re.split(r"\r\n?|\n", read_text(path, encoding or "latin-1"))), 1
    ):
        if tag := re.match(r"<([^>]*)>\s*(.*)", line):
            tags[tag[1].strip().upper()] = tag[2]
        elif line.startswith("~"):
            remarks.append(line)
        elif line:
            lines.append((number, line))
    return Document(path.name, tags, " ".join([tags.get("ORIGINAL HEADER", ""), *remarks]), lines)
