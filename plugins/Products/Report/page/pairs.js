// Lets the reader click pairs of spots in the image and the reference, and save them as QGIS's Georeferencer would.

const PROMPTS = [
  "Pick a spot that you can find in both, such as a lake, a river's bend or a junction. Roughly is enough.",
  "One pair fixes the place. A second, far from it, fixes the turn and the scale.",
  "Two pairs fix the place, the turn and the scale. A third, off their line, fixes the mirroring.",
  "That is enough: save the pairs. You can drag a mark to correct it.",
];

const picking = data.pairs;
/** Each has a pixel of the `image` and a position on the `reference`. The last may lack one of them. */
const pairs = [];
let savedText = null;
/** From the image's pixels to where they are shown: north up if it is georeferenced, and as the reader turns it. */
let toShown;

const imageMap = planeMap("pick-image", 1, "px");
const referenceMap = groundMap("pick-reference");
const imageLayer = L.layerGroup().addTo(imageMap);
const sides = {
  image: {
    marks: L.layerGroup().addTo(imageMap),
    shown: pixel => {
      const { x, y } = toShown.transformPoint({ x: pixel[0], y: pixel[1] });
      return L.latLng(y, x);
    },
    picked: place => {
      const { x, y } = toShown.inverse().transformPoint({ x: place.lng, y: place.lat });
      return x >= 0 && y >= 0 && x <= picking.width && y <= picking.height ? [x, y] : null;
    },
  },
  reference: { marks: L.layerGroup().addTo(referenceMap), shown: toLeaflet, picked: fromLeaflet },
};

const isWhole = pair => Boolean(pair.image && pair.reference);

function imageBounds() {
  const [width, height] = picking.covered;
  return L.latLngBounds([[0, 0], [width, 0], [0, height], [width, height]].map(sides.image.shown));
}

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  return made;
}

const storedImage = svgElement("image", {
  href: picking.image,
  width: picking.covered[0],
  height: picking.covered[1],
  preserveAspectRatio: "none",
});

function showImage() {
  const [, a, b, , d, e] = picking.toNorthUp ?? [0, 1, 0, 0, 0, 1];
  toShown = new DOMMatrix()
    .rotate(Number(byId("turn").value))
    .scale(byId("mirror").checked ? -1 : 1, 1)
    .multiply(new DOMMatrix([a, d, b, e, 0, 0]))
    .translate(-picking.width / 2, -picking.height / 2);
  const bounds = imageBounds();
  const [left, top] = fromLeaflet(bounds.getSouthWest());
  const [right, bottom] = fromLeaflet(bounds.getNorthEast());
  const box = [left, top, right - left, bottom - top];
  const svg = svgElement("svg", { viewBox: box.join(" "), preserveAspectRatio: "none" });
  storedImage.setAttribute("transform", `matrix(${["a", "b", "c", "d", "e", "f"].map(name => toShown[name])})`);
  svg.append(storedImage);
  imageLayer.clearLayers().addLayer(L.svgOverlay(svg, bounds));
  imageMap.fitBounds(bounds, { animate: false });
  showPairs();
}

function showReference() {
  const whole = L.latLngBounds(toLeaflet(picking.corners));
  const claimed = picking.claimed?.length ? L.latLngBounds(toLeaflet(picking.claimed)) : null;
  referenceMap.fitBounds(claimed?.intersects(whole) ? claimed.pad(0.15) : whole);
  addHomeButton(referenceMap, "Show all of the reference", () => referenceMap.fitBounds(whole));
  addPane(referenceMap, "reference", 350);
  if (data.map) {
    paperMap("reference").addTo(referenceMap);
    byId("pick-legend").append(...mapRoles().map(role => key(roleColour(role, "paper"), role)));
  } else {
    L.imageOverlay(picking.reference, whole, { pane: "reference" }).addTo(referenceMap);
    if (picking.needsDetail) {
      L.imageOverlay(data.reference, viewBounds, { pane: "reference" }).addTo(referenceMap);
    }
  }
  if (claimed) {
    const style = { color: "#d81b60", weight: 2, dashArray: "6 6", fill: false, interactive: false };
    L.polygon(toLeaflet(picking.claimed), style).addTo(referenceMap);
    byId("pick-legend").append(key(style.color, "expected place", "line"));
  }
}

function pick(side, place) {
  const position = sides[side].picked(place);
  if (position) {
    if (pairs.every(isWhole)) {
      pairs.push({});
    }
    pairs.at(-1)[side] = position;
    showPairs();
  }
}

function addMark(pair, number, side) {
  const className = isWhole(pair) ? "mark" : "mark half";
  const icon = L.divIcon({ className, html: `<span>${number}</span>`, iconSize: [22, 22] });
  const mark = L.marker(sides[side].shown(pair[side]), { icon, draggable: true }).addTo(sides[side].marks);
  mark.on("dragend", () => {
    pair[side] = sides[side].picked(mark.getLatLng()) ?? pair[side];
    showPairs();
  });
}

function removalButton(index) {
  const button = element("button", {}, `Remove pair ${index + 1}`);
  button.addEventListener("click", () => {
    pairs.splice(index, 1);
    showPairs();
  });
  return button;
}

function showPairs() {
  for (const side of Object.keys(sides)) {
    sides[side].marks.clearLayers();
    pairs.forEach((pair, index) => pair[side] && addMark(pair, index + 1, side));
  }
  const half = pairs.find(pair => !isWhole(pair));
  byId("prompt").textContent = half
    ? `Now click the same spot in the ${half.image ? "reference" : "image"}.`
    : PROMPTS[Math.min(pairs.length, PROMPTS.length - 1)];
  byId("pairs").replaceChildren(...pairs.map((_, index) => removalButton(index)));
  byId("save").disabled = !pairs.some(isWhole);
  byId("unsaved").hidden = savedText === null || savedText === pointsText();
}

/** QGIS gives a source position in the image's own map coordinates, or else as column and minus row. */
function pointsText() {
  const rows = pairs.filter(isWhole).map(({ image, reference }) => {
    const source = apply(picking.geoTransform ?? [0, 1, 0, 0, 0, -1], image);
    return [...apply(data.toFrame, reference), ...source, 1, 0, 0, 0].join(",");
  });
  return [`#CRS: ${picking.crs ?? ""}`, "mapX,mapY,sourceX,sourceY,enable,dX,dY,residual", ...rows, ""].join("\n");
}

function save() {
  savedText = pointsText();
  const href = `data:application/octet-stream,${encodeURIComponent(savedText)}`;
  element("a", { href, download: pairsFile().split(/[\\/]/).at(-1) }).click();
  showPairs();
}

const pairsFile = () => byId("pairs-file").value.trim() || picking.file;
const showNextCommand = () => showCommands("next-command", [[...picking.command, pairsFile()]]);

showImage();
showReference();
addHomeButton(imageMap, "Show the whole image", () => imageMap.fitBounds(imageBounds()));
imageMap.on("click", event => pick("image", event.latlng));
referenceMap.on("click", event => pick("reference", event.latlng));
byId("turn").addEventListener("input", showImage);
byId("mirror").addEventListener("input", showImage);
byId("save").addEventListener("click", save);
byId("pairs-file").value = picking.file;
byId("pairs-file").addEventListener("input", showNextCommand);
showNextCommand();
