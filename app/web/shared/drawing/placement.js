// Places a tree on screen. A camera is {width, height, zoom, x, y}, with (x, y) the point of the
// drawing, from -0.5 to 0.5 each way, that is in the middle of the screen.
//
// A placement has x and y for each vertex; `edge(v)`, the path from its parent; `room`, the
// pixels between neighbouring consumers; and `labelAt(v, gap)`, a transform for its name.

import { round } from "../numbers.js";

const MARGIN = 16;
const WIDEST_ROW = 90;
const WIDEST_COLUMN = 60;

export const LAYOUTS = {
  radial: { span: radialSpan, place: placeRadial },
  tree: { span: rowsSpan, place: placeRows },
};

/** The width and height of the whole drawing, in pixels. */
function radialSpan(tree, { width, height, zoom }) {
  const side = Math.max(Math.min(width, height) * 0.91 - MARGIN / 2, 1) * zoom;
  return [side, side];
}

/** Zooming spreads the rows only until they are clear of each other. A large drawing has room for names. */
function rowsSpan(tree, { width, height, zoom }) {
  const whole = Math.max(height - (height > 260 ? 84 : 30), 1);
  const tall = Math.min(whole * zoom, Math.max(whole, WIDEST_ROW * tree.height));
  const wide =
    Math.min(Math.max(width - (width > 500 ? 60 : 20), 1), WIDEST_COLUMN * tree.consumers) * zoom;
  return [wide, Math.min(tall, 2 * WIDEST_ROW * Math.max(tree.height, 1))];
}

function origin([wide, tall], camera) {
  return [camera.width / 2 - camera.x * wide, camera.height / 2 - camera.y * tall];
}

const across = (tree, v) => (tree.first[v] + tree.below[v] / 2) / tree.consumers;

function placeRadial(tree, camera) {
  const span = radialSpan(tree, camera);
  const [cx, cy] = origin(span, camera);
  const angle = (v) => 2 * Math.PI * across(tree, v);
  // The power gives the first generations, which have the least room, a little more.
  const radius = (v) => (span[0] / 2) * (tree.generation[v] / Math.max(tree.deepest[v], 1)) ** 0.75;
  const east = (r, v) => round(cx + r * Math.sin(angle(v)));
  const south = (r, v) => round(cy - r * Math.cos(angle(v)));
  const x = tree.parents.map((_, v) => east(radius(v), v));
  const y = tree.parents.map((_, v) => south(radius(v), v));
  return {
    x,
    y,
    room: (Math.PI * span[0]) / tree.consumers,
    edge(v) {
      const parent = tree.parents[v];
      const r = radius(parent);
      const sweep = Number(angle(v) > angle(parent));
      const arc = parent
        ? `A${round(r)} ${round(r)} 0 0 ${sweep} ${east(r, v)} ${south(r, v)}`
        : "";
      return `M${x[parent]} ${y[parent]}${arc}L${x[v]} ${y[v]}`;
    },
    labelAt(v, gap) {
      const flipped = angle(v) > Math.PI;
      const degrees = round((angle(v) * 180) / Math.PI + (flipped ? 90 : -90));
      return {
        transform: `translate(${x[v]} ${y[v]}) rotate(${degrees}) translate(${flipped ? -gap : gap} 4)`,
        "text-anchor": flipped ? "end" : "start",
      };
    },
  };
}

function placeRows(tree, camera) {
  const span = rowsSpan(tree, camera);
  const [cx, cy] = origin(span, camera);
  const down = (v) => (tree.height ? tree.generation[v] / tree.height : 0.5);
  const x = tree.parents.map((_, v) => round(cx + span[0] * (across(tree, v) - 0.5)));
  const y = tree.parents.map((_, v) => round(cy + span[1] * (down(v) - 0.5)));
  return {
    x,
    y,
    room: Math.min(span[0] / tree.consumers, (1.5 * span[1]) / Math.max(tree.height, 1)),
    edge: (v) => `M${x[tree.parents[v]]} ${y[tree.parents[v]]}H${x[v]}V${y[v]}`,
    labelAt: (v, gap) => ({
      transform: `translate(${x[v]} ${y[v]}) rotate(90) translate(${gap} 4)`,
    }),
  };
}
