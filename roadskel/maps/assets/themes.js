// The views that Python computed: coloured nodes or roads, and drawn features.

class Theme {
  constructor(roads, data) {
    this.roads = roads;
    this.key = data.key;
    this.label = data.label;
    this.title = data.title;
    this.text = data.text;
    this.note = data.note;
    this.on = data.on;
    this.percent = data.percent;
    this.bands = data.bands;
    this.features = data.features;
    this.profile = data.profile;
    this.size = data.size;
    this.zones = data.zones;
    this.frame = data.frame;
    this.muted = data.on === "edges" ? roads.marginShape : data.muted;
    this.valueName = data.value_name;
    this.members = data.bands.map(() => []);
    if (!data.values) return;
    this.values = data.values.map((value) => (value === data.missing ? NaN : value / data.steps));
    if (this.on === "edges") {
      // One line stands for both directions of a street, and shows the more telling one.
      const byShape = new Float64Array(roads.shapeEnds.length).fill(NaN);
      this.values.forEach((value, edge) => {
        const shown = byShape[roads.shape[edge]];
        if (Number.isNaN(shown) || Math.abs(value) > Math.abs(shown)) byShape[roads.shape[edge]] = value;
      });
      this.values = byShape;
    }
    this.values.forEach((value, item) => this.members[this.bands.findLastIndex((band) => value >= band.least)]?.push(item));
  }

  paint(pen) {
    const order = [...this.bands.keys()].sort((a, b) => this.bands[a].rank - this.bands[b].rank);
    const sparse = this.members.reduce((sum, nodes) => sum + nodes.length, 0) < 3000;
    for (const muted of [1, 0]) {
      for (const index of order) {
        const { colour, size } = this.bands[index], members = this.members[index].filter((item) => (this.muted?.[item] ?? 0) === muted);
        if (this.on === "edges") pen.roads(this.roads, muted ? paled(colour, 0.45) : colour, size * Math.sqrt(pen.boldness), members);
        else if (this.on === "zones") for (const zone of members) pen.zone(this.zones[zone].rings, colour);
        else pen.nodes(this.roads, muted ? paled(colour) : colour, size * (sparse ? 3 * Math.sqrt(pen.boldness) : 1.7 * pen.boldness), members);
      }
    }
    for (const { shapes, colour, size, hollow, cased } of this.features) {
      if (cased) for (const points of shapes) pen.line(points, "#fff", size + 4);
      for (const points of shapes) {
        if (points.length > 1) pen.line(points, colour, size);
        else if (hollow) pen.dot(points[0], "#fff", size, { outline: colour, rim: size / 2 });
        else pen.dot(points[0], colour, size);
      }
    }
  }

  bounds() {
    const drawn = this.values ? [] : this.features.flatMap(({ shapes }) => shapes.flat());
    const points = this.frame ? [this.frame.slice(0, 2), this.frame.slice(2)] : drawn;
    if (!points.length) return this.roads.bounds();
    return L.latLngBounds(points.map(([lon, lat]) => [lat, unwound(lon)])).pad(this.frame ? 0.05 : 0);
  }

  /** The tooltip's lines for a position, or null. `within` is in world units. */
  describe(position, within) {
    const { roads, values } = this;
    const here = L.point(worldX(position.lng), worldY(position.lat));
    for (const { label, shapes, tips } of [...this.features].reverse()) {
      const hit = shapes.findIndex((points) => distanceToLine(here, points) < within);
      if (hit >= 0) return [tips[hit], label];
    }
    if (!values) return null;
    const known = (item) => !Number.isNaN(values[item]);
    const reading = (item) => `${this.valueName}: ${this.percent ? percent(values[item]) : number(values[item] / this.size, Math.abs(values[item] / this.size) < 100 ? 1 : 0)}`;
    if (this.on === "edges") {
      const shape = roads.nearestShape(position, within, known);
      return shape < 0 ? null : [roads.nameOf(roads.edgeOfShape[shape]), reading(shape)];
    }
    if (this.on === "zones") {
      const zone = this.zones.findIndex(({ rings }, item) => known(item) && encloses(rings, position));
      return zone < 0 ? null : [this.zones[zone].name, reading(zone)];
    }
    const [node, distance] = roads.nearestNode(position, known);
    return distance > within ? null : [roads.placeOf(node), reading(node) + (this.muted?.[node] ? " (not complete)" : "")];
  }

  legend() {
    const bands = this.bands.map(({ label, colour, size }) => legendRow(label, colour, this.on === "edges" ? size : 0));
    const features = this.features.map(({ label, colour, size, shapes, hollow }) =>
      legendRow(label, colour, shapes[0].length > 1 ? size : 0, hollow),
    );
    const pale = this.on === "edges" ? legendRow("Pale: in the margin", paled(COLOURS.skeleton, 0.45), 2) : legendRow("Pale: not complete", paled(COLOURS.ink), 0);
    const muted = this.values && this.muted?.includes(1) ? [pale] : [];
    return [make("strong", {}, this.valueName || this.label), ...bands.reverse(), ...muted, ...features];
  }
}

function encloses(rings, { lng, lat }) {
  const crosses = ([x, y], [nextX, nextY]) => y > lat !== nextY > lat && lng < x + ((nextX - x) * (lat - y)) / (nextY - y);
  return rings.flatMap((ring) => ring.slice(1).filter((point, i) => crosses(ring[i], point))).length % 2 === 1;
}

function distanceToLine(here, points) {
  const corners = points.map(([lon, lat]) => L.point(worldX(lon), worldY(lat)));
  return corners.reduce(
    (least, corner, i) => Math.min(least, L.LineUtil.pointToSegmentDistance(here, corners[Math.max(i - 1, 0)], corner)),
    Infinity,
  );
}

/** A line of some thickness, or with none a dot. */
function legendRow(label, colour, thickness, hollow = false) {
  const swatch = make("i", { class: thickness ? "stroke" : "spot" });
  Object.assign(swatch.style, { background: hollow ? "#fff" : colour, borderColor: colour });
  if (thickness) swatch.style.height = `${Math.max(thickness, 1.5)}px`;
  return make("div", {}, make("span", {}, swatch), label);
}
