// The panel beside the map. It shows the explorer's state, and reports changes through `update`.

const SETTINGS = ["metric", "reach", "alpha", "direction", "variant"];
const PANEL_FIGURE = { width: 340, height: 200, left: 26, right: 10, top: 46, bottom: 38 };

class Panel {
  constructor(explorer) {
    this.explorer = explorer;
    const { page, roads, themes } = explorer;
    byId("rs-place").textContent = roads.name;
    byId("rs-headline").textContent = page.headline;
    byId("rs-caveat").textContent = page.caveat;
    byId("rs-facts").append(...page.facts.map(([value, text]) => make("p", {}, make("b", {}, value), text)));
    const views = [...(page.skeletons ? [{ key: "skeleton", label: "One skeleton" }] : []), ...themes.values()];
    byId("rs-click").hidden = !page.skeletons;
    const radio = (key) => make("input", { type: "radio", name: "rs-view", value: key });
    byId("rs-views").append(...views.map(({ key, label }) => make("label", {}, radio(key), make("span", {}, label))));
    byId("rs-views").hidden = views.length === 1;
    for (const { name, routeWords, measureWords } of roads.metrics.values()) {
      byId("rs-metric").append(make("option", { value: name }, capitalised(routeWords)));
      byId("rs-reach").append(make("option", { value: name }, capitalised(measureWords)));
    }
    byId("rs-variant").append(...[...roads.variants.keys()].map((name) => make("option", { value: name }, name)));
    byId("rs-variant").parentElement.hidden = roads.variants.size === 1;
    byId("rs-own-lede").textContent = page.lede;
    this.listen();
  }

  listen() {
    const { explorer } = this;
    byId("rs-views").onchange = ({ target }) => explorer.update({ view: /** @type {HTMLInputElement} */ (target).value });
    for (const name of SETTINGS) {
      const target = control(`rs-${name}`);
      target.onchange = () => {
        const valid = name !== "alpha" || parseAlpha(target.value);
        byId("rs-problem").textContent = valid ? "" : "α must be a number or a fraction above zero, such as 0.5 or 1/3.";
        // A radius in one unit means nothing in another.
        const remeasured = { radius: null, horizon: explorer.page.horizons[target.value] ?? null };
        if (valid) explorer.update({ [name]: target.value.trim(), ...(name === "reach" && remeasured) });
      };
    }
    control("rs-horizon").onchange = () => {
      const text = control("rs-horizon").value.trim(), [size] = largerUnit(explorer.skeleton.reach.unit);
      const horizon = text ? Number(text.replace(",", ".")) * size : null, valid = !text || (horizon > 0 && horizon < 1e15);
      byId("rs-problem").textContent = valid ? "" : "The horizon must be a number above zero, or empty for none.";
      if (valid) explorer.update({ horizon, radius: null });
    };
    const slider = control("rs-radius"), chart = byId("rs-chart"), search = control("rs-search");
    const slide = () => explorer.update({ radius: Number(slider.value) });
    slider.oninput = slide;
    chart.onpointerdown = chart.onpointermove = (event) => {
      if (!event.buttons) return;
      slider.valueAsNumber = shareAlongChart(chart, event) * explorer.skeleton.longest;
      slide();
    };
    byId("rs-widest").onclick = () => explorer.update({ radius: null });
    byId("rs-download").onclick = () => this.download();
    search.oninput = () => this.suggest(search.value);
    search.onchange = () => this.find(search.value);
  }

  show() {
    const { state, themes } = this.explorer, theme = themes.get(state.view);
    for (const input of byId("rs-views").querySelectorAll("input")) input.checked = input.value === state.view;
    byId("rs-skeleton").hidden = Boolean(theme);
    byId("rs-theme").hidden = !theme;
    const [way, part] = state.direction === "out" ? ["from", "first"] : ["to", "last"];
    byId("rs-lede").replaceChildren(
      `Draw every ${this.explorer.roads.metrics.get(state.metric).routeWords} route ${way} one junction, and keep `,
      `the ${part} ${keptWords(parseAlpha(state.alpha))} of each: that is its `,
      make("b", {}, "skeleton"),
      state.horizon ? `, with routes counted as at most ${amount(state.horizon, this.explorer.skeleton.reach.unit)}` : "",
      ". The most branches it has at any one distance is its ",
      make("b", {}, "width"),
      ".",
    );
    byId("rs-lede").hidden = Boolean(theme && this.explorer.page.lede);
    byId("rs-own-lede").hidden = !byId("rs-lede").hidden;
    if (!theme) return this.showSkeleton();
    for (const key of ["title", "text", "note"]) byId(`rs-theme-${key}`).textContent = theme[key];
    byId("rs-profile").toggleAttribute("hidden", !theme.profile);
    if (!theme.profile) return;
    const { radius, unit, median, p90, max } = theme.profile;
    const series = Object.entries({ Median: median, "9 in 10 up to": p90, Largest: max });
    drawCutWidths(byId("rs-profile"), series.map(([label, values]) => ({ label, radius, values })), unit, PANEL_FIGURE);
  }

