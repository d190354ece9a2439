// Draws a placed tree as a handful of SVG paths, however many vertices it has.

import { svg } from "../dom.js";
import { round } from "./placement.js";
import { clamp } from "../numbers.js";
import { routeOf } from "./tree.js";

const WEIGHTS = 6;
const ROOM_FOR_NAMES = 15;

/** Mains are wider the more consumers they feed. `names` shows them once they have room. */
export function draw(tree, placed, { width, height }, { names = false, chosen = null } = {}) {
  const { x, y, room } = placed;
  const dot = round(clamp(0.36 * room, names ? 1.6 : 1.1, names ? 6 : 4.2));
  const thinnest = clamp(0.14 * room, names ? 0.5 : 0.25, 1.2);
  const heaviest = names ? 4.5 : 2.8;
  const edges = Array.from({ length: WEIGHTS + 1 }, () => []);
  const [junctions, consumers, labels] = [[], [], []];
  for (let v = 1; v < tree.size; v++) {
    const isConsumer = !tree.offspring[v];
    const weight = isConsumer ? 0 : Math.ceil(WEIGHTS * Math.sqrt(tree.below[v] / tree.consumers));
    edges[weight].push(placed.edge(v));
    if (x[v] < -dot || y[v] < -dot || x[v] > width + dot || y[v] > height + dot) continue;
    if (isConsumer) consumers.push(circle(x[v], y[v], dot));
    else junctions.push(circle(x[v], y[v], round(0.8 * dot)));
    if (names && room >= ROOM_FOR_NAMES) {
      const place = isConsumer ? placed.labelAt(v, dot + 3) : { x: x[v] + dot, y: y[v] - dot - 1 };
      labels.push(svg("text", place, String(v)));
    }
  }
  const half = names ? 9 : 6;
  const cable = (paths, weight) =>
    svg("path", {
      class: weight ? "main" : "service",
      "stroke-width": (thinnest + (heaviest - thinnest) * (weight / WEIGHTS) ** 1.3).toFixed(2),
      d: paths.join(""),
    });
  return svg(
    "svg",
    { class: "drawing", viewBox: `0 0 ${width} ${height}`, "aria-hidden": true },
    edges.map(cable),
    chosen !== null && route(tree, placed, chosen, dot + 5),
    svg("path", {
      class: "junctions",
      "stroke-width": clamp(0.35 * dot, 0.5, 1.5),
      d: junctions.join(""),
    }),
    svg("path", { class: "consumers", d: consumers.join("") }),
    svg("rect", {
      class: "transformer",
      x: x[0] - half,
      y: y[0] - half,
      width: 2 * half,
      height: 2 * half,
      rx: 2.5,
    }),
    labels,
  );
}

function route(tree, placed, vertex, ring) {
  const path = routeOf(tree, vertex).map(placed.edge).join("");
  const mark = circle(placed.x[vertex], placed.y[vertex], vertex ? ring : 16);
  return svg("path", { class: "route", d: path + mark });
}

const circle = (x, y, r) =>
  `M${round(x - r)} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
