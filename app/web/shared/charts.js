// Axes, and the marks that go on them.

import { el, svg } from "./dom.js";
import { round } from "./drawing/placement.js";
import { brief } from "./numbers.js";

const [WIDTH, HEIGHT] = [320, 150];
const [LEFT, RIGHT, TOP, BOTTOM] = [38, 312, 8, 126];

/** The smallest of 1, 2, 5, 10, 20, ... times a power of ten that is at least `least`. */
export function niceStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

function ticks(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, n) => (first + n) * step + 0);
}

/** x runs from `left` to `right`, and y from 0 past `top`. `marks` gets the two scales. */
export function chart({ title, note, left, right, top, yText = brief, whole = true }, marks) {
  const yStep = niceStep((top || 1) / 5);
  const ceiling = Math.ceil((top || 1) / yStep - 1e-9) * yStep;
  const x = (value) => round(LEFT + ((RIGHT - LEFT) * (value - left)) / (right - left || 1));
  const y = (value) => round(BOTTOM - ((BOTTOM - TOP) * value) / ceiling);
  const rules = ticks(0, ceiling, yStep).map((value) => [
    svg("path", { class: "rule", d: `M${LEFT} ${y(value)}H${RIGHT}` }),
    svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, yText(value)),
  ]);
  const labels = ticks(left, right, niceStep(Math.max((right - left) / 6, whole ? 1 : 1e-3))).map(
    (value) => svg("text", { x: x(value), y: HEIGHT - 3, "text-anchor": "middle" }, brief(value)),
  );
  const picture = {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    role: "img",
    "aria-label": `${title}: ${note}`,
  };
  return el(
    "figure",
    { class: "chart" },
    el("figcaption", {}, el("h3", {}, title), el("span", { class: "hint" }, note)),
    svg("svg", picture, rules, labels, marks(x, y)),
  );
}