  showSkeleton() {
    const { state, skeleton, gateways, radius, roads } = this.explorer, { unit } = skeleton.reach;
    for (const name of SETTINGS) control(`rs-${name}`).value = state[name];
    const [size, unitName] = largerUnit(unit), { page } = this.explorer;
    control("rs-horizon").value = state.horizon ? String(Number((state.horizon / size).toPrecision(10))) : "";
    byId("rs-horizon-unit").textContent = unitName && `(${unitName})`;
    const asComputed = ["metric", "reach", "direction", "horizon"].every((name) => state[name] === page.start[name]);
    const doubt = roads.inMargin[state.root] ? "This junction is in the margin" : asComputed && page.incomplete?.[state.root] && "Not complete";
    byId("rs-incomplete").textContent = doubt ? `${doubt}: the map's edge may have changed its skeleton.` : "";
    byId("rs-root").textContent = roads.placeOf(state.root);
    byId("rs-width").textContent = number(skeleton.width);
    byId("rs-reading").textContent = skeleton.width
      ? `: trips ${skeleton.inbound ? "to here arrive" : "from here spread"} over up to ${counted(skeleton.width, "corridor")}.`
      : `: no trip ${skeleton.inbound ? "reaches" : "leaves"} this junction.`;
    drawProfile(byId("rs-chart"), skeleton, radius);
    const step = skeleton.width ? roundStep(skeleton.longest / 250, unit) : 1;
    Object.assign(byId("rs-radius"), { min: 0, max: skeleton.longest, step, value: radius });
    byId("rs-radius").setAttribute("aria-valuetext", amount(radius, unit));
    byId("rs-widest").hidden = state.radius === null;
    byId("rs-cut").textContent = `${counted(gateways.length, "gateway")} at ${amount(radius, unit)}`;
    const [extra, kept] = parseAlpha(state.alpha), beyond = amount(radius * (1 + extra / kept), unit);
    byId("rs-cut-text").textContent =
      `Every trip of ${beyond} or more passes one of these streets. ` +
      `Bars show the share of ${skeleton.ends}` +
      `${state.horizon ? ` within ${amount(state.horizon, unit)}` : ""} behind each.`;
    byId("rs-gateways").replaceChildren(...gateways.map((gateway) => this.gatewayRow(gateway)));
  }

  gatewayRow(gateway) {
    const { explorer } = this;
    const name = make("bdi", {}, explorer.roads.nameOf(gateway.edge));
    const button = make("button", { type: "button" }, name, make("span", {}, percent(gateway.share)));
    button.style.setProperty("--share", `${100 * gateway.share}%`);
    button.onmouseenter = button.onfocus = () => explorer.highlight(gateway);
    button.onmouseleave = button.onblur = () => explorer.highlight(null);
    button.onclick = () => explorer.map.panTo([...gateway.point].reverse());
    return make("li", {}, button);
  }

  matches(text) {
    const simple = (name) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const wanted = simple(text.trim());
    return wanted ? this.explorer.roads.street.texts.filter((name) => simple(name).includes(wanted)) : [];
  }

  suggest(text) {
    byId("rs-streets").replaceChildren(...this.matches(text).slice(0, 12).map((value) => make("option", { value })));
  }

  find(text) {
    const { roads, map, names } = this.explorer, matches = this.matches(text);
    byId("rs-not-found").textContent = matches.length || !text.trim() ? "" : `No street here is called “${text}”.`;
    names.found = roads.street.texts.indexOf(matches.includes(text) ? text : matches[0]);
    if (names.found < 0) return this.explorer.update({});
    const bounds = names.bounds(names.found), edges = names.shapes[names.found].map((shape) => roads.edgeOfShape[shape]);
    const onStreet = new Set(edges.map((edge) => roads.tail[edge]));
    this.explorer.update({ root: roads.nearestNode(bounds.getCenter(), (node) => onStreet.has(node))[0] });
    map.fitBounds(bounds.pad(0.3), { ...FIT, maxZoom: 16 });
  }

  download() {
    const { skeleton, roads } = this.explorer;
    const file = new Blob([JSON.stringify(skeleton.toGeoJSON())], { type: "application/geo+json" });
    const link = make("a", { href: URL.createObjectURL(file), download: `skeleton-${roads.ids[skeleton.root]}.geojson` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }
}
