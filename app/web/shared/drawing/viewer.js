// One grid or network, enlarged: zoom, pan, and the facts of each bus.

import { $, fill, onSubmit } from "../dom.js";
import { draw } from "./drawing.js";
import { busFacts, gridFacts } from "./facts.js";
import { ZOOM_STEP, watchGestures } from "./gestures.js";
import { drawingLegend } from "./shades.js";
import { LAYOUTS } from "./placement.js";
import { clamp } from "../numbers.js";
import { terms, warnings } from "../parts.js";
import { savePicture } from "../picture.js";
import { clearProblems, placeProblems } from "../problems.js";
import { wholeNumber } from "../typed.js";

const PICK_PIXELS = 24;
const ROOM_WHEN_FOUND = 18;

const camera = { width: 1, height: 1, zoom: 1, x: 0, y: 0 };
let [item, layout, chosen, frame] = [null, LAYOUTS.tree, null, 0];
let listener = () => {};

/** The listener gets the chosen bus, or null, whenever that or the item changes. */
export function onViewer(changed) {
  listener = changed;
}

export const viewedItem = () => ($("viewer").open ? item : null);

/** An item is {title, tree}. A generated grid has more: see generate/grids.js. */
export function openViewer(shown) {
  if (viewedItem() === shown) return;
  item = shown;
  $("viewer-title").textContent = item.title;
  $("viewer-origin").textContent = item.origin ?? "";
  $("viewer-download").hidden = !item.request;
  fill($("viewer-facts"), warnings(item.warnings ?? []), terms("facts", gridFacts(item)));
  fill($("viewer-legend"), drawingLegend(Boolean(item.flow)));
  fill($("canvas"));
  if (!$("viewer").open) $("viewer").showModal();
  chooseBus(null);
  reset();
}

export function setViewerLayout(name) {
  if (layout === LAYOUTS[name]) return;
  layout = LAYOUTS[name];
  reset();
}

function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    if (!viewedItem()) return;
    camera.width = $("canvas").clientWidth;
    camera.height = $("canvas").clientHeight;
    const placed = layout.place(item.tree, camera);
    fill($("canvas"), draw(item, placed, camera, { names: true, chosen }));
  });
}

function reset() {
  Object.assign(camera, { zoom: 1, x: 0, y: 0 });
  redraw();
}

function pan(dx, dy) {
  const [wide, tall] = layout.span(item.tree, camera);
  camera.x = clamp(camera.x - dx / wide, -0.5, 0.5);
  camera.y = clamp(camera.y - dy / tall, -0.5, 0.5);
  redraw();
}

/** The point under (x, y) stays where it is. */
function zoom(factor, x = camera.width / 2, y = camera.height / 2) {
  const before = layout.span(item.tree, camera);
  camera.zoom = clamp(camera.zoom * factor, 1, Math.max(4, item.tree.size / 5));
  const after = layout.span(item.tree, camera);
  pan(
    (x - camera.width / 2) * (1 - after[0] / before[0]),
    (y - camera.height / 2) * (1 - after[1] / before[1]),
  );
}

function pick(px, py) {
  const { x, y } = layout.place(item.tree, camera);
  const away = (v) => Math.hypot(x[v] - px, y[v] - py);
  const nearest = x.reduce((best, _, v) => (away(v) < away(best) ? v : best), 0);
  chooseBus(away(nearest) <= PICK_PIXELS ? nearest : null);
}

export function chooseBus(vertex) {
  chosen = vertex;
  clearProblems($("bus-form"));
  $("bus").value = vertex ?? "";
  fill($("bus-facts"), vertex !== null && terms("facts", busFacts(item, vertex)));
  listener(vertex);
  redraw();
}

function find() {
  clearProblems($("bus-form"));
  try {
    chooseBus(
      wholeNumber("bus", $("bus").value.trim().replace(/^bus_/, ""), 0, item.tree.size - 1),
    );
  } catch (refusal) {
    placeProblems($("bus-form"), refusal.problems);
    return;
  }
  zoom(Math.max(ROOM_WHEN_FOUND / layout.place(item.tree, camera).room, 1));
  if (camera.zoom === 1) return;
  const { x, y } = layout.place(item.tree, camera);
  pan(camera.width / 2 - x[chosen], camera.height / 2 - y[chosen]);
}

watchGestures($("canvas"), { pan, zoom, pick, reset });
new ResizeObserver(redraw).observe($("canvas"));
onSubmit($("bus-form"), find);
$("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
$("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
$("zoom-fit").addEventListener("click", reset);
$("close-viewer").addEventListener("click", () => $("viewer").close());
$("save-viewer").addEventListener("click", () => {
  const parts = ["canvas", "viewer-legend", "chart-note", "plots", "day-warnings"]
    .map((id) => $(id))
    .filter((part) => part.firstChild);
  savePicture("grid.svg", [item.title, item.origin].filter(Boolean).join(" of "), parts);
});
