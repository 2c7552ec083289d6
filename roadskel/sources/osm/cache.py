"""Keeping servers' replies, so that a second run needs no connection."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from roadskel.feedback import notice
from roadskel.messages import option
from roadskel.storage import replacing

FORMAT_VERSION = 2


class Entry(NamedTuple):
    reply: Any
    date: str
    path: Path | None
    """Where it was found, unless it is fresh."""


def _path(folder: Path, question: list[str]) -> Path:
    return folder / f"{hashlib.sha256(json.dumps(question).encode()).hexdigest()[:32]}.json.gz"


def look_up(folder: Path | None, question: list[str]) -> Entry | None:
    if folder is None:
        return None
    try:
        entry = json.loads(gzip.decompress(_path(folder, question).read_bytes()))
        known = entry["format"] <= FORMAT_VERSION
        return Entry(entry["reply"], entry["date"], _path(folder, question)) if known else None
    except (OSError, EOFError, ValueError, KeyError, TypeError, zlib.error):
        return None  # absent or damaged: ask again


def cached(folder: Path | None, question: list[str], ask: Callable[[], Any]) -> Entry:
    """The reply to a question, from the folder if it is there, or else from `ask`."""
    if entry := look_up(folder, question):
        return entry
    entry = Entry(ask(), datetime.now(UTC).date().isoformat(), None)
    if folder is not None:
        text = json.dumps({"format": FORMAT_VERSION, "date": entry.date, "reply": entry.reply})
        try:
            with replacing(_path(folder, question)) as draft:
                draft.write_bytes(gzip.compress(text.encode(), compresslevel=3))
        except OSError as error:
            notice(f"Could not cache the download in {folder}: {error.strerror}.")
    return entry


def report_cached(entries: list[Entry]) -> None:
    if dates := [entry.date for entry in entries if entry.path]:
        notice(
            f"Using the reply cached on {min(dates)}. " + option("cache", False) + " asks afresh."
        )
