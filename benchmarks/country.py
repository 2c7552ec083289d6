"""Synthetic countries, from reading to written results.

Usage: country.py COPIES [horizon | dask] [short]
"""

import os
import signal
import sys
import tempfile
import time
from pathlib import Path

from common import alone, begin, data_file, scipy_tree_seconds, timed, verdict
from regions import write_region

import roadskel as rs
from roadskel.engine.checkpoint import Totals

# For each number of Portos: their columns and rows, the least times SciPy, and the most GB.
SIZES = {5: (5, 1, 0, 4), 20: (5, 4, 1000, 4), 100: (10, 10, 2500, 12)}
CHECKED_ROOTS = 30


def agrees(result: rs.Analysis, horizon: str | None) -> bool:
    plain = rs.analyze(result.network, horizon=horizon, sample=CHECKED_ROOTS, engine="plain").nodes
    columns = ["width", "integrated_width"]
    return plain[columns].equals(result.nodes.loc[plain.index, columns])


def whole_job(file: Path, horizon: str | None) -> float:
    """Returns how many times SciPy's speed it had, core for core."""
    rs.analyze(rs.sample("coquimbo"))  # compile outside the clock
    reading, network = timed(lambda: rs.read_file(file))
    began = time.process_time()
    seconds, result = timed(lambda: rs.analyze(network, horizon=horizon, checkpoint=False))
    work, summary = time.process_time() - began, result.summary()
    print(f"{result}, {summary['nodes']:,} nodes, by the {summary['engine']} engine")
    print(
        f"  reading {reading:.0f} s; analysing {seconds:.0f} s, {work:.0f} core-seconds", flush=True
    )
    writing = timed(lambda: rs.export(result, file.parent / "out"))[0]
    page = (file.parent / "out/map.html").stat().st_size / 2**20
    print(
        f"  {1e6 * work / summary['nodes']:.0f} µs a root; writing {writing:.0f} s, with a map of "
        f"{page:.0f} MB"
    )
    print(
        f"  {CHECKED_ROOTS} roots agree with the plain engine: {agrees(result, horizon)}",
        flush=True,
    )
    return 0 if horizon else scipy_tree_seconds(network) * summary["nodes"] / work


def on_a_cluster(file: Path) -> None:
    from distributed import Client, LocalCluster

    network, add = rs.read_file(file), Totals.add
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as local,
        Client(local) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def add_and_kill(self: Totals, part: object) -> None:
            add(self, part)
            if victims and self.done.mean() > 0.3:
                os.kill(victims.pop(), signal.SIGKILL)

        Totals.add = add_and_kill
        seconds, result = timed(lambda: rs.analyze(network, client=client, checkpoint=False))
    assert not victims
    print(f"{result} in {seconds:.0f} s, with one of two workers killed")
    print(f"  {CHECKED_ROOTS} roots agree with the plain engine: {agrees(result, None)}")


def main(copies: str = "20", *kind: str) -> None:
    begin(" ".join([copies, "Portos", *kind]))
    columns, rows, least, most = SIZES[int(copies)]
    with tempfile.TemporaryDirectory() as folder:
        file = write_region(
            rs.read_file(data_file("osm/porto.osm.pbf")),
            columns,
            rows,
            Path(folder, "region.osm.pbf"),
            short="short" in kind,
        )
        if "dask" in kind:
            return on_a_cluster(file)
        ratio, peak = alone(whole_job, file, "10min" if "horizon" in kind else None)
    if ratio:
        print(f"  {ratio:,.0f} times SciPy {verdict(ratio, least=least)}")
    return print(f"  peak memory {peak / 1024:.1f} GB {verdict(peak / 1024, most=most)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
