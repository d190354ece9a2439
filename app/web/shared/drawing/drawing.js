// Draws a placed tree as a handful of SVG paths, however many vertices it has.

import { svg } from "../dom.js";
import { clamp, fixed, round } from "../numbers.js";
import { OVERLOADED, busVoltage, loadingShade, voltageShade } from "./shades.js";
import { routeOf } from "./tree.js";

const WEIGHTS = 6;
const ROOM_FOR_NAMES = 15;
const LABEL_WIDTH = 108;

/**
 * Mains are wider the more consumers they feed. With a `flow`, buses take the colour of their
 * voltage, and cables that of their loading. `names` shows bus numbers once they have room.
 */
export function draw({ tree, flow }, placed, camera, { names = false, chosen = null } = {}) {
  const { x, y, room } = placed;
  const dot = round(
    clamp((flow ? 0.42 : 0.36) * room, tree.size > 400 ? 1.6 : 2.2, names ? 6.5 : 4.4),
  );
  const inSight = (v) =>
    x[v] >= -dot && y[v] >= -dot && x[v] <= camera.width + dot && y[v] <= camera.height + dot;
  const buses = [...tree.parents.keys()].filter((v) => v > 0 && inSight(v));
  const name = (v) => {
    const beside = { x: x[v] + dot, y: y[v] - dot - 1 };
    return svg("text", tree.offspring[v] ? beside : placed.labelAt(v, dot + 3), String(v));
  };
  const half = names ? 9 : 6;
  return svg(
    "svg",
    {
      class: flow ? "drawing shaded" : "drawing",
      viewBox: `0 0 ${camera.width} ${camera.height}`,
      "aria-hidden": true,
    },
    chosen !== null && route(tree, placed, chosen, dot + 5),
    cables(tree, flow, placed, names),
    dots(tree, flow, placed, buses, dot),
    svg("rect", {
      class: flow ? `transformer ${loadingShade(flow.loading_percent[0])}` : "transformer",
      x: x[0] - half,
      y: y[0] - half,
      width: 2 * half,
      height: 2 * half,
      rx: 2.5,
    }),
    names && room >= ROOM_FOR_NAMES && buses.filter((v) => v !== flow?.worst.vertex).map(name),
    flow && worstBus(flow.worst, placed, camera, (flow.worst.vertex ? dot : half + 2) + 4, names),
  );
}

/** Joins the paths that have the same key, and returns [key, path] in order of key. */
function joined(vertices, keyOf, pathOf) {
  const paths = new Map();
  for (const v of vertices) {
    const key = keyOf(v);
    paths.set(key, (paths.get(key) ?? "") + pathOf(v));
  }
  return [...paths].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Siblings share a stretch of the drawing, so the most loaded cables go on top. */
function cables(tree, flow, placed, large) {
  const thinnest = clamp(0.18 * placed.room, large ? 0.5 : 0.25, large ? 1.6 : 1.2);
  const heaviest = large ? 5 : 3;
  const keyOf = (v) => {
    const weight =
      tree.offspring[v] && Math.ceil(WEIGHTS * Math.sqrt(tree.below[v] / tree.consumers));
    return `${flow ? loadingShade(flow.loading_percent[v]) : ""} ${weight}`;
  };
  return joined([...tree.parents.keys()].slice(1), keyOf, placed.edge).map(([key, d]) => {
    const [shade, weight] = key.split(" ");
    const width = thinnest + (heaviest - thinnest) * (weight / WEIGHTS) ** 1.3;
    return svg("path", {
      class: `${weight > 0 ? "main" : "service"} ${shade}`,
      "stroke-width": (width + (shade === OVERLOADED ? 1.2 : 0)).toFixed(2),
      d,
    });
  });
}

function dots(tree, flow, { x, y }, buses, dot) {
  const leafStyle = (v) => (tree.unsurveyed.has(v) ? "unsurveyed" : "consumers");
  const keyOf = (v) =>
    `${tree.offspring[v] ? "junctions" : leafStyle(v)} ${flow ? voltageShade(busVoltage(flow, v)) : ""}`;
  const pathOf = (v) => circle(x[v], y[v], tree.offspring[v] ? round(0.8 * dot) : dot);
  const outline = flow ? clamp(0.16 * dot, 0.25, 0.9) : clamp(0.35 * dot, 0.5, 1.5);
  return joined(buses, keyOf, pathOf).map(([style, d]) =>
    svg("path", { class: style, "stroke-width": outline, d }),
  );
}

function worstBus({ vertex, voltage }, placed, { width }, radius, named) {
  const [cx, cy] = [placed.x[vertex], placed.y[vertex]];
  const text = `bus ${vertex}: ${fixed(voltage, 3)} pu`;
  const label = (place) =>
    svg("text", { class: "strong", "text-anchor": "middle", ...place }, text);
  return [
    svg("circle", { class: "worst", cx, cy, r: radius }),
    named && cx >= 0 && cx <= width && label(clearestPlace(placed, cx, cy, radius, width)),
  ];
}

/** Of some places around a ring, the first where a label covers the fewest buses. */
function clearestPlace({ x, y, room }, cx, cy, radius, width) {
  const aside = LABEL_WIDTH / 2 + radius + 4;
  const below = cy + radius + (room < ROOM_FOR_NAMES ? 14 : 28);
  const places = [
    [cx - aside, cy + 4],
    [cx + aside, cy + 4],
    ...[0, -1, 1].map((side) => [cx + (side * LABEL_WIDTH) / 2, below]),
  ].map(([at, baseline]) => ({
    x: clamp(at, LABEL_WIDTH / 2, width - LABEL_WIDTH / 2),
    y: baseline,
  }));
  const covered = (place) =>
    x.filter(
      (_, v) => Math.abs(x[v] - place.x) < LABEL_WIDTH / 2 + 6 && Math.abs(y[v] - place.y + 4) < 16,
    ).length;
  return places.reduce((best, place) => (covered(place) < covered(best) ? place : best));
}

function route(tree, placed, vertex, ring) {
  const path = routeOf(tree, vertex).map(placed.edge).join("");
  const mark = circle(placed.x[vertex], placed.y[vertex], vertex ? ring : 16);
  return svg("path", { class: "route", d: path + mark });
}

const circle = (x, y, r) =>
  `M${round(x - r)} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
