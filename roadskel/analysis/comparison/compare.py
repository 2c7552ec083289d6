"""Comparing metrics, values of α and cities."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

import pandas as pd

from roadskel.analysis.comparison import findings, streets, tables
from roadskel.analysis.comparison.result import City, Comparison
from roadskel.analysis.widths import analyze_each, choose_roots
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Alpha, Settings, check_settings, parse_alpha
from roadskel.errors import RoadskelError, whole_number
from roadskel.messages import option
from roadskel.model.metrics import BASE_UNITS
from roadskel.model.network import Network, roads_of
from roadskel.storage import PathLike

ALPHAS = ("1/4", "1/3", "1/2", "1", "2")


def compare(
    networks: Network | Iterable[Network] | Mapping[str, Network],
    *,
    metrics: Iterable[str] | None = None,
    alphas: Iterable[Alpha] = ALPHAS,
    direction: str = "out",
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
    plans = []
    for name, network in _named(networks).items():  # check them all before the first long run
        roads = roads_of(network)
        names = chosen or [metric for metric in BASE_UNITS if metric in roads.metric_names]
        pairs = [
            check_settings(roads, metric, reach_metric, main, direction, seed)
            for metric, reach_metric in product(names, repeat=2)
        ]
        plans.append((name, network, pairs))
    cities = [_measure(*plan, sorted(fractions), tried, sample, options) for plan in plans]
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
    roads = roads_of(network)
    roots = choose_roots(roads, None, sample, pairs[0].seed)
    by_alpha = {pair: [replace(pair, alpha=alpha) for alpha in alphas] for pair in pairs}
    by_seed = {pair: [replace(pair, seed=pair.seed + i) for i in range(seeds)] for pair in pairs}
    wanted = [one for pair in pairs for one in (*by_alpha[pair], *by_seed[pair])]
    found = dict(zip(wanted, analyze_each(network, wanted, roots, options), strict=True))
    rows = []
    for pair in pairs:
        for one in by_alpha[pair]:
            tries = [found[other].dimension for other in (by_seed[pair] if one == pair else [one])]
            rows.append(
                {"metric": one.metric, "reach_metric": one.reach_metric, "alpha": float(one.alpha)}
                | tables.width_row(found[one])
                | {"seeds": len(tries), "dimension_min": min(tries), "dimension_max": max(tries)}
            )
    results = {(pair.metric, pair.reach_metric): found[pair] for pair in pairs}
    widths = {pair: result.nodes["width"] for pair, result in results.items()}
    own = {metric: width for (metric, reach), width in widths.items() if metric == reach}
    main = found[pairs[0]]
    headline = {"dimension": main.dimension, "mean_width": main.mean_width, "exact": main.exact}
    parts = {
        "comparison": pd.DataFrame(rows),
        "agreement": tables.agreement(widths),
        "differences": tables.differences(roads, roots, own),
        "arterials": streets.arterials(roads, main, pairs[0]),
        "cities": pd.DataFrame([tables.size_row(roads) | headline]),
    }
    sentences = list(findings.city_findings(parts, pairs[0].alpha, main.exact))
    return City(name, results, parts, sentences)
