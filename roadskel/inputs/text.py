"""Turning a file's bytes into text, without guessing."""

import codecs
from pathlib import Path

from roadskel.errors import RoadskelError
from roadskel.inputs.archives import read_bytes
from roadskel.messages import advice, option

CODE_PAGE_ADVICE = advice(
    "Name its code page, like "
    + option("encoding", "cp1252")
    + " for Western European Windows, or save it as UTF-8.",
    otherwise="Save it as UTF-8.",
)
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or that the zeros in UTF-16 give away."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def check_encoding(encoding: str) -> None:
    try:
        b" ".decode(encoding, errors="ignore")
    except (LookupError, TypeError) as error:
        raise RoadskelError(
            option("encoding")
            + f" cannot be {encoding!r}. Use a name such as cp1252, cp1251 or shift_jis."
        ) from error


def read_text(path: Path, encoding: str | None) -> str:
    """A file's text: in the encoding that it marks, or else the one given, or else UTF-8."""
    data = read_bytes(path)
    encoding = marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, errors="replace")
        line = before.count("\n") + 1
        raise RoadskelError(
            f"Line {line} of {path} is not {encoding.upper()} text after {before[-20:]!r}, "
            "and the file does not name its code page. " + CODE_PAGE_ADVICE
        ) from error
    if "\0" in text:
        raise RoadskelError(f"{path} is not a text file. Check that its ending fits its format.")
    return text.lstrip("\ufeff").rstrip("\x1a")
