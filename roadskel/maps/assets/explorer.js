// The explorer: its state, the map, and the address that keeps both.

const NUMBERED_GATEWAYS = 9;
const HOVER_PIXELS = 9;
const BLANK_TILE_BYTES = 150;

/** A tile's bytes as text, or null if it is refused. */
async function fetchTile(address) {
  const reply = await fetch(address).catch(() => null);
  return reply?.ok && !reply.headers.has("x-blocked") ? reply.text() : null;
}

async function startExplorer(map, packed) {
  document.documentElement.lang = "en";
  document.body.prepend(byId("rs-panel"));
  const page = await unpack(packed);
  document.body.classList.toggle("rs-beside", page.beside);
  map.invalidateSize({ pan: false });
  Object.assign(window, { roadskel: new Explorer(map, page) });
  document.body.classList.add("rs-ready");
}

class Explorer {
  constructor(map, page) {
    const roads = (this.roads = new Roads(page.network));
    roads.weights = page.weights;
    this.map = map;
    this.page = page;
    this.state = { ...page.start };
    this.themes = new Map(page.themes.map((theme) => [theme.key, new Theme(roads, theme)]));
    this.names = new StreetNames(roads);
    this.panel = new Panel(this);
    this.tooltip = L.tooltip({ direction: "top", offset: [0, -8], opacity: 1 });
    // Each pane is a map, and the theme that it shows. With no theme it shows the skeleton.
    /** @type {{ map: L.Map, theme: () => Theme, legend?: HTMLElement, sheet?: InstanceType<typeof Sheet> }[]} */
    this.panes = [{ map, theme: () => this.themes.get(page.beside ? page.start.view : this.state.view) }];
    if (page.beside) this.panes.push({ map: this.secondMap(), theme: () => undefined });
    for (const pane of this.panes) pane.legend = addLegend(pane.map);
    linkMaps(this.panes.map((pane) => pane.map));
    this.readAddress();
    for (const pane of this.panes) this.startPane(pane);
    map.on("moveend", () => this.writeAddress());
    window.addEventListener("hashchange", () => this.readAddress());
    this.offerBasemap();
  }

  secondMap() {
    const element = document.body.appendChild(make("div", { id: "rs-second" }));
    return L.map(element, { zoomSnap: this.map.options.zoomSnap, maxZoom: 19, zoomControl: false });
  }

  startPane(pane) {
    const { map } = pane, { roads } = this;
    new Sheet((pen) => pen.allRoads(roads)).addTo(map);
    pane.sheet = new Sheet((pen) => {
      this.names.highlight(pen);
      if (pane.theme()) pane.theme().paint(pen);
      else pen.skeleton(this.skeleton);
      this.names.paint(pen);
      if (!pane.theme()) this.paintGateways(pen);
    }).addTo(map);
    creditRoads(map, roads.credit);
    if (this.page.skeletons) onChoice(map, (position) => this.update({ view: "skeleton", root: roads.nearestNode(position)[0] }));
    map.on("mousemove", ({ latlng }) => this.hover(pane, latlng));
    map.on("mouseout movestart", () => this.tooltip.remove());
    map.getContainer().setAttribute("role", "application");
    map.getContainer().setAttribute("aria-label", "Map. Arrow keys move it, and Enter picks the junction at its centre.");
  }

  update(changes) {
    const state = Object.assign(this.state, changes);
    const key = JSON.stringify([state.root, state.horizon, ...SETTINGS.map((name) => state[name])]);
    if (key !== this.skeletonKey) this.skeleton = new Skeleton(this.roads, state);
    this.skeletonKey = key;
    this.radius = state.radius ?? this.skeleton.widestRadius;
    this.gateways = this.skeleton.cut(this.radius);
    this.highlighted = null;
    this.panel.show();
    for (const { legend, sheet, theme } of this.panes) {
      legend.replaceChildren(...(theme()?.legend() ?? this.skeletonLegend()));
      sheet?.repaint();
    }
    this.tooltip.remove();
    this.writeAddress();
  }

  highlight(gateway) {
    this.highlighted = gateway;
    this.panes.at(-1).sheet.repaint();
  }

  paintGateways(pen) {
    for (const [index, { point }] of [...this.gateways.entries()].reverse()) {
      const numbered = index < NUMBERED_GATEWAYS;
      pen.dot(point, COLOURS.gateway, numbered ? 9 : 4.5, { label: numbered ? index + 1 : "" });
    }
    pen.root(this.skeleton);
    if (this.highlighted) pen.dot(this.highlighted.point, "#e6610155", 18, { outline: COLOURS.ink });
  }

