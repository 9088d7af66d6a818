// What is drawn over the placed image, each with its part of the legend.

const USED_COLOUR = "#ffea00";
const REJECTED_COLOUR = "#ff5252";
const UNCONFIRMED_COLOUR = "#ff3df5";

function addOverlay(title, layer, isShown, ...explanation) {
  const box = element("input", { type: "checkbox", checked: isShown });
  box.addEventListener("change", () => (box.checked ? layer.addTo(mainMap) : layer.remove()));
  byId("legend").append(element("div", {}, element("label", {}, box, element("b", {}, title)), ...explanation));
  if (isShown) {
    layer.addTo(mainMap);
  }
}

const note = text => element("p", { className: "note" }, text);

function addMapOutlines() {
  addPane(mainMap, "outlines", 430);
  const renderer = L.canvas({ pane: "outlines", padding: 0.5 });
  const layer = L.layerGroup(data.map.layers.map(shapes => vectorLayer(shapes, "outline", renderer)));
  const keys = mapRoles().map(role => key(roleColour(role, "outline"), role, "line"));
  addOverlay("Map outlines", layer, true, ...keys, data.map.isThinned ? note("The smallest are left out.") : "");
}

function describeTiePoint({ residual, used, column, row }) {
  const metres = data.metresPerPixel ? ` (${(residual * data.metresPerPixel).toFixed(1)} m)` : "";
  const heading = element("b", {}, `Residual ${residual.toFixed(2)} px${metres}`);
  return element("div", {}, heading, element("br"), `${used ? "Used" : "Rejected"}; column ${column}, row ${row}`);
}

function addTiePoints({ points, gain }) {
  addPane(mainMap, "ties", 450);
  const renderer = L.svg({ pane: "ties" });
  const layer = L.layerGroup();
  for (const point of points) {
    const line = toLeaflet(point.line);
    const colour = point.used ? USED_COLOUR : REJECTED_COLOUR;
    const className = point.used ? "used" : "rejected";
    const dot = { renderer, className, radius: 3.5, color: "#000", weight: 1, fillColor: colour, fillOpacity: 1 };
    L.polyline(line, { renderer, color: colour, weight: 2, interactive: false }).addTo(layer);
    L.circleMarker(line[0], dot)
      .bindTooltip(() => describeTiePoint(point))
      .addTo(layer);
  }
  const used = points.filter(point => point.used).length;
  addOverlay(
    "Tie points",
    layer,
    true,
    key(USED_COLOUR, `${used} used`, "dot"),
    key(REJECTED_COLOUR, `${points.length - used} rejected`, "dot"),
    note(`A line is the residual, ${gain} times its size. Point at a dot for its figures.`),
  );
}

function addUnconfirmed({ unconfirmed, unconfirmedShare }) {
  if (unconfirmed.length === 0) {
    byId("legend").append(element("div", {}, "The reference confirms all of the image."));
    return;
  }
  addPane(mainMap, "unconfirmed", 440);
  const layer = L.polygon(toLeaflet(unconfirmed), {
    renderer: L.svg({ pane: "unconfirmed" }),
    className: "unconfirmed",
    interactive: false,
    color: UNCONFIRMED_COLOUR,
    weight: 2.5,
    fillColor: "url(#hatch)",
    fillOpacity: 0.7,
  });
  const share = unconfirmedShare < 0.005 ? "under 1" : (100 * unconfirmedShare).toFixed(0);
  addOverlay(
    "Unconfirmed ground",
    layer,
    true,
    key(UNCONFIRMED_COLOUR, `${share} % of the image`, "hatched"),
    note("It is blank, has changed or is out of place, so it may be further off than is predicted."),
  );
}

function addPredictedError({ errors }) {
  addPane(mainMap, "errors", 420).style.opacity = 0.55;
  const style = { renderer: L.svg({ pane: "errors" }), interactive: false, stroke: false, fillOpacity: 1 };
  const present = errors.filter(({ rings }) => rings.length > 0);
  const areas = present.map(({ rings, colour }) => L.polygon(toLeaflet(rings), { ...style, fillColor: colour }));
  addOverlay("Predicted error", L.layerGroup(areas), false, ...present.map(({ colour, label }) => key(colour, label)));
}

if (data.map) {
  addMapOutlines();
}
if (data.tiePoints) {
  addTiePoints(data.tiePoints);
}
if (data.quality) {
  addUnconfirmed(data.quality);
  addPredictedError(data.quality);
}
byId("legend").hidden = !byId("legend").hasChildNodes();
mainMap.invalidateSize().fitBounds(viewBounds, { animate: false });
