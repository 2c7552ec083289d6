import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

PROGRAMS = ("qgis_process.bin", "qgis_process")  # Debian's wrapper of the first is broken
INSIDE = Path(__file__).with_name("inside_qgis.py")


class Qgis:
    """A QGIS with a profile of its own, in which the plugin is installed."""

    def __init__(self, program, folder):
        self.program, self.folder = program, folder
        self.plugins = folder / "profiles/default/python/plugins"
        paths = os.environ["PATH"].split(os.pathsep)
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            # QGIS takes the first Python on the path for its own.
            "PATH": os.pathsep.join([str(Path(program).parent), *paths]),
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(folder),
            "LC_ALL": "C.UTF-8",
            # The command must not inherit this.
            "GDAL_SKIP": "GeoJSON",
        }

    def _call(self, *command):
        return subprocess.run(
            command, env=self.environment, capture_output=True, encoding="utf-8", timeout=600
        )

    def process(self, *arguments):
        return self._call(self.program, *arguments)

    def run(self, tool, *, fails=False, **fields):
        """Through qgis_process. Returns all that it printed."""
        fields = [f"{name}={value}" for name, value in fields.items()]
        done = self.process("run", f"roadskel:{tool}", "--", *fields)
        assert bool(done.returncode) == fails, done.stdout + done.stderr
        return done.stdout + done.stderr

    def inside(self, function, *arguments):
        """Calls a function of inside_qgis.py in QGIS's own Python."""
        python = Path(self.program).with_name("python3")
        done = self._call(python, INSIDE, self.plugins, function, *map(str, arguments))
        answers = [line for line in done.stdout.splitlines() if line.startswith("answer ")]
        assert answers, done.stdout + done.stderr
        return json.loads(answers[0].removeprefix("answer "))


@pytest.fixture(scope="session")
def qgis(tmp_path_factory, _isolated):
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs qgis_process on the PATH")
    qgis = Qgis(program, tmp_path_factory.mktemp("qgis"))
    archive = qgis.folder / "plugin.zip"
    subprocess.run([sys.executable, "-m", "roadskel", "qgis", "-o", archive], check=True)
    with zipfile.ZipFile(archive) as files:
        files.extractall(qgis.plugins)
    assert qgis.process("plugins", "enable", "roadskel_qgis").returncode == 0
    return qgis
