"""All widths against SciPy's bare trees: one core, two cores, and other trees."""

import statistics

from common import alone, begin, city, data_file, scipy_tree_seconds, timed, verdict

import roadskel as rs

PLAIN_ROOTS = 200


def seconds(network: rs.Network, repeats: int, **options: object) -> float:
    return timed(lambda: rs.analyze(network, checkpoint=False, **options), repeats)[0]


def against_scipy(name: str, network: rs.Network, metric: str, fast: float) -> float:
    """How many times SciPy's speed it is to do all roots in ``fast`` seconds on one core."""
    count = len(network.nodes)
    baseline = scipy_tree_seconds(network, metric)
    plain = seconds(network, 1, metric=metric, jobs=1, engine="plain", sample=PLAIN_ROOTS)
    ratio, gain = baseline * count / fast, plain / PLAIN_ROOTS * count / fast
    print(
        f"{name}, {count:,} nodes, {metric} trees: {fast:.2f} s on one core, "
        f"{1000 * fast / count:.3f} ms a root against SciPy's {1000 * baseline:.1f}\n"
        f"  {ratio:.0f} times SciPy; {gain:.0f} times the plain engine {verdict(gain, least=1)}"
    )
    return ratio


def whole_job(name: str) -> None:
    rs.analyze(city(name), checkpoint=False)


def main() -> None:
    begin("The engine")
    for engine in ("plain", "fast"):  # compile outside the clock
        rs.analyze(rs.sample("helsinki"), engine=engine)
    alone_times = {}
    for name, repeats in (("POA", 5), ("PORTO", 5), ("NY", 3)):
        network = city(name)
        # Taking turns keeps a busy spell of the machine from falling on one side only.
        turns = [[seconds(network, 1, jobs=jobs) for jobs in (1, 2)] for _ in range(repeats)]
        one, two = map(min, zip(*turns, strict=True))
        ratio, peak = against_scipy(name, network, "time", one), alone(whole_job, name)[1]
        large = name != "POA"
        if large:
            print(f"  against SciPy {verdict(ratio, least=25)}, goal {verdict(ratio, least=100)}")
        print(f"  two cores: {two:.2f} s, {one / two:.2f} times one", end=" ")
        print(verdict(one / two, least=1.8 if name == "NY" else 1.7) if large else "")
        gains = sorted(single / double for single, double in turns)
        middle = statistics.median(gains)
        print(f"  turn by turn: {gains[0]:.2f} to {gains[-1]:.2f}, median {middle:.2f}")
        print(f"  peak memory, reading included: {peak:,.0f} MB {verdict(peak, most=2000)}")
        alone_times[name] = one

    porto = city("PORTO")
    for metric in ("distance", "hops"):
        against_scipy("PORTO", porto, metric, seconds(porto, 2, metric=metric, jobs=1))
    walking = rs.read_file(data_file("osm/porto.osm.pbf"), mode="walk")
    against_scipy("Porto on foot", walking, "time", seconds(walking, 2, jobs=1))
    shared, _ = timed(lambda: rs.compare(porto, seeds=1, jobs=1, checkpoint=False))
    print(f"PORTO, 9 metric pairs by 5 α: {shared / alone_times['PORTO']:.1f} times one analysis")


if __name__ == "__main__":
    main()
