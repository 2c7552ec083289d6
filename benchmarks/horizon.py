"""What a horizon and a cut cost, and how the time for each root grows with the map."""

import tempfile
from pathlib import Path

from common import begin, data_file, timed, verdict
from regions import write_region

import roadskel as rs

PORTO_BOX = (-8.69, 41.138, -8.553, 41.186)


def seconds(network: rs.Network, choices: list[dict[str, str]], repeats: int) -> list[float]:
    """Taking turns keeps a busy spell of the machine from falling on one side only."""

    def once(options: dict[str, str]) -> float:
        return timed(lambda: rs.analyze(network, jobs=1, checkpoint=False, **options))[0]

    turns = [list(map(once, choices)) for _ in range(repeats)]
    return list(map(min, zip(*turns, strict=True)))


def main() -> None:
    begin("Horizons")
    file = data_file("osm/porto.osm.pbf")
    porto = rs.read_file(file)
    choices = [{"horizon": h} for h in ("3min", "10min", "30min", "10h")] + [{"cut": "2min"}]
    for name, network in (
        ("Porto", porto),
        ("Its city box", rs.read_file(file, bbox=PORTO_BOX, margin="10min")),
    ):
        plain, *others = seconds(network, [{}, *choices], 3)
        print(f"{name}, with no horizon: {plain:.2f} s on one core")
        for options, other in zip(choices, others, strict=True):
            target = verdict(round(other / plain, 2), most=1) if "horizon" in options else ""
            print(f"  {options}: {other / plain:.2f} times that {target}")
    for margin in ("3min", "5min", "10min"):
        box = rs.read_file(file, bbox=PORTO_BOX, margin=margin)
        share = rs.analyze(box, horizon=margin).summary()["complete_share"]
        print(f"Complete at {margin}: {share:.1%} {verdict(share, least=0.95)}")
    with tempfile.TemporaryDirectory() as folder:
        regions = [
            rs.read_file(write_region(porto, *size, Path(folder, "x.osm.pbf"), short=short))
            for size, short in (((1, 1), True), ((5, 2), True), ((5, 2), False))
        ]
    tries = [
        [seconds(net, [{"horizon": "10min"}], 1)[0] / len(net.nodes) for net in regions]
        for _ in range(2)
    ]
    one, *tens = map(min, zip(*tries, strict=True))
    print(f"At 10 minutes, {1e6 * one:.0f} µs a root in Porto")
    for links, ten in zip(("short", "long"), tens, strict=True):
        print(f"  ten Portos, {links} links: {ten / one:.2f} times {verdict(ten / one, most=1.5)}")


if __name__ == "__main__":
    main()
