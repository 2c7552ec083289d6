"""What a user waits for, against the first release, which git unpacks for the same run."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import begin, data_file, scipy_tree_seconds, timed, verdict
from regions import write_region

import roadskel as rs

FIRST_RELEASE = "a4f57c7"
CHECKOUT = Path(__file__).resolve().parents[1]
CHANGES = [
    {"action": "close", "name": "Rua de Santa Catarina"},
    {"action": "limit", "name": "Rua da Boavista", "speed": 20},
]
# Each prints one number.
READ = "t = time.perf_counter(); rs.read_file(file); print(time.perf_counter() - t)"
MEMORY = "before = peak(); rs.read_file(file); print(peak() - before)"
SCENARIO = (
    f"net = rs.read_file(file); rs.scenario(net, {CHANGES});"  # compile outside the clock
    f"t = time.process_time(); rs.scenario(net, {CHANGES}); print(time.process_time() - t)"
)
START = (
    "import sys, time, roadskel as rs; file = sys.argv[1]; rs.sample('helsinki');"
    "peak = lambda: int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024;"
)


def main() -> None:
    begin("Waiting")
    porto = data_file("osm/porto.osm.pbf")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=CHECKOUT)
        (old := folder / "old").mkdir()
        subprocess.run(["tar", "x"], input=archive, cwd=old, check=True)

        def python(code: Path, *arguments: object) -> str:
            places = {
                "PYTHONPATH": str(code),
                "NUMBA_CACHE_DIR": str(folder / f"cache-{code.name}"),
            }
            command = [sys.executable, *map(str, arguments)]
            return subprocess.run(
                command,
                cwd=folder,
                env=os.environ | places,
                check=True,
                capture_output=True,
                text=True,
            ).stdout

        def command(code: Path, source: object) -> float:
            return timed(
                lambda: python(code, "-m", "roadskel", "analyze", source, "-o", f"out-{code.name}")
            )[0]

        def printed(program: str, file: Path = porto) -> object:
            return lambda code: float(python(code, "-c", START + program, file))

        network = rs.read_file(porto)
        tenfold = write_region(network, 5, 2, folder / "ten.osm.pbf")
        for title, measure, tries, most in (
            ("The first run on the sample, s", lambda code: command(code, "coquimbo"), 1, 1 / 2),
            ("Reading Porto, s", printed(READ), 2, 1 / 3),
            ("Reading ten Portos, MB", printed(MEMORY, tenfold), 1, 1 / 2),
            ("A scenario on Porto, core-seconds", printed(SCENARIO), 1, 1 / 3),
            ("The command on Porto, s", lambda code: command(code, porto), 3, 1 / 2),
        ):
            then, now = map(
                min,
                zip(
                    *([measure(code) for code in (old, CHECKOUT)] for _ in range(tries)),
                    strict=True,
                ),
            )
            print(
                f"{title}: {now:.1f} against {then:.1f}, {now / then:.2f} "
                f"{verdict(now / then, most=most)}",
                flush=True,
            )
        trees = now / scipy_tree_seconds(network)
        print(f"  as long as {trees:.0f} SciPy trees {verdict(trees, most=650)}")


if __name__ == "__main__":
    main()
