// Unpacks what payload.py packed, and looks things up in a network.

const DEGREE = 1e6;

async function unpack({ arrayBytes, block }) {
  const text = atob(block);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const json = new TextDecoder().decode(bytes.subarray(arrayBytes));
  return JSON.parse(json, (_, value) => (value?.$at === undefined ? value : readArray(bytes, value)));
}

function readArray(bytes, { $at, count, width, smooth }) {
  const values = new Float64Array(count);
  if (!width) return values;
  let sum = 0;
  for (let i = 0; i < count; i++) {
    let half = 0;
    for (let plane = width - 1; plane > 0; plane--) half = half * 256 + bytes[$at + plane * count + i];
    const lowest = bytes[$at + i];
    half = half * 128 + (lowest >> 1);
    const value = lowest & 1 ? -half - 1 : half;
    values[i] = smooth ? (sum += value) : value;
  }
  return values;
}

// Across the 180th meridian, longitudes run on from the network's own.
let middleLon = 0;
const unwound = (lon) => lon - 360 * Math.round((lon - middleLon) / 360);

// Web Mercator, with the world one unit wide.
const worldX = (lon) => unwound(lon) / 360 + 0.5;
const worldY = (lat) => 0.5 - Math.atanh(Math.sin((lat * Math.PI) / 180)) / (2 * Math.PI);

class Roads {
  constructor(data) {
    const degrees = (values) => values.map((value) => value / DEGREE);
    this.name = data.name;
    this.credit = data.credit;
    this.ids = data.ids;
    this.tie = data.tie;
    this.backward = data.backward;
    this.inMargin = data.inMargin;
    /** @type {Float64Array} */
    this.weights = null;
    this.street = data.street;
    this.highway = data.highway;
    this.tail = Int32Array.from(data.tail);
    this.head = Int32Array.from(data.head);
    this.shape = Int32Array.from(data.shape);
    this.shapeEnds = Int32Array.from(data.shapeEnds);
    middleLon = Math.abs(data.lon[0]) > 170 * DEGREE ? data.lon[0] / DEGREE : middleLon;
    this.lon = degrees(data.lon).map(unwound);
    this.lat = degrees(data.lat);
    this.cornerLon = degrees(data.cornerLon).map(unwound);
    this.cornerLat = degrees(data.cornerLat);
    this.x = this.lon.map(worldX);
    this.y = this.lat.map(worldY);
    this.cornerX = this.cornerLon.map(worldX);
    this.cornerY = this.cornerLat.map(worldY);
    // A scenario has the network before and after.
    const byName = (metrics) => new Map(metrics.map((metric) => [metric.name, metric]));
    this.variants = new Map(data.variants.map(({ name, metrics, graphs }) => [name, { metrics: byName(metrics), graphs }]));
    this.metrics = this.variants.values().next().value.metrics;
    this.nodeCount = this.lon.length;
    this.edgeOfShape = new Int32Array(this.shapeEnds.length);
    this.shape.forEach((shape, edge) => (this.edgeOfShape[shape] = edge));
    this.marginShape = this.edgeOfShape.map((edge) => this.inMargin[this.tail[edge]] && this.inMargin[this.head[edge]]);
    this.boxes = new Float64Array(4 * this.shapeEnds.length);
    for (let shape = 0; shape < this.shapeEnds.length; shape++) {
      let left = 1, top = 1, right = 0, bottom = 0;
      for (let i = this.shapeStart(shape); i < this.shapeEnds[shape]; i++) {
        left = Math.min(left, this.cornerX[i]);
        right = Math.max(right, this.cornerX[i]);
        top = Math.min(top, this.cornerY[i]);
        bottom = Math.max(bottom, this.cornerY[i]);
      }
      this.boxes.set([left, top, right, bottom], 4 * shape);
    }
  }

  routingGraph(variant, direction) {
    const { graphs } = this.variants.get(variant);
    if (!(graphs[direction] instanceof RoutingGraph)) graphs[direction] = new RoutingGraph(this, graphs[direction], direction);
    return graphs[direction];
  }

