"""Comparing metrics, values of α and cities."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

import pandas as pd

from roadskel.analysis.comparison import findings, streets, tables
from roadskel.analysis.comparison.horizons import Horizons, all_horizons
from roadskel.analysis.comparison.result import City, Comparison
from roadskel.analysis.comparison.speeds import with_other_defaults
from roadskel.analysis.coverage import report_coverage
from roadskel.analysis.widths import analyze_each, choose_roots, found_of, profile_of
from roadskel.engine.checkpoint import keeping_passes
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Alpha, Settings, check_settings, parse_alpha
from roadskel.errors import RoadskelError, whole_number
from roadskel.feedback import offering
from roadskel.messages import option
from roadskel.model.metrics import BASE_UNITS
from roadskel.model.network import Network, roads_of
from roadskel.storage import PathLike

ALPHAS = ("1/4", "1/3", "1/2", "1", "2")


@offering(reach_metric="metrics")
@announce_compiling()
@keeping_passes()
def compare(
    networks: Network | Iterable[Network] | Mapping[str, Network],
    *,
    metrics: Iterable[str] | None = None,
    alphas: Iterable[Alpha] = ALPHAS,
    direction: str = "out",
    horizon: Horizons | None = None,
    seeds: int = 3,
    sample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    engine: str = "auto",
    checkpoint: bool | PathLike = True,
    client: Any = None,
) -> Comparison:
    """Measure one network or several under every pair of tree and reach metric, and several α.

    Parameters
    ----------
    networks
        One network, a list of them, or a dict of them by name.
    metrics
        By default those of "time", "distance" and "hops" that a network has. The first is the main
        one, which the headline figures and the list of streets use.
    alphas
        The main one is 1/2 if it is listed, and else the first.
    horizon
        As in `analyze`, and needed to rank cities. Other reach metrics get what a trip of that
        length typically covers, unless they have their own: ``{"time": "10min", "hops": 60}``.
        Widths are then summed up over the complete junctions, where there are any.
    seeds
        How many tie-breaks to try for the main α, from ``seed`` up. The other options are those of
        `analyze`.

    Examples
    --------
    >>> import roadskel as rs
    >>> rs.compare(rs.sample("helsinki"), alphas=[0.5]).table.shape[0]
    9
    """
    options = RunOptions(jobs, engine, checkpoint, client)
    tried = whole_number("seeds", seeds, least=1)
    fractions = list(dict.fromkeys(map(parse_alpha, _listed("alphas", alphas))))
    main = Fraction(1, 2) if Fraction(1, 2) in fractions else fractions[0]
    chosen = None if metrics is None else list(dict.fromkeys(_listed("metrics", metrics)))
    named = _named(networks)
    sources = [
        (roads, chosen or [metric for metric in BASE_UNITS if metric in roads.metric_names])
        for roads in map(roads_of, named.values())
    ]
    horizons = {} if horizon is None else all_horizons(sources, horizon, direction, seed)
    plans = []  # all are checked before the first long run
    for (name, network), (roads, names) in zip(named.items(), sources, strict=True):
        pairs = [
            check_settings(
                roads, metric, reach_metric, main, direction, seed, horizons.get(reach_metric)
            )
            for metric, reach_metric in product(names, repeat=2)
        ]
        plans.append((name, network, pairs))
    cities = [_measure(*plan, sorted(fractions), tried, sample, options) for plan in plans]
    if horizon is None:
        main_city = sources[0][0]
        report_coverage(main_city, plans[0][2][0], found_of(cities[0].main).completeness)
    return Comparison(cities, plans[0][2][0])


def _listed(name: str, values: Any) -> list[Any]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if not listed:
        raise RoadskelError(option(name) + f" must be a list of one value or more, not {values!r}.")
    return listed


def _named(networks: Any) -> dict[str, Network]:
    if isinstance(networks, Mapping) and networks:
        return {str(name): network for name, network in networks.items()}
    named: dict[str, Network] = {}
    for network in [networks] if isinstance(networks, Network) else _listed("networks", networks):
        name = roads_of(network).title
        named[f"{name} ({len(named) + 1})" if name in named else name] = network
    return named


def _measure(
    name: str,
    network: Network,
    pairs: list[Settings],
    alphas: list[Fraction],
    seeds: int,
    sample: int | None,
    options: RunOptions,
) -> City:
    roads, first = roads_of(network), pairs[0]
    roots = choose_roots(roads, None, sample, first.seed)
    by_alpha = {pair: [replace(pair, alpha=alpha) for alpha in alphas] for pair in pairs}
    by_seed = {pair: [replace(pair, seed=pair.seed + i) for i in range(seeds)] for pair in pairs}
    wanted = [first, *(one for pair in pairs for one in (*by_alpha[pair], *by_seed[pair]))]
    found = dict(zip(wanted, analyze_each(network, wanted, roots, options), strict=True))
    timed = [pair for pair in pairs if pair.metric == "time"]
    retimed = [
        dict(zip(timed, analyze_each(other, timed, roots, options), strict=True))
        for other in (with_other_defaults(roads) if timed else [])
    ]
    main, counted = found[first], tables.counted_roots(found[first])
    if first.horizon is not None:
        report_coverage(roads, first, found_of(main).completeness)
    rows = []
    for pair in pairs:
        for one in by_alpha[pair]:
            reseeded = [found[other] for other in (by_seed[pair] if one == pair else [one])]
            others = [results[one] for results in retimed if one in results]
            rows.append(tables.width_row(found[one], counted, reseeded, others))
    results = {(pair.metric, pair.reach_metric): found[pair] for pair in pairs}
    widths = {pair: result.nodes["width"][counted] for pair, result in results.items()}
    own = {metric: width for (metric, reach), width in widths.items() if metric == reach}
    parts = {
        "comparison": pd.DataFrame(rows),
        "agreement": tables.agreement(widths),
        "differences": tables.differences(roads, roots[counted], own),
        "arterials": streets.arterials(roads, main, first),
        "cities": pd.DataFrame([tables.city_row(main, counted)]),
        "profile": profile_of(main).table(complete_only=not counted.all()).reset_index(),
    }
    units = {pair.reach_metric: roads.metric(pair.reach_metric).unit for pair in pairs}
    sentences = list(findings.city_findings(parts, first.alpha, main.exact, units))
    return City(name, results, parts, sentences)
