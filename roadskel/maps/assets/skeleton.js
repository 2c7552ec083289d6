// Skeletons in the page, by the same rules as in Python: see analysis/skeleton.py.

/** "1/3" or "0.25" as [numerator, denominator] in lowest terms, or null if it is not above zero. */
function parseAlpha(text) {
  const match = /^\s*(\d{0,15})(?:[.,](\d{0,14})|\s*\/\s*(\d{1,15}))?\s*$/.exec(text);
  if (!match) return null;
  const [, whole, decimals = "", below] = match;
  const terms = [Number(whole + decimals), below ? Number(below) : 10 ** decimals.length];
  if (!terms[0] || !terms[1] || terms[0] + terms[1] > 1e15) return null;
  let [divisor, rest] = terms;
  while (rest) [divisor, rest] = [rest, divisor % rest];
  return terms.map((term) => term / divisor);
}

/** Some steps as [numerator, denominator]. Times and distances are rounded to whole ones. */
function asFraction(steps, unit) {
  const finest = unit === "s" || unit === "m" ? 1 : 10000;
  let parts = 1;
  while (parts < finest && Math.abs(steps * parts - Math.round(steps * parts)) > 1e-7) parts++;
  return [Math.max(Math.round(steps * parts), 1), parts];
}

class Skeleton {
  constructor(roads, { root, metric, reach, alpha, direction, horizon = null, variant = "" }) {
    const { metrics } = roads.variants.get(variant), graph = roads.routingGraph(variant, direction);
    this.roads = roads;
    this.root = root;
    this.inbound = direction === "in";
    this.reach = metrics.get(reach);
    const { lastArc, order } = graph.grow(root, metrics.get(metric)), lengths = graph.lengths(this.reach);
    const depth = new Float64Array(lastArc.length), far = new Float64Array(lastArc.length);
    const behind = graph.destination.slice(), parentOf = (vertex) => graph.tail[lastArc[vertex]];
    const weight = new Float64Array(lastArc.length);
    graph.end.forEach((end, node) => {
      if (end >= 0 && node !== root) weight[end] = roads.weights?.[node] ?? 1;
    });
    this.ends = roads.weights ? "people" : this.inbound ? "origins" : "destinations";
    // Steps are subdivided until the horizon is a whole number of them.
    const [cap, parts] = horizon ? asFraction(horizon * this.reach.scale, this.reach.unit) : [Infinity, 1];
    for (const vertex of order.subarray(1)) {
      depth[vertex] = depth[parentOf(vertex)] + parts * lengths[lastArc[vertex]];
      far[vertex] = graph.destination[vertex] ? Math.min(depth[vertex], cap) : -1;
      if (depth[vertex] > cap) behind[vertex] = weight[vertex] = 0;
    }
    for (let rank = order.length - 1; rank > 0; rank--) {
      const vertex = order[rank], parent = parentOf(vertex);
      far[parent] = Math.max(far[parent], far[vertex]);
      behind[parent] += behind[vertex];
      weight[parent] += weight[vertex];
    }

    // Depths become big integers in steps of 1 / (scale × whole), so that comparing them is exact.
    const [extra, kept] = parseAlpha(alpha), whole = BigInt(extra + kept);
    this.steps = BigInt(this.reach.scale) * BigInt(parts) * whole;
    this.destinations = order.length && behind[order[0]] - 1;
    this.branches = [];
    for (const vertex of order.subarray(1)) {
      if (depth[parentOf(vertex)] * (extra + kept) > far[vertex] * kept * 1.000001) continue;
      const start = BigInt(depth[parentOf(vertex)]) * whole, stop = BigInt(depth[vertex]) * whole;
      const tip = BigInt(far[vertex]) * BigInt(kept), end = tip < stop ? tip : stop;
      if (start >= end) continue;
      const edge = graph.edge[lastArc[vertex]], destinations = behind[vertex];
      const points = roads.stretch(edge, this.inbound, Number(end - start) / Number(stop - start));
      this.branches.push({ edge, start, stop, end, points, destinations, share: weight[vertex] / (weight[order[0]] || 1) });
    }
    this.findProfile();
  }

  units(depth) {
    return Number(depth) / Number(this.steps);
  }

  /** Sets the width for each stretch of radii (start, end], and the stretch where it is largest. */
  findProfile() {
    const changes = new Map();
    for (const { start, end } of this.branches) {
      changes.set(start, (changes.get(start) ?? 0) + 1);
      changes.set(end, (changes.get(end) ?? 0) - 1);
    }
    const depths = [...changes.keys()].filter((depth) => changes.get(depth)).sort((a, b) => (a < b ? -1 : 1));
    let width = 0;
    this.profile = depths.slice(1).map((end, i) => {
      width += changes.get(depths[i]);
      return { start: this.units(depths[i]), end: this.units(end), width };
    });
    const widest = this.profile.reduce((best, row) => (row.width > best.width ? row : best), { start: 0, end: 0, width: 0 });
    this.width = widest.width;
    this.longest = this.profile.at(-1)?.end ?? 0;
    this.widestRadius = this.width ? roundest(widest.start, widest.end) : 0;
  }

  /** The gateways at a radius, the busiest first. The radius counts to 12 digits. */
  cut(radius) {
    const [digits, exponent] = radius.toExponential(11).replace(".", "").split("e").map(Number);
    const shift = 10n ** BigInt(Math.abs(11 - exponent)), parts = exponent > 11 ? 1n : shift;
    const depth = BigInt(digits) * this.steps * (exponent > 11 ? shift : 1n);
    return this.branches
      .filter(({ start, end }) => start * parts < depth && depth <= end * parts)
      .sort((a, b) => b.share - a.share || a.edge - b.edge)
      .map((branch) => {
        const along = Number(depth - branch.start * parts) / Number((branch.stop - branch.start) * parts);
        return { ...branch, point: this.roads.stretch(branch.edge, this.inbound, along).at(-1) };
      });
  }

  bounds() {
    const points = this.branches.map(({ points }) => [...points.at(-1)].reverse());
    return L.latLngBounds([this.roads.latLng(this.root), ...points]);
  }

  toGeoJSON() {
    const { roads } = this;
    const features = this.branches.map(({ edge, start, end, points, destinations, share }) => ({
      type: "Feature",
      properties: {
        u: roads.ids[roads.tail[edge]],
        v: roads.ids[roads.head[edge]],
        name: roads.streetOf(edge),
        highway: roads.highwayOf(edge),
        start: this.units(start),
        end: this.units(end),
        destinations,
        share,
      },
      geometry: {
        type: "LineString",
        coordinates: (this.inbound ? [...points].reverse() : points).map((xy) => xy.map((v) => +v.toFixed(7))),
      },
    }));
    return { type: "FeatureCollection", description: roads.credit, features };
  }
}

/** The number with the fewest digits above low, up to high. */
function roundest(low, high) {
  for (let power = Math.ceil(Math.log10(high)), tries = 0; tries < 13; power--, tries++) {
    const guess = Number(`${Math.floor(Number((high / 10 ** power).toPrecision(14)))}e${power}`);
    if (guess > low) return guess;
  }
  return high;
}
