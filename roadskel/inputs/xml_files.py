"""Reading XML safely: without entities, to a limited depth, and in any code page."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, iterparse

from roadskel.errors import RoadskelError
from roadskel.inputs.archives import open_unpacked, read_bytes
from roadskel.inputs.text import decode, marked_encoding
from roadskel.progress import progress

MAX_DEPTH = 100


def root_name(path: Path) -> str:
    with open_unpacked(path) as file:
        start = file.read(2**16)
    text = start.decode(marked_encoding(start) or "latin-1", errors="replace")
    root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", text))
    return root[1] if root else ""


def xml_bytes(path: Path) -> bytes:
    """The document in UTF-8, whatever it claims to be in."""
    data = read_bytes(path)
    declared, given = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data), None
    with suppress(LookupError):
        given = declared and declared[1].decode()
        b" ".decode(given or "utf-8", errors="ignore")
        text = decode(data, path.name, None if "16" in str(given) else given or None)
        if "<!ENTITY" in text:
            raise RoadskelError(
                f"{path} defines XML entities, which can expand without end. Remove them."
            )
        return (
            re.sub(r"^\W*<\?xml[^>]*>", "", text[:200]).lstrip("\ufeff").encode()
            + text[200:].encode()
        )
    raise RoadskelError(f"{path} claims the unknown encoding {given}. Correct its first line.")


def elements(data: bytes, name: str, tags: set[str]) -> Iterator[Element]:
    """Those with one of some tags, each emptied after its turn so that memory stays small."""
    depth = 0
    try:
        with progress("Reading", unit="elements") as task:
            for event, element in iterparse(io.BytesIO(data), ("start", "end")):
                depth += 1 if event == "start" else -1
                if depth > MAX_DEPTH:
                    raise RoadskelError(
                        f"{name} is nested more than {MAX_DEPTH} deep, which is the limit. Save it "
                        "as a flat network."
                    )
                if event == "end" and element.tag.rpartition("}")[2] in tags:
                    yield element
                    element.clear()
                    task.update(1)
    except ParseError as error:
        raise RoadskelError(f"{name} is not a whole XML file ({error}). Save it again.") from error
