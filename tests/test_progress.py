"""Progress and cancelling, for a terminal, a log file and another program."""

import json
import os
import subprocess
import sys

import pytest

import roadskel as rs
from roadskel import progress


@pytest.fixture
def eager(monkeypatch):
    for name in ("BAR_DELAY", "FIRST_LINE", "BETWEEN_LINES"):
        monkeypatch.setattr(progress, name, 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)


def test_a_log_file_gets_whole_lines(eager, helsinki, capsys):
    count = len(rs.analyze(helsinki).nodes)
    written = capsys.readouterr().err
    assert "\r" not in written
    assert written.endswith(f"Skeletons by time: {count} of {count} nodes.\n")


def test_a_terminal_gets_a_bar(eager, helsinki, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    rs.analyze(helsinki)
    assert "\rSkeletons by time:" in capsys.readouterr().err


def test_quiet_shows_nothing(eager, cli):
    assert cli("analyze", "helsinki", "--quiet").stderr == ""


def start(folder, *arguments):
    return subprocess.Popen(
        [sys.executable, "-m", "roadskel", *arguments],
        cwd=folder,
        env={**os.environ, "ROADSKEL_EVENTS": "json"},
        text=True,
        **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
    )


def test_a_program_hears_progress_and_can_cancel(tmp_path):
    with start(tmp_path, "analyze", "coquimbo", "--engine", "plain", "--jobs", "1") as process:
        events = map(json.loads, process.stderr)
        moved = next(e for e in events if e.get("task") == "Skeletons by time" and e["done"])
        print("cancel", file=process.stdin, flush=True)
        assert list(events)[-1] == {"event": "stopped"}
    assert moved["done"] < moved["total"] == 15_492
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())


def test_a_program_gets_an_errors_options_as_data(tmp_path):
    with start(tmp_path, "analyze", "helsinki", "--sample", "0") as process:
        *notices, error = map(json.loads, process.stderr)
        assert process.wait() == 2
    assert {"option": "component", "value": "all"} in notices[-1]["parts"]
    assert (error["event"], error["parts"][0]) == ("error", {"option": "sample"})
    assert error["text"].startswith("--sample must be")