  skeletonLegend() {
    const { ends } = this.skeleton;
    return [
      make("strong", {}, "Click anywhere for its skeleton"),
      legendRow("Chosen junction", COLOURS.ink, 0, true),
      legendRow(`Branch to 50% of ${ends}`, COLOURS.skeleton, 5.6),
      legendRow(`Branch to 1% of ${ends}`, COLOURS.skeleton, 1.7),
      legendRow(`Gateway at ${amount(this.radius, this.skeleton.reach.unit)}`, COLOURS.gateway, 0),
    ];
  }

  hover({ map, theme }, position) {
    const within = HOVER_PIXELS / (256 * 2 ** map.getZoom());
    const lines = (theme() ?? this).describe(position, within);
    if (!lines) return this.tooltip.remove();
    const content = make("div", {}, make("b", {}, make("bdi", {}, lines[0])), make("br"), lines[1]);
    this.tooltip.setLatLng(position).setContent(content).addTo(map);
  }

  describe(position, within) {
    const { roads, skeleton } = this, here = L.point(worldX(position.lng), worldY(position.lat));
    const gateway = this.gateways.find(({ point }) => distanceToLine(here, [point]) < within);
    const branch = gateway ?? skeleton.branches.find(({ points }) => distanceToLine(here, points) < within / 2);
    if (branch) {
      const { ends } = skeleton;
      return [roads.nameOf(branch.edge), `${gateway ? "Gateway" : "Branch"} to ${percent(branch.share)} of ${ends}`];
    }
    const [node, distance] = roads.nearestNode(position);
    return distance < within ? [roads.placeOf(node), "Click for its skeleton"] : null;
  }

  /** Takes from the address whatever is valid in it, and the rest from the page's own start. */
  readAddress() {
    const { roads, map } = this, asked = new URLSearchParams(location.hash.slice(1));
    const tests = {
      view: (key) => (key === "skeleton" && this.page.skeletons) || this.themes.has(key),
      metric: (name) => roads.metrics.has(name),
      reach: (name) => roads.metrics.has(name),
      alpha: parseAlpha,
      variant: (name) => roads.variants.has(name),
      direction: (way) => ["out", "in"].includes(way),
    };
    const state = { ...this.page.start };
    for (const [name, valid] of Object.entries(tests)) {
      if (asked.has(name) && valid(asked.get(name))) state[name] = asked.get(name);
    }
    const horizon = parseFloat(asked.get("horizon"));
    state.horizon = this.page.horizons[state.reach] ?? null;
    if (asked.has("horizon")) state.horizon = horizon > 0 && horizon < 1e15 ? horizon : null;
    const root = asked.has("node") ? roads.ids.findIndex((id) => String(id) === asked.get("node")) : -1;
    const radius = parseFloat(asked.get("radius"));
    if (root >= 0) Object.assign(state, { root, radius: null });
    if (radius >= 0 && radius < Infinity) state.radius = radius;
    this.names.found = roads.street.texts.indexOf(asked.get("street"));
    this.update(state);
    const [zoom, lat, lon] = (asked.get("map") ?? "").split("/").map(parseFloat);
    if ([zoom, lat, lon].every(Number.isFinite)) map.setView([lat, lon], zoom, { animate: false });
    else map.fitBounds((this.themes.get(state.view) ?? this.skeleton).bounds(), FIT);
  }

  writeAddress() {
    // Safari allows only 100 changes in 30 seconds, and a notebook's frame has no address at all.
    clearTimeout(this.addressTimer);
    if (location.protocol === "about:" || !this.panes[0].sheet) return;
    this.addressTimer = setTimeout(() => {
      const { root, radius, horizon, ...named } = this.state, { lat, lng } = this.map.getCenter();
      const map = `${this.map.getZoom()}/${lat.toFixed(5)}/${lng.toFixed(5)}`;
      const street = this.roads.street.texts[this.names.found];
      const query = new URLSearchParams({ node: this.roads.ids[root], ...named, horizon: horizon ?? "none", ...(radius !== null && { radius }), ...(street && { street }), map });
      history.replaceState(null, "", `#${query.toString().replaceAll("%2F", "/")}`);
    }, 300);
  }

  /** Tries two tiles first: a server that refuses us would otherwise fill the map with its refusals. */
  async offerBasemap() {
    const { tiles } = this.page, choice = control("rs-basemap");
    if (!tiles || !navigator.onLine) return;
    const [world, quarter] = await Promise.all([0, 1].map((z) => fetchTile(L.Util.template(tiles, { z, x: 0, y: 0, s: "a", r: "" }))));
    // A server may refuse with status 200 and the same picture for every tile, which says so.
    if (world === null || quarter === null || (world === quarter && world.length > BLANK_TILE_BYTES)) return;
    const options = { maxZoom: 19, className: "rs-tiles", attribution: OSM_CREDIT };
    const layers = this.panes.map(() => L.tileLayer(tiles, options));
    choice.parentElement.hidden = false;
    const show = () => layers.forEach((layer, i) => (choice.checked ? layer.addTo(this.panes[i].map) : layer.remove()));
    choice.onchange = show;
    show();
  }
}
