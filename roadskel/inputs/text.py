"""Turning a file's bytes into text, in whichever code page they are."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.archives import read_bytes
from roadskel.messages import advice, option

# What offices' programs write. Among all that exist, a few words would often pass for a rare one.
CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "euc-jp", "gb18030", "big5", "cp949", "koi8-r", "cp866", "iso8859-2"),
)
SAMPLE_BYTES = 20_000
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
    text = decode(read_bytes(path), path.name, encoding)
    if "\0" in text:
        raise RoadskelError(f"{path} is not a text file. Check that its ending fits its format.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def decode(data: bytes, name: str, given: str | None) -> str:
    """By its mark, as UTF-8 if it is that, in the code page given, or else in the likeliest."""
    marked = marked_encoding(data)
    # Other text is hardly ever valid UTF-8, unless it is written in seven bits.
    first = "utf-8" if given is None or not data.isascii() else given
    for encoding in [marked] if marked else filter(None, (first, given)):
        with suppress(UnicodeError):
            return data.decode(encoding)
    encoding = marked or _likeliest(data)
    text = data.decode(encoding, errors="replace")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.lstrip("\ufeff"))
    lost = text.count("\ufffd")
    notice(
        f"Read {name} as {encoding}"
        + (f", which gives {example[0]!r}" if example else "")
        + (f", with {count(lost, 'letter')} that cannot be read." if lost else ".")
        + advice(" If its letters are wrong, see " + option("encoding") + ".", otherwise="")
    )
    return text


def _likeliest(data: bytes) -> str:
    import chardet

    # Headers and numbers would drown the few words that tell.
    cells, size = [], 0
    for match in re.finditer(rb"[\x80-\xff][^,;\t\r\n\"<>]{0,80}", data):
        before = re.split(
            rb'[,;\t\r\n"<>\x80-\xff]', data[max(match.start() - 20, 0) : match.start()]
        )[-1]
        cells.append(before + match[0])
        if (size := size + len(cells[-1])) > SAMPLE_BYTES:
            break
    sample = b" ".join(cells)
    # A field that was cut to length may end in half a letter.
    as_utf8 = sample.decode(errors="replace")
    if 4 * as_utf8.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", as_utf8)):
        return "utf-8"
    found = chardet.detect(sample, include_encodings=CODE_PAGES, compat_names=False)["encoding"]
    return codecs.lookup(found or CODE_PAGES[0]).name
