// Street names on the map. The main streets come first, and others as they get room.

const LABEL_FONT = "11px system-ui, sans-serif";
const LABEL_GAP = 20; // pixels between two names
const PIXELS_PER_LABEL = 42000;
const MOST_TRIES = 600;

class StreetNames {
  constructor(roads) {
    this.roads = roads;
    // The two directions of one shape may have different names.
    const shapes = roads.street.texts.map(() => new Set());
    roads.shape.forEach((shape, edge) => shapes[roads.street.codes[edge]]?.add(shape));
    this.shapes = shapes.map((some) => [...some]);
    /** The street that the reader has looked for. */
    this.found = -1;
    this.shown = [];
  }

  bounds(street) {
    const { roads } = this, edges = this.shapes[street].map((shape) => roads.edgeOfShape[shape]);
    return L.latLngBounds(edges.flatMap((edge) => [roads.latLng(roads.tail[edge]), roads.latLng(roads.head[edge])]));
  }

  highlight(pen) {
    if (this.found >= 0) pen.roads(this.roads, "#ffe14d", 13, this.shapes[this.found]);
  }

  paint(pen) {
    const { context, view } = pen, taken = [], { texts } = this.roads.street;
    const most = ((view[2] - view[0]) * (view[3] - view[1]) * pen.scale ** 2) / PIXELS_PER_LABEL;
    Object.assign(context, { font: LABEL_FONT, textAlign: "center", fillStyle: COLOURS.ink, strokeStyle: "#fff", lineWidth: 3 });
    this.shown = [];
    let tries = 0;
    for (const street of new Set([...(this.found >= 0 ? [this.found] : []), ...texts.keys()])) {
      const shapes = this.shapes[street].filter((shape) => this.roads.touches(shape, view));
      if (!shapes.length) continue;
      if (++tries > MOST_TRIES || this.shown.length >= most) break;
      const half = context.measureText(texts[street]).width / 2;
      const place = this.places(pen, shapes, half, street === this.found).find(({ dots }) =>
        dots.every(([x, y]) => taken.every(([otherX, otherY]) => Math.hypot(x - otherX, y - otherY) > LABEL_GAP)),
      );
      if (!place) continue;
      taken.push(...place.dots);
      this.shown.push(texts[street]);
      context.save();
      context.translate(place.x, place.y);
      context.rotate(place.angle);
      context.strokeText(texts[street], 0, -5);
      context.fillText(texts[street], 0, -5);
      context.restore();
    }
  }

  /** Where a name may stand: along stretches in view that are about as long as it, and straight. */
  places({ scale, origin, view }, shapes, half, anywhere) {
    const { roads } = this, points = [], [left, top, right, bottom] = view.map((side, i) => side * scale - (i % 2 ? origin.y : origin.x));
    const inView = ([x, y]) => x > left && x < right && y > top + 12 && y < bottom - 12;
    for (const shape of shapes) {
      for (let i = roads.shapeStart(shape) + 1; i < roads.shapeEnds[shape]; i++) {
        const [x, y] = [roads.cornerX[i] * scale - origin.x, roads.cornerY[i] * scale - origin.y];
        const [dx, dy] = [(roads.cornerX[i - 1] - roads.cornerX[i]) * scale, (roads.cornerY[i - 1] - roads.cornerY[i]) * scale];
        const steps = Math.min(Math.ceil(Math.hypot(dx, dy) / 12), 400);
        for (let step = 0; step < steps; step++) points.push([x + (dx * step) / steps, y + (dy * step) / steps]);
      }
    }
    const visible = points.filter(inView).sort((a, b) => a[0] + a[1] - b[0] - b[1]);
    return [0.5, 0.25, 0.75].flatMap((share) => {
      if (!visible.length) return [];
      const [x, y] = visible[Math.floor(share * visible.length)];
      const near = visible.map(([a, b]) => [a - x, b - y]).filter(([a, b]) => Math.hypot(a, b) < half + 6);
      const sum = (term) => near.reduce((total, [a, b]) => total + term(a, b), 0);
      const angle = Math.atan2(sum((a, b) => 2 * a * b), sum((a, b) => a * a - b * b)) / 2, [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const extent = (measure) => near.reduce((most, [a, b]) => Math.max(most, measure(a, b)), 0);
      const long = Math.min(extent((a, b) => a * cos + b * sin), extent((a, b) => -a * cos - b * sin)) > 0.6 * half;
      const count = Math.ceil(half / 5), dots = Array.from({ length: count + 1 }, (_, i) => half * ((2 * i) / count - 1)).map((d) => [x + d * cos, y + d * sin]);
      return anywhere || (long && extent((a, b) => Math.abs(b * cos - a * sin)) < 14 && dots.every(inView)) ? [{ x, y, angle, dots }] : [];
    });
  }
}
