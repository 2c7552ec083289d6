"""Running the roadskel command in a process of its own, and passing on what it says."""

from __future__ import annotations

import json
import os
import queue
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

SETTING = "ROADSKEL_PROGRAM"
WHERE = "Settings > Options > Processing > Providers > roadskel"
# These point at QGIS's own Python and GDAL, which would break the command's.
FOREIGN = (
    "PYTHON",
    "GDAL_",
    "PROJ_",
    "GEOTIFF_",
    "LD_LIBRARY_PATH",
    "LD_PRELOAD",
    "DYLD_",
    "QT_PLUGIN_PATH",
)
PATIENCE = 10  # seconds after Cancel, before the process is killed


def _launching() -> dict[str, Any]:
    kept = {
        name: value for name, value in os.environ.items() if not name.upper().startswith(FOREIGN)
    }
    return {
        "env": {**kept, "ROADSKEL_EVENTS": "json", "PYTHONUTF8": "1", "PYTHONSAFEPATH": "1"},
        "creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0),
    }


def find_command() -> list[str]:
    """The start of a command line, once the installation is known to be there and to match."""
    written = json.loads(Path(__file__).with_name("installation.json").read_text("utf-8"))
    program = str(ProcessingConfig.getSetting(SETTING) or "").strip(' "') or written["program"]
    command = [program] if Path(program).stem.lower() == "roadskel" else [program, "-m", "roadskel"]
    answer = ""
    with suppress(OSError, subprocess.SubprocessError):
        answer = subprocess.check_output(
            [*command, "--version"],
            stdin=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=60,
            **_launching(),
        ).decode(errors="replace")
    if not answer.startswith("roadskel"):
        raise QgsProcessingException(
            f"roadskel was not found at {program}. Name the roadskel command in {WHERE}. Or "
            'install it with "pipx install ." in its folder, run "roadskel qgis -o plugin.zip", '
            "and install that zip."
        )
    if answer.split()[-1] != written["version"]:
        typed = subprocess.list2cmdline([*command, "qgis", "-o", "plugin.zip"])
        raise QgsProcessingException(
            f"This plugin is for roadskel {written['version']}, and the one at {program} is "
            f"{answer.split()[-1]}. Run this, and install the zip that it writes: {typed}"
        )
    return command


def run(command: list[str], feedback: Any, spell: Callable[[list[Any]], str]) -> bool:
    """``spell`` words a message's parts for the dialog. Returns False if it was cancelled."""
    lines: queue.Queue[bytes] = queue.Queue()
    problems, cancelled = [], None
    with tempfile.TemporaryFile() as printed:
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=printed,
            stderr=subprocess.PIPE,
            bufsize=0,
            **_launching(),
        ) as process:
            assert process.stdin is not None
            threading.Thread(target=_read_lines, args=(process.stderr, lines), daemon=True).start()
            while True:
                if feedback.isCanceled() and cancelled is None:
                    cancelled = time.monotonic()
                    with suppress(OSError):
                        process.stdin.write(b"cancel\n")
                if cancelled is not None and time.monotonic() > cancelled + PATIENCE:
                    process.kill()
                    break
                with suppress(queue.Empty):
                    if not (line := lines.get(timeout=0.1)):
                        break
                    problems += _pass_on(line.decode(errors="replace").rstrip(), feedback, spell)
        if cancelled is not None:
            return False
        if process.returncode:
            raise QgsProcessingException(
                "\n".join(problems[-15:])
                or f"roadskel stopped with status {process.returncode}, perhaps for want of memory."
            )
        printed.seek(0)
        text = printed.read().decode(errors="replace").replace("\r", "")
        feedback.pushConsoleInfo(spell([re.sub(r"(?<=\S)\n(?=\S)", " ", text)]))  # unwrapped
    return True


def _read_lines(stream: Any, lines: queue.Queue[bytes]) -> None:
    with suppress(OSError, ValueError):
        for line in stream:
            lines.put(line)
    lines.put(b"")


def _pass_on(line: str, feedback: Any, spell: Callable[[list[Any]], str]) -> list[str]:
    """Returns what would explain a failure."""
    if not line.startswith('{"event"'):
        return [line]
    event = json.loads(line)
    if event["event"] == "progress":
        if not event["done"]:
            feedback.setProgressText(event["task"])
        feedback.setProgress(100 * event["done"] / event["total"] if event["total"] else 0)
    elif event["event"] == "notice":
        (feedback.pushWarning if "Warning:" in event["text"] else feedback.pushInfo)(
            spell(event["parts"])
        )
    return [spell(event["parts"])] if event["event"] == "error" else []
