// The report's maps, and the calls that draw its charts.

async function startReport(packed) {
  const { settings, cities } = await unpack(packed);
  const profiles = cities.map(({ name, profile }) => ({ label: name, radius: profile.radius, values: profile.mean }));
  if (byId("profiles")) drawCutWidths(byId("profiles"), profiles, settings.unit);
  const maps = cities.map((city, index) => {
    const section = byId(`city-${index}`);
    drawSpread(section.querySelector(".spread"), city.metrics);
    drawAlphas(section.querySelector(".alphas"), city.metrics, city.table);
    if (!city.network) return null;
    const roads = new Roads(city.network);
    if (city.themes.length) showDifferences(section, roads, city);
    return showLinkedSkeletons(section, roads, city, settings);
  });
  Object.assign(window, { roadskel: maps });
  document.body.classList.add("rs-ready");
}

function reportMap(element, bounds, roads, paint) {
  // The wheel must keep scrolling the page.
  const map = L.map(element, { scrollWheelZoom: false, zoomSnap: 0.25, maxZoom: 19 }).fitBounds(bounds, FIT);
  creditRoads(map, roads.credit);
  new Sheet((pen) => pen.allRoads(roads)).addTo(map);
  return { map, sheet: new Sheet(paint).addTo(map) };
}

function showLinkedSkeletons(section, roads, city, { alpha_fraction: alpha, direction }) {
  const find = (root) =>
    city.metrics.map(({ name }) => new Skeleton(roads, { root, metric: name, reach: name, alpha, direction, horizon: city.horizons[name] }));
  let skeletons = find(city.root);
  const bounds = skeletons.map((skeleton) => skeleton.bounds()).reduce((all, one) => all.extend(one));
  const views = [...section.querySelectorAll(".linked")].map((element, i) =>
    reportMap(element, bounds, roads, (pen) => {
      pen.skeleton(skeletons[i], 0.6);
      for (const { point } of skeletons[i].cut(skeletons[i].widestRadius)) pen.dot(point, COLOURS.gateway, 3.5);
      pen.root(skeletons[i]);
    }),
  );
  const caption = () => {
    section.querySelector(".root").textContent = roads.placeOf(skeletons[0].root);
    section.querySelectorAll(".width").forEach((span, i) => (span.textContent = skeletons[i].width));
  };
  const maps = views.map(({ map }) => map);
  linkMaps(maps);
  for (const map of maps) {
    onChoice(map, (position) => {
      skeletons = find(roads.nearestNode(position)[0]);
      for (const { sheet } of views) sheet.repaint();
      caption();
    });
  }
  caption();
  return maps;
}

function showDifferences(section, roads, city) {
  const themes = city.themes.map((theme) => new Theme(roads, theme));
  const choice = section.querySelector(".choice"), element = section.querySelector(".difference");
  choice.append(...themes.map(({ label }) => make("option", {}, label)));
  const { sheet } = reportMap(element, roads.bounds(), roads, (pen) => {
    const theme = themes[choice.selectedIndex];
    theme.paint(pen);
    city.places.forEach(({ metric, other_metric: other, lon, lat }, i) => {
      if (theme.key === `${metric}-${other}`) pen.dot([lon, lat], COLOURS.ink, 9, { label: i + 1 });
    });
  });
  const legend = section.querySelector(".rs-legend");
  choice.onchange = () => {
    legend.replaceChildren(...themes[choice.selectedIndex].legend());
    legend.nextElementSibling.textContent = themes[choice.selectedIndex].text;
    sheet.repaint();
  };
  choice.onchange();
}
