"""What turns and delays cost, and how our times compare with OSRM's."""

import numpy as np
import pandas as pd
from common import begin, data_file, timed, verdict

import roadskel as rs


def against_osrm(city: str, network: rs.Network) -> str:
    reference = pd.read_csv(data_file(f"reference/osrm-times.{city}.csv"), index_col="id")
    labels = rs.hub_labels(network, method="hierarchical")
    ours = labels.matrix(reference[["lon", "lat"]], snap="street").to_numpy()
    theirs = reference.filter(like="to_").to_numpy()
    known = np.isfinite(ours + theirs) & (theirs > 0)
    ratios = ours[known] / theirs[known]
    close = np.mean(np.abs(ratios - 1) <= 0.1)
    return f"median {np.median(ratios):.2f} of OSRM's, {close:.0%} of pairs within a tenth"


def main() -> None:
    begin("Turns")
    choices = {"no turns": {"turns": False}, "turns": {}, "delays": {"delays": True}}
    for city in ("porto-alegre", "porto"):
        networks = {
            name: rs.read_file(data_file(f"osm/{city}.osm.pbf"), **x) for name, x in choices.items()
        }
        for name, network in networks.items():
            print(f"{city}, {name}: {against_osrm(city, network)}")

    def once(network: rs.Network) -> float:
        seconds, result = timed(lambda: rs.analyze(network, jobs=1, checkpoint=False))
        assert result.summary()["engine"] == "fast"
        return seconds

    tries = [list(map(once, networks.values())) for _ in range(3)]
    free, turns, delays = map(min, zip(*tries, strict=True))
    print(f"Porto on one core: {free:.2f} s without turns")
    print(f"  with its restrictions: {turns / free:.2f} times {verdict(turns / free, most=1.2)}")
    print(f"  with delays everywhere: {delays / free:.2f} times {verdict(delays / free, most=5)}")


if __name__ == "__main__":
    main()
