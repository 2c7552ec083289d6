// What the explorer's and the report's Leaflet maps have in common.

/** @type {L.FitBoundsOptions} */
const FIT = { padding: [24, 24], maxZoom: 17, animate: false };
const OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap contributors</a>, ODbL';

function creditRoads(map, credit) {
  const text = credit.includes("OpenStreetMap") ? OSM_CREDIT : make("span", {}, credit).innerHTML;
  map.attributionControl.setPrefix("Leaflet").addAttribution(text);
}

function addLegend(map) {
  const legend = make("div", { class: "rs-legend" });
  Object.assign(new L.Control({ position: "topright" }), { onAdd: () => legend }).addTo(map);
  L.DomEvent.disableClickPropagation(legend);
  return legend;
}

/** Calls `choose` with the position of a click, or of the map's centre on Enter. */
function onChoice(map, choose) {
  const container = map.getContainer();
  map.on("click", ({ latlng }) => choose(latlng));
  container.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target === container) choose(map.getCenter());
  });
}

function linkMaps(maps) {
  let following = false;
  for (const leader of maps) {
    leader.on("moveend", () => {
      if (following) return;
      following = true;
      for (const map of maps) if (map !== leader) map.setView(leader.getCenter(), leader.getZoom(), { animate: false });
      following = false;
    });
  }
}
