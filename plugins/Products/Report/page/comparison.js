// Lays the reference, or the image as it was before, over the placed image: by swipe, flicker, checkerboard or blend.

const FLICKER_MILLISECONDS = 600;
const CHECKER_SIDE = 110;

const placedCaption = data.refused ? "Rejected candidate" : "Placed image";
const comparedPane = addPane(mainMap, "compared", 410);
const compared = comparedLayers();
let flickerTimer;

function comparedLayers() {
  const picture = url => L.imageOverlay(url, viewBounds, { pane: "compared" });
  const before = data.beforeIsGeoreferenced ? "Before: by its own georeferencing" : "Before: as the file is stored";
  const layers = { before: { name: "the image before", caption: before, layer: picture(data.before) } };
  if (data.reference || data.map) {
    const layer = data.map ? paperMap("compared") : picture(data.reference);
    layers.reference = { name: "the reference", caption: "Reference", layer };
  }
  return layers;
}

const currentMode = () => document.querySelector("[name=mode]:checked").value;

/** The parts of the map's window in which the compared layer shows, as [x, y, width, height]; null for all of it. */
function comparedParts() {
  const size = mainMap.getSize();
  if (currentMode() === "swipe") {
    return [[0, 0, (size.x * byId("swipe").value) / 100, size.y]];
  }
  if (currentMode() !== "checkerboard") {
    return null;
  }
  const squares = [];
  for (let row = 0; row * CHECKER_SIDE < size.y; row++) {
    for (let column = row % 2; column * CHECKER_SIDE < size.x; column += 2) {
      squares.push([column * CHECKER_SIDE, row * CHECKER_SIDE, CHECKER_SIDE, CHECKER_SIDE]);
    }
  }
  return squares;
}

function clipCompared() {
  const origin = mainMap.containerPointToLayerPoint([0, 0]);
  const outline = ([x, y, width, height]) => `M${origin.x + x} ${origin.y + y}h${width}v${height}h${-width}z`;
  const parts = comparedParts();
  comparedPane.style.clipPath = parts ? `path("${parts.map(outline).join("")}")` : "";
  byId("divider").style.left = `${byId("swipe").value}%`;
}

function showCompared(opacity, leftCaption, rightCaption) {
  comparedPane.style.opacity = opacity;
  byId("left-caption").textContent = leftCaption;
  byId("right-caption").textContent = rightCaption;
}

function compare() {
  const mode = currentMode();
  const { layer, caption, name } = compared[byId("against").value];
  for (const other of Object.values(compared)) {
    if (other.layer !== layer) {
      other.layer.remove();
    }
  }
  layer.addTo(mainMap);
  byId("against").disabled = mode === "alone";
  byId("swipe").hidden = byId("divider").hidden = mode !== "swipe";
  byId("blend").hidden = mode !== "blend";
  clipCompared();

  clearInterval(flickerTimer);
  if (mode === "alone") {
    showCompared(0, "", placedCaption);
  } else if (mode === "flicker") {
    let isShown = false;
    const flick = () => {
      isShown = !isShown;
      showCompared(Number(isShown), "", isShown ? caption : placedCaption);
    };
    flick();
    flickerTimer = setInterval(flick, FLICKER_MILLISECONDS);
  } else if (mode === "swipe") {
    showCompared(1, caption, placedCaption);
  } else {
    showCompared(mode === "blend" ? byId("blend").value / 100 : 1, "", `${placedCaption} and ${name}`);
  }
}

L.imageOverlay(data.after, viewBounds).addTo(mainMap);
byId("against").append(...Object.entries(compared).map(([value, { name }]) => element("option", { value }, name)));

// A vector map is outlined over both halves, so there the swipe is free to show what the registration changed.
byId("against").value = data.reference || (data.refused && data.map) ? "reference" : "before";
document.querySelector(`[name=mode][value=${data.refused && !data.reference ? "alone" : "swipe"}]`).checked = true;
for (const control of document.querySelectorAll("[name=mode], #against, #blend")) {
  control.addEventListener("input", compare);
}
byId("swipe").addEventListener("input", clipCompared);
mainMap.on("move resize viewreset", clipCompared);
compare();
