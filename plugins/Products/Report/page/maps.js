// What all of the page's maps share. Layers.cs writes the data; its positions are [x, y], with y running down.

const data = JSON.parse(document.getElementById("layers").textContent);

const MOST_ZOOM = 5;
const ROLE_COLOURS = {
  water: { outline: "#29b6f6", paper: "#3d8fd1" },
  land: { outline: "#ffe14d", paper: "#d9d0b0" },
  forest: { outline: "#4cd964", paper: "#5ea765" },
  "built-up": { outline: "#ff5c8a", paper: "#d9869b" },
  field: { outline: "#d4e157", paper: "#c5cc85" },
  road: { outline: "#ffa726", paper: "#c26a00" },
  railway: { outline: "#ce93d8", paper: "#6a4a78" },
  other: { outline: "#ffe14d", paper: "#9a9278" },
};

const byId = id => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A position, or lists of them to any depth, as Leaflet takes it. */
function toLeaflet(positions) {
  return typeof positions[0] === "number" ? L.latLng(positions[1], positions[0]) : positions.map(toLeaflet);
}

const fromLeaflet = place => [place.lng, place.lat];

/** Applies an affine transform whose six numbers are in GDAL's order. */
const apply = (g, [x, y]) => [g[0] + g[1] * x + g[2] * y, g[3] + g[4] * x + g[5] * y];

/** A scale bar for a map whose unit is not the metre. */
const PlainScale = L.Control.Scale.extend({
  _updateMetric(longest) {
    const length = this._getRoundNum(longest);
    this._updateScale(this._mScale, `${length} ${this.options.unit}`, length / longest);
  },
});

/** A map of a plane on which one step of a position is `step` of `unit`. */
function planeMap(id, step, unit) {
  const crs = L.extend({}, L.CRS.Simple, {
    transformation: new L.Transformation(1, 0, 1, 0),
    distance: (from, to) => step * L.CRS.Simple.distance(from, to),
  });
  const map = L.map(id, { crs, minZoom: -12, maxZoom: MOST_ZOOM, zoomSnap: 0, doubleClickZoom: false });
  map.attributionControl.setPrefix("Leaflet");
  const Scale = unit === "m" ? L.Control.Scale : PlainScale;
  new Scale({ imperial: false, maxWidth: 140, unit }).addTo(map);
  return map;
}

/** A map of the ground, which shows the coordinates under the pointer. */
function groundMap(id) {
  const unit = data.metresPerUnit ? "m" : data.inPixels ? "px" : "map units";
  const map = planeMap(id, data.toFrame[1] * (data.metresPerUnit ?? 1), unit);
  // Over a canvas, Leaflet drops moves that follow each other closely, so its own event would leave stale coordinates.
  L.DomEvent.on(map.getContainer(), "mousemove", event => {
    const [x, y] = apply(data.toFrame, fromLeaflet(map.mouseEventToLatLng(event)));
    map.attributionControl.setPrefix(`${x.toFixed(1)}, ${y.toFixed(1)} | Leaflet`);
  });
  return map;
}

function addHomeButton(map, title, goHome) {
  const button = element("a", { href: "#", title, role: "button" }, "⤢");
  L.DomEvent.on(button, "click", L.DomEvent.stop).on(button, "click", goHome);
  map.zoomControl.getContainer().append(button);
}

function addPane(map, name, zIndex) {
  const pane = map.createPane(name);
  pane.style.zIndex = zIndex;
  return pane;
}

const roleColour = (role, look) => (ROLE_COLOURS[role] ?? ROLE_COLOURS.other)[look];

/** The vector map's shapes, to be seen as an `outline` over an image or filled on `paper`. */
function vectorLayer(shapes, look, renderer) {
  const style = {
    renderer,
    interactive: false,
    color: roleColour(shapes.role, look),
    weight: look === "paper" && shapes.isArea ? 0.6 : 1.2,
    fill: shapes.isArea && look === "paper",
    fillOpacity: 0.8,
    fillRule: "nonzero",
  };
  return (shapes.isArea ? L.polygon : L.polyline)(toLeaflet(shapes.lines), style);
}

/** The whole vector map on paper. Water is drawn over the other areas, which often run on beneath it. */
function paperMap(pane) {
  const renderer = L.canvas({ pane, padding: 0.5 });
  const order = shapes => (shapes.isArea ? Number(shapes.role === "water") : 2);
  const sorted = data.map.layers.toSorted((a, b) => order(a) - order(b));
  const sheet = L.rectangle(toLeaflet([[-1e6, -1e6], [1e6, 1e6]]), {
    renderer,
    interactive: false,
    stroke: false,
    fillColor: "#f3f0e6",
    fillOpacity: 1,
  });
  return L.layerGroup([sheet, ...sorted.map(shapes => vectorLayer(shapes, "paper", renderer))]);
}

const mapRoles = () => [...new Set(data.map.layers.map(shapes => shapes.role))];

function key(colour, text, shape = "") {
  const swatch = element("span", { className: `swatch ${shape}` });
  swatch.style.color = colour;
  return element("span", { className: "key" }, swatch, text);
}

const mainMap = groundMap("map");
const viewBounds = L.latLngBounds(toLeaflet(data.corners));
mainMap.fitBounds(viewBounds);
mainMap.setMinZoom(mainMap.getZoom() - 1);
addHomeButton(mainMap, "Show the whole image", () => mainMap.fitBounds(viewBounds));
