"""Keeping servers' replies, so that a second run needs no connection."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from roadskel.feedback import notice
from roadskel.messages import option
from roadskel.storage import replacing

FORMAT_VERSION = 1


def cached(folder: Path | None, question: list[str], ask: Callable[[], Any]) -> tuple[Any, str]:
    """The reply to a question and its date, from the folder if it is there, or else from `ask`."""
    today = datetime.now(UTC).date().isoformat()
    if folder is None:
        return ask(), today
    path = folder / f"{hashlib.sha256(json.dumps(question).encode()).hexdigest()[:32]}.json.gz"
    try:
        entry = json.loads(gzip.decompress(path.read_bytes()))
        if entry["format"] == FORMAT_VERSION:
            notice(
                f"Using the reply cached on {entry['date']}. "
                + option("cache", False)
                + " asks afresh."
            )
            return entry["reply"], entry["date"]
    except (OSError, EOFError, ValueError, KeyError, TypeError, zlib.error):
        pass  # absent or damaged: ask again
    reply = ask()
    entry = {"format": FORMAT_VERSION, "date": today, "reply": reply}
    try:
        with replacing(path) as draft:
            draft.write_bytes(gzip.compress(json.dumps(entry).encode(), compresslevel=3))
    except OSError as error:
        notice(f"Could not cache the download in {folder}: {error.strerror}.")
    return reply, today
