"""Kernels can be debugged, and never run from a stale cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import roadskel

HERE = Path(__file__).parent
CALLER = """
from roadskel.kernels.jit import kernel
from roadskel.kernels.middle import doubled
outer = kernel(lambda: doubled() + 1)
"""
MIDDLE = """
from roadskel.kernels.jit import kernel
from roadskel.kernels.constant import (
    VALUE,
)
doubled = kernel(lambda: 2 * VALUE)
"""


def test_an_edit_in_another_file_is_noticed(tmp_path):
    package = Path(roadskel.__file__).parent
    skipped = shutil.ignore_patterns("__pycache__")
    kernels = shutil.copytree(package, tmp_path / "roadskel", ignore=skipped) / "kernels"
    (kernels / "caller.py").write_text(CALLER)
    (kernels / "middle.py").write_text(MIDDLE)
    program = "from roadskel.kernels.caller import outer as f; print(f(), len(f.stats.cache_hits))"

    def result_and_cache_hits(value):
        (kernels / "constant.py").write_text(f"VALUE = {value}")
        return subprocess.check_output([sys.executable, "-Bc", program], cwd=tmp_path).split()

    found = [result_and_cache_hits(value) for value in (1, 1, 4)]
    assert found == [[b"3", b"0"], [b"3", b"1"], [b"9", b"0"]]


def test_the_kernels_tests_pass_in_the_interpreter():
    command = [sys.executable, "-m", "pytest", "-q", "-n0", HERE, "--ignore", __file__]
    ran = subprocess.run(
        command, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stdout
