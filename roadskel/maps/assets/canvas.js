// Drawing a whole city on a canvas, which stays quick where one element for each road would not.

/** Filled in from themes.py. @type {Record<string, any>} */
const COLOURS = {};

/**
 * A Leaflet layer that calls paint(pen) after every move. L.Canvas brings the zoom animation.
 * @type {new (paint: (pen: Pen) => void) => L.Canvas & { repaint(): void }}
 */
const Sheet = L.Canvas.extend({
  initialize(paint) {
    L.Canvas.prototype["initialize"].call(this, { padding: 0.15 });
    this.paint = paint;
  },
  _draw() {
    this._ctx.save();
    this.paint(new Pen(this._ctx, this._map, this._bounds));
    this._ctx.restore();
  },
  repaint() {
    if (this._map) this._redraw();
  },
});

/** A colour mixed with the paper's. Transparency would add up where marks overlap. */
const paled = (colour, strength = COLOURS.muted) => `color-mix(in srgb, ${colour} ${100 * strength}%, #eeede8)`;

class Pen {
  constructor(context, map, bounds) {
    this.context = context;
    this.scale = 256 * 2 ** map.getZoom();
    this.origin = map.getPixelOrigin();
    const [low, high] = [bounds.min, bounds.max].map((corner) => corner.add(this.origin).divideBy(this.scale));
    this.box = [low.x, low.y, high.x, high.y];
    const seen = map.getPixelBounds();
    this.view = [seen.min.x, seen.min.y, seen.max.x, seen.max.y].map((side) => side / this.scale);
    // Marks grow as the reader zooms in, but far more slowly than the map.
    this.boldness = Math.min(Math.max(1.28 ** (map.getZoom() - 12.5), 0.55), 3);
    context.lineJoin = context.lineCap = "round";
  }

  pixel([lon, lat]) {
    return [worldX(lon) * this.scale - this.origin.x, worldY(lat) * this.scale - this.origin.y];
  }

  roads(roads, colour, width, shapes) {
    const { context, scale, origin } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: width > 1.5 ? "round" : "butt" });
    context.beginPath();
    let pending = 0;
    for (const shape of shapes) {
      if (!roads.touches(shape, this.box)) continue;
      const first = roads.shapeStart(shape), last = roads.shapeEnds[shape] - 1;
      let lastX = 0, lastY = 0;
      for (let i = first; i <= last; i++) {
        const x = roads.cornerX[i] * scale - origin.x, y = roads.cornerY[i] * scale - origin.y;
        if (i === first) context.moveTo(x, y);
        else if (i === last || Math.abs(x - lastX) + Math.abs(y - lastY) > 2) context.lineTo(x, y);
        else continue;
        lastX = x;
        lastY = y;
      }
      // Browsers slow down sharply on very long paths.
      if (++pending % 200 === 0) {
        context.stroke();
        context.beginPath();
      }
    }
    context.stroke();
  }

  allRoads(roads) {
    const width = Math.min(0.75 * this.boldness, 2.5), shapes = roads.marginShape.map((_, shape) => shape);
    this.roads(roads, COLOURS.margin, width, shapes.filter((shape) => roads.marginShape[shape]));
    this.roads(roads, COLOURS.road, width, shapes.filter((shape) => !roads.marginShape[shape]));
  }

  nodes(roads, colour, radius, nodes) {
    const { context, scale, origin } = this, [left, top, right, bottom] = this.box;
    context.fillStyle = colour;
    for (const node of nodes) {
      const x = roads.x[node], y = roads.y[node];
      if (x < left || x > right || y < top || y > bottom) continue;
      context.beginPath();
      if (radius < 1.6) context.rect(x * scale - origin.x - radius, y * scale - origin.y - radius, 2 * radius, 2 * radius);
      else context.arc(x * scale - origin.x, y * scale - origin.y, radius, 0, 2 * Math.PI);
      context.fill();
    }
  }

  line(points, colour, width) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
    context.beginPath();
    for (const point of points) context.lineTo(...this.pixel(point));
    context.stroke();
  }

  zone(rings, colour) {
    const { context } = this;
    Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1, globalAlpha: 0.8 });
    context.beginPath();
    for (const ring of rings) {
      context.moveTo(...this.pixel(ring[0]));
      for (const point of ring) context.lineTo(...this.pixel(point));
    }
    context.fill("evenodd");
    context.stroke();
    context.globalAlpha = 1;
  }

  dot(point, fill, radius, { outline = "#fff", label = "", rim = 1.5 } = {}) {
    const { context } = this, [x, y] = this.pixel(point);
    Object.assign(context, { fillStyle: fill, strokeStyle: outline, lineWidth: rim });
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
    Object.assign(context, { fillStyle: "#fff", font: "bold 11px system-ui, sans-serif", textAlign: "center" });
    context.fillText(label, x, y + 4);
  }

  skeleton(skeleton, thickness = 1) {
    const weight = 6.5 * thickness * Math.sqrt(Math.max(this.boldness, 1));
    for (const { points, share } of skeleton.branches) this.line(points, COLOURS.skeleton, 1 + weight * Math.sqrt(share));
  }

  root({ roads, root }) {
    const point = [roads.lon[root], roads.lat[root]];
    this.dot(point, COLOURS.ink, 8);
    this.dot(point, "#fff", 2);
  }
}