  shapeStart(shape) {
    return shape ? this.shapeEnds[shape - 1] : 0;
  }

  /** @param {number} shape @param {number[]} sides */
  touches(shape, [left, top, right, bottom]) {
    const at = 4 * shape, box = this.boxes;
    return box[at] <= right && box[at + 2] >= left && box[at + 1] <= bottom && box[at + 3] >= top;
  }

  streetOf(edge) {
    return this.street.texts[this.street.codes[edge]] ?? null;
  }

  highwayOf(edge) {
    return this.highway.texts[this.highway.codes[edge]] ?? null;
  }

  nameOf(edge) {
    return this.streetOf(edge) ?? `Unnamed ${(this.highwayOf(edge) ?? "road").replaceAll("_", " ")}`;
  }

  placeOf(node) {
    const names = new Set();
    for (let edge = 0; edge < this.tail.length; edge++) {
      if (this.tail[edge] === node || this.head[edge] === node) names.add(this.streetOf(edge));
    }
    names.delete(null);
    return [...names].sort().join(" / ") || `Junction ${this.ids[node]}`;
  }

  latLng(node) {
    return [this.lat[node], this.lon[node]];
  }

  /** Of the area, without its margin. */
  bounds() {
    const extreme = (pick, values) => values.filter((_, node) => !this.inMargin[node]).reduce((a, b) => pick(a, b));
    return [Math.min, Math.max].map((pick) => [extreme(pick, this.lat), extreme(pick, this.lon)]);
  }

  /** The nearest node that passes a test, and its distance in world units. */
  nearestNode({ lng, lat }, passes = (node) => node >= 0) {
    const x = worldX(lng), y = worldY(lat);
    let best = -1, least = Infinity;
    for (let node = 0; node < this.nodeCount; node++) {
      const squared = (this.x[node] - x) ** 2 + (this.y[node] - y) ** 2;
      if (squared < least && passes(node)) [best, least] = [node, squared];
    }
    return [best, Math.sqrt(least)];
  }

  /** The nearest line within a distance that passes a test, or -1. */
  nearestShape({ lng, lat }, within, passes) {
    const point = L.point(worldX(lng), worldY(lat));
    const box = [point.x - within, point.y - within, point.x + within, point.y + within];
    const corner = (i) => L.point(this.cornerX[i], this.cornerY[i]);
    let best = -1;
    for (let shape = 0; shape < this.shapeEnds.length; shape++) {
      if (!this.touches(shape, box) || !passes(shape)) continue;
      for (let i = this.shapeStart(shape) + 1; i < this.shapeEnds[shape]; i++) {
        const distance = L.LineUtil.pointToSegmentDistance(point, corner(i - 1), corner(i));
        if (distance < within) [best, within] = [shape, distance];
      }
    }
    return best;
  }

  /** The [lon, lat] points of an edge from its tail or its head, up to a share of its length. */
  stretch(edge, fromHead, share) {
    const points = [];
    for (let i = this.shapeStart(this.shape[edge]); i < this.shapeEnds[this.shape[edge]]; i++) {
      points.push([this.cornerLon[i], this.cornerLat[i]]);
    }
    if (Boolean(this.backward[edge]) !== fromHead) points.reverse();
    if (share >= 1) return points;
    const squeeze = Math.cos((points[0][1] * Math.PI) / 180);
    const steps = points.slice(1).map(([x, y], i) => Math.hypot((x - points[i][0]) * squeeze, y - points[i][1]));
    let left = share * steps.reduce((a, b) => a + b), i = 0;
    while (i < steps.length - 1 && left > steps[i]) left -= steps[i++];
    const part = steps[i] ? left / steps[i] : 0;
    return [...points.slice(0, i + 1), points[i].map((from, axis) => from + part * (points[i + 1][axis] - from))];
  }
}
